"""Puts the names to a verdict: its states, loads and routes."""

import math

import numpy as np
from msgspec import structs

from svne_framework.toolkit import Floats

from ..analysis.utilisation import highest_loads, worst_utilisation
from ..inputs.case import Case
from ..model.outcomes import Answer, GapCause, Outcome, RoutingName, Verdict
from ..model.paths import NO_ARC, PathFlows
from ..model.problem import ROUNDING
from ..model.results import (
    Answers,
    Assessment,
    BriefState,
    DirectedLoad,
    Direction,
    FailureState,
    IfEngineered,
    LinkLoad,
    Route,
    Shortfall,
    State,
    UnderIgp,
    Witness,
    WorstLoad,
)

# One verdict lists this many routes under failures, worst failure first, and leaves out the rest.
MOST_ROUTES = 40_000

GAP_CAUSES = {
    None: None,
    GapCause.UNSPLITTABLE: "the best single routes for the unsplittable demands were not proven",
    GapCause.UNFINISHED: "the LP was stopped at its limit of rounds, or of precision",
    GapCause.CHAIN_SPLIT: "not every split of a chain's delay bound among its links was tried",
    GapCause.NO_STANDBY: "no standby was found that this failure spares, within the delay bound",
}


class VerdictRecorder:
    """Makes the records of a verdict on `case`, or on the links of it that exist today."""

    def __init__(self, case: Case, routing: RoutingName, brief: bool = False) -> None:
        """Record verdicts under this `routing`; if `brief`, without routes and changed loads."""
        self._case = case
        self._routing = routing
        self._brief = brief
        self._network = case.problem.network
        self._all_both_ways = bool(case.problem.demands.both_ways.all())
        self._request_ids = [demand.request.id for demand in case.demands]
        self._site_ids = np.array(case.network.ids, dtype=object)

    def assessment(self, verdict: Verdict) -> Assessment:
        """Return the answers, the intact network's loads and routes, and each failure."""
        answers = self._answers(verdict)
        loads = self._on_all_arcs(verdict.intact.loads).reshape(-1, 2)
        headroom, headroom_bound = verdict.headroom
        routes_listed = not self._brief and verdict.intact.changed is not None
        return Assessment(
            fits=answers.fits == "yes",
            survives=answers.survives == "yes",
            answers=answers,
            headroom=0.0 if self._case.unplaced else float(headroom),
            headroom_bound=finite_or_none(headroom_bound),
            intact=self._state(verdict.intact),
            loads=loads.max(axis=1).tolist(),
            loads_by_direction=loads.tolist(),
            routes=self.routes(verdict.intact.flows) if routes_listed else [],
            routes_listed=routes_listed,
            failures=self._failures(verdict, loads),
            worst_utilisation=self._worst_loads(verdict),
            worst_matrix=self._worst_matrix(verdict),
        )

    def under_igp(self, verdict: Verdict) -> UnderIgp:
        """Return the gist of a `verdict` under the network's metrics."""
        return UnderIgp(
            survives=self._answers(verdict).survives,
            intact=self._brief_state(verdict.intact),
            failures=[self._brief_state(outcome) for outcome in verdict.failures],
            worst_utilisation=self._worst_loads(verdict),
        )

    def if_engineered(self, answer: Answer, witness: Outcome | None) -> IfEngineered:
        """Return the `answer` for optimal routing, with the loss that `witness` proves."""
        survives = _worst_answer([self._hosted(), answer])
        if witness is None or witness.carried != "no":
            return IfEngineered(survives, None)
        matrix = self._matrix_name(witness.matrix)
        proof = Witness(witness.outage.kind, self._name(witness), float(witness.bound), matrix)
        return IfEngineered(survives, proof)

    def routes(self, flows: PathFlows) -> list[Route]:
        """Return `flows` in the order of their demands, each demand's widest first."""
        flows = flows.by_demand()
        network = self._network
        hop_counts = (flows.arcs != NO_ARC).sum(axis=1)
        # The paths of one length make an array, which turns into lists in one step.
        paths: list[list[str]] = []
        links: list[list[int]] = []
        for hop_count in np.flatnonzero(np.bincount(hop_counts)).tolist():
            arcs = flows.arcs[hop_counts == hop_count, :hop_count]
            sites = np.column_stack([network.tail[arcs[:, 0]], network.head[arcs]])
            paths += self._site_ids[sites].tolist()
            links += network.link_of_arc[arcs].tolist()
        by_length = np.argsort(hop_counts, kind="stable")
        demands = flows.demand[by_length].tolist()
        amounts = flows.amount[by_length].tolist()
        delays = flows.sum_along(network.delay)[by_length].tolist()
        routes = list(map(Route, demands, paths, links, amounts, delays))
        return [routes[position] for position in np.argsort(by_length).tolist()]

    def _hosted(self) -> Answer:
        if not self._case.unplaced:
            return "yes"
        # Where hosts were free to choose, a better choice might have placed every request.
        return "no" if self._case.all_pinned else "not shown"

    def _answers(self, verdict: Verdict) -> Answers:
        fits = _worst_answer([self._hosted(), verdict.intact.carried])
        survives = _worst_answer([fits, *(failure.carried for failure in verdict.failures)])
        return Answers(fits, survives)

    def _on_all_arcs(self, loads: Floats) -> Floats:
        """Add the candidates that `loads` do not know, which carry nothing."""
        padded = np.zeros(self._network.arc_count)
        padded[: len(loads)] = loads
        return padded

    def _name(self, outcome: Outcome) -> str:
        if outcome.outage.kind == "none" and self._case.down.kind != "none":
            return "maintenance alone"
        return outcome.outage.name

    def _matrix_name(self, matrix: int | None) -> str | None:
        return None if matrix is None else self._case.matrix_names[matrix]

    def _utilisation(self, outcome: Outcome) -> float:
        return float(self._network.utilisation(self._on_all_arcs(highest_loads(outcome))).max())

    def _worst_matrix(self, verdict: Verdict) -> str | None:
        if verdict.intact.matrix is None:
            return None
        states = [verdict.intact, *verdict.failures]
        worst = max(states, key=lambda state: state.lost)
        # Optimal routes fill links whatever the traffic, so their utilisation tells nothing.
        if not worst.lost and self._routing == "igp":
            worst = max(states, key=self._utilisation)
        return self._matrix_name(worst.matrix)

    def _worst_loads(self, verdict: Verdict) -> list[list[WorstLoad]]:
        worst = worst_utilisation(self._network, verdict)
        by_arc = [
            WorstLoad(
                utilisation=finite_or_none(worst.utilisation[arc]),
                load=worst.load.item(arc),
                kind=outcome.outage.kind,
                failure=self._name(outcome),
                matrix=self._matrix_name(worst.matrix[arc]),
            )
            for arc, outcome in enumerate(worst.outcome)
        ]
        return [by_arc[arc : arc + 2] for arc in range(0, len(by_arc), 2)]

    def _failures(self, verdict: Verdict, intact_loads: Floats) -> list[FailureState]:
        failures: list[FailureState] = []
        routes_left = MOST_ROUTES
        for outcome in verdict.failures:
            state = structs.asdict(self._state(outcome))
            failure = FailureState(
                **state, loads=[], loads_by_direction=[], changed=None, routes=None
            )
            failures.append(failure)
            if self._brief:
                continue
            self._add_changed_loads(failure, outcome, intact_loads)
            is_short_enough = len(outcome.flows) <= routes_left or len(failures) == 1
            if outcome.changed is not None and is_short_enough:
                routes_left -= len(outcome.flows)
                failure.changed = outcome.changed.tolist()
                failure.routes = self.routes(outcome.flows)
        return failures

    def _add_changed_loads(
        self, failure: FailureState, outcome: Outcome, intact_loads: Floats
    ) -> None:
        loads = self._on_all_arcs(outcome.loads).reshape(-1, 2)
        differs = (abs(loads - intact_loads) > ROUNDING * intact_loads).any(axis=1)
        links = np.flatnonzero(differs).tolist()
        forward, backward = loads[differs].T.tolist()
        failure.loads = list(map(LinkLoad, links, loads[differs].max(axis=1).tolist()))
        failure.loads_by_direction = list(map(DirectedLoad, links, forward, backward))

    def _brief_state(self, outcome: Outcome) -> BriefState:
        is_igp = self._routing == "igp"
        return BriefState(
            kind=outcome.outage.kind,
            name=self._name(outcome),
            carried=outcome.carried,
            lost=float(outcome.lost),
            cut_off=float(outcome.cut_off) if is_igp else None,
            late=float(outcome.late) if is_igp else None,
            utilisation=finite_or_none(self._utilisation(outcome)),
            matrix=self._matrix_name(outcome.matrix),
        )

    def _state(self, outcome: Outcome) -> State:
        bottleneck = self._bottleneck(outcome)
        case = self._case
        return State(
            **structs.asdict(self._brief_state(outcome)),
            bound=float(outcome.bound),
            gap_cause=GAP_CAUSES[outcome.gap_cause],
            stranded=float(outcome.stranded) + case.stranded_by_maintenance,
            bottleneck=[case.link_names[link] for link in bottleneck],
            bottleneck_links=list(bottleneck),
            bottleneck_directions=list(bottleneck.values()),
            down_links=sorted(outcome.outage.links | case.down.links),
            down_sites=sorted(outcome.outage.sites | case.down.sites),
            requests=self._shortfalls(outcome),
            unlisted=outcome.unlisted,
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


def finite_or_none(value: float) -> float | None:
    """Return `value` as the JSON can hold it: None if it is infinite."""
    return float(value) if value < math.inf else None


def _worst_answer(answers: list[Answer]) -> Answer:
    if "no" in answers:
        return "no"
    if "not shown" in answers:
        return "not shown"
    return "yes"
