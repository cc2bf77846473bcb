"""Puts the names to a verdict: its states, loads and routes."""

import math

import numpy as np
from msgspec import structs

from svne_framework.toolkit import Floats

from ..inputs.case import Case
from ..model.outcomes import Answer, GapCause, Outcome, Verdict
from ..model.paths import PathFlows
from ..model.problem import ROUNDING
from ..model.results import (
    Answers,
    Assessment,
    DirectedLoad,
    Direction,
    FailureState,
    LinkLoad,
    Route,
    Shortfall,
    State,
)

# One verdict lists this many routes under failures, worst failure first, and leaves out the rest.
MOST_ROUTES = 40_000

GAP_CAUSES = {
    None: None,
    GapCause.UNSPLITTABLE: "the best single routes for the unsplittable demands were not proven",
    GapCause.UNFINISHED: "the LP was stopped at its limit of rounds, or of precision",
    GapCause.NO_STANDBY: "no standby was found that this failure spares, within the delay bound",
}


class VerdictRecorder:
    """Makes the records of a verdict on `case`, or on the links of it that exist today."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._network = case.problem.network
        self._all_both_ways = bool(case.problem.demands.both_ways.all())
        self._request_ids = [demand.request.id for demand in case.demands]
        site_ids = case.network.ids
        self._tail_ids = [site_ids[site] for site in self._network.tail.tolist()]
        self._head_ids = [site_ids[site] for site in self._network.head.tolist()]
        self._link_of_arc = self._network.link_of_arc.tolist()

    def assessment(self, verdict: Verdict) -> Assessment:
        """Return the answers, the intact network's loads and routes, and each failure."""
        answers = self._answers(verdict)
        loads = self._loads_by_link(verdict.intact)
        headroom, headroom_bound = verdict.headroom
        return Assessment(
            fits=answers.fits == "yes",
            survives=answers.survives == "yes",
            answers=answers,
            headroom=0.0 if self._case.unplaced else float(headroom),
            headroom_bound=float(headroom_bound) if headroom_bound < math.inf else None,
            intact=self._state(verdict.intact),
            loads=loads.max(axis=1).tolist(),
            loads_by_direction=loads.tolist(),
            routes=self.routes(verdict.intact.flows),
            failures=self._failures(verdict, loads),
        )

    def routes(self, flows: PathFlows) -> list[Route]:
        """Return `flows` in the order of their demands, each demand's widest first."""
        flows = flows.by_demand()
        delays = flows.sum_along(self._network.delay).tolist()
        routes = []
        for (demand, arcs, amount), delay in zip(flows, delays, strict=True):
            path = [self._tail_ids[arcs[0]], *[self._head_ids[arc] for arc in arcs]]
            links = [self._link_of_arc[arc] for arc in arcs]
            routes.append(Route(demand, path, links, amount, delay))
        return routes

    def _answers(self, verdict: Verdict) -> Answers:
        hosted: Answer = "yes"
        if self._case.unplaced:
            # Where hosts were free to choose, a better choice might have placed every request.
            hosted = "no" if self._case.all_pinned else "not shown"
        fits = _worst_answer([hosted, verdict.intact.carried])
        survives = _worst_answer([fits, *(failure.carried for failure in verdict.failures)])
        return Answers(fits, survives)

    def _loads_by_link(self, outcome: Outcome) -> Floats:
        """Return the shape (links, 2). Candidates that the outcome does not know carry nothing."""
        loads = np.zeros(self._network.arc_count)
        loads[: len(outcome.loads)] = outcome.loads
        return loads.reshape(-1, 2)

    def _failures(self, verdict: Verdict, intact_loads: Floats) -> list[FailureState]:
        failures: list[FailureState] = []
        routes_left = MOST_ROUTES
        for outcome in verdict.failures:
            loads = self._loads_by_link(outcome)
            differs = abs(loads - intact_loads) > ROUNDING * intact_loads
            links = np.flatnonzero(differs.any(axis=1))
            by_direction = [
                DirectedLoad(link, forward, backward)
                for link, (forward, backward) in zip(
                    links.tolist(), loads[links].tolist(), strict=True
                )
            ]
            failure = FailureState(
                **structs.asdict(self._state(outcome)),
                loads=[LinkLoad(row.link, max(row.forward, row.backward)) for row in by_direction],
                loads_by_direction=by_direction,
                changed=None,
                routes=None,
            )
            if len(outcome.flows) <= routes_left or not failures:
                routes_left -= len(outcome.flows)
                failure.changed = outcome.changed.tolist()
                failure.routes = self.routes(outcome.flows)
            failures.append(failure)
        return failures

    def _state(self, outcome: Outcome) -> State:
        bottleneck = self._bottleneck(outcome)
        return State(
            kind=outcome.outage.kind,
            name=outcome.outage.name,
            carried=outcome.carried,
            lost=float(outcome.lost),
            bound=float(outcome.bound),
            gap_cause=GAP_CAUSES[outcome.gap_cause],
            stranded=float(outcome.stranded),
            bottleneck=[self._case.link_names[link] for link in bottleneck],
            bottleneck_links=list(bottleneck),
            bottleneck_directions=list(bottleneck.values()),
            down_links=sorted(outcome.outage.links),
            down_sites=sorted(outcome.outage.sites),
            requests=self._shortfalls(outcome),
        )

    def _bottleneck(self, outcome: Outcome) -> dict[int, Direction]:
        """Return the links that cause the loss, in order, each with its direction."""
        directions: dict[int, Direction] = dict.fromkeys(map(int, outcome.cut_links), "both")
        capacity = self._network.capacity
        for arc in map(int, outcome.full_arcs):
            link, is_backward = divmod(arc, 2)
            # Only one arc of such a link is reported, though the other is just as full.
            is_symmetric = self._all_both_ways and capacity[2 * link] == capacity[2 * link + 1]
            if link in directions or is_symmetric:
                directions[link] = "both"
            else:
                directions[link] = "backward" if is_backward else "forward"
        return dict(sorted(directions.items()))

    def _shortfalls(self, outcome: Outcome) -> list[Shortfall]:
        """Return what each request misses, in the order of their worst demands."""
        by_request: dict[str, Shortfall] = {}
        for demand, missing in sorted(outcome.missing.items(), key=lambda item: -item[1]):
            request = self._request_ids[demand]
            if request not in by_request:
                by_request[request] = Shortfall(request, missing, [demand])
            else:
                by_request[request].missing += missing
                by_request[request].demands.append(demand)
        return list(by_request.values())


def _worst_answer(answers: list[Answer]) -> Answer:
    if "no" in answers:
        return "no"
    if "not shown" in answers:
        return "not shown"
    return "yes"
