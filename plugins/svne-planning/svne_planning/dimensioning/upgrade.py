"""The cheapest capacity to add so that everything survives, for each kind of protection."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..analysis.survivability import check_survivability
from ..model.costs import PriceList
from ..model.deadline import NO_DEADLINE, Deadline
from ..model.network import Outage
from ..model.outcomes import Protection, RoutingName, Upgrade, Verdict
from ..model.problem import Problem
from ..routing.optimal import OptimalRouting
from .control import SearchControl
from .dedicated import upgrade_for_dedicated
from .igp import upgrade_for_igp, with_ideal
from .reroute import upgrade_for_reroute
from .restore import upgrade_for_restore
from .series import upgrade_for_series

# Each failure of an upgrade may need an LP in every round.
MOST_FAILURES = 5_000


def cheapest_upgrade(
    problem: Problem,
    prices: PriceList,
    outages: Sequence[Outage],
    protection: Protection,
    deadline: Deadline = NO_DEADLINE,
    progress: Callable[[str], None] | None = None,
    today: Verdict | None = None,
    routing: RoutingName = "optimal",
) -> Upgrade:
    """Find the cheapest purchase with which the network survives every outage.

    A demand that an outage cuts off, whatever is bought, is left out during that outage.

    Args:
        problem: The network, with the candidates as links without capacity, and its demands.
        prices: What can be bought.
        outages: The failures to survive.
        protection: Which flows may move after a failure.
        deadline: When to give the best plan so far. Ctrl-C does the same.
        progress: Is given a line of text whenever the search has moved.
        today: The verdict under optimal routing on the network as it is, with or without the
            candidates. The search starts from its flows, and finds them itself if it is left out.
        routing: The routing to plan for. Under `igp`, `protection` and `today` play no part.

    Returns:
        The plan, with a bound on the cost of any plan.
    """
    control = SearchControl(deadline, progress or (lambda text: None))
    usable_share = problem.network.max_utilisation
    prices = prices.for_usable_share(usable_share)
    if routing == "igp":
        control.deadline = deadline.share(1 / 2)
        upgrade = upgrade_for_igp(problem, prices, outages, control)
        stopped = control.stopped
        control.deadline = deadline
        control.report_step("what ideal routing would need")
        ideal = _optimal_upgrade(problem, prices, outages, "reroute", None, control)
        upgrade = with_ideal(upgrade, ideal, problem)
    else:
        upgrade = _optimal_upgrade(problem, prices, outages, protection, today, control)
        stopped = control.stopped
    if control.stopped == "interrupted":
        stopped = "interrupted"
    return replace(
        upgrade, purchase=upgrade.purchase.in_real_capacity(usable_share), stopped=stopped
    )


def _optimal_upgrade(
    problem: Problem,
    prices: PriceList,
    outages: Sequence[Outage],
    protection: Protection,
    today: Verdict | None,
    control: SearchControl,
) -> Upgrade:
    if problem.chains is not None:
        # The search keeps one split of each chain's bound, which today's flows may not keep.
        problem = problem.with_fixed_bounds(problem.demands.max_delay)
        today = None
    if problem.matrices is not None:
        if protection == "reroute":
            return upgrade_for_series(problem, prices, outages, control)
        # Working paths and standbys are set up once, so they must hold each demand's peak.
        problem = replace(problem, matrices=None)
        today = None
    if protection == "dedicated":
        return upgrade_for_dedicated(problem, prices, outages, control)

    def tell(done: int, total: int) -> None:
        control.report_step(f"routing failure {done:,} of {total:,}")

    if today is None:
        today = control.finish(lambda: check_survivability(OptimalRouting(problem), outages, tell))
    if protection == "restore":
        return upgrade_for_restore(problem, prices, outages, today, control)
    return upgrade_for_reroute(problem, prices, outages, today, control)
