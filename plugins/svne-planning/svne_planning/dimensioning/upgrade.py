"""The cheapest capacity to add so that everything survives, for each kind of protection."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..analysis.survivability import check_survivability
from ..model.costs import PriceList
from ..model.deadline import NO_DEADLINE, Deadline
from ..model.network import Outage
from ..model.outcomes import Protection, Upgrade, Verdict
from ..model.problem import Problem
from ..routing.optimal import OptimalRouting
from .control import SearchControl
from .dedicated import upgrade_for_dedicated
from .reroute import upgrade_for_reroute
from .restore import upgrade_for_restore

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

    Returns:
        The plan, with a bound on the cost of any plan.
    """
    control = SearchControl(deadline, progress or (lambda text: None))
    if protection == "dedicated":
        upgrade = upgrade_for_dedicated(problem, prices, outages, control)
    else:
        if today is None:
            today = check_survivability(OptimalRouting(problem), outages)
        if protection == "restore":
            upgrade = upgrade_for_restore(problem, prices, outages, today, control)
        else:
            upgrade = upgrade_for_reroute(problem, prices, outages, today, control)
    return replace(upgrade, stopped=control.stopped)
