"""Draws failures from a scenario: of links, of nodes, and of groups that share a risk."""

from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from ...contract import Network
from ...model import Failure, Request, Substrate, SubstrateLink, SubstrateNode
from ...model.errors import InputError
from ...model.limits import within_limit
from ...model.substrate import GroupDetails
from ...model.values import LinkName
from ..scenario import FailureScenario
from .streams import Stream


class Risks:
    """All that may fail: each link, then each node, then each group.

    Failures come at `rate`, and fall on each in proportion to its weight.
    """

    def __init__(
        self,
        scenario: FailureScenario,
        substrate: Substrate,
        arrival_rate: float,
        seed: int,
    ) -> None:
        self.scenario, self._substrate, self._seed = scenario, substrate, seed
        links, nodes = substrate.links, substrate.nodes
        pairs = Counter(frozenset((link.source, link.target)) for link in links)
        # A circuit fails alone, so one that is parallel to another goes by its id.
        self._links: list[LinkName] = [
            s.id if s.id and pairs[frozenset((s.source, s.target))] > 1 else (s.source, s.target)
            for s in links
        ]
        details = {name: GroupDetails() for name in substrate.groups} | substrate.group_details
        self._groups = [
            (substrate.groups.get(name, ()), own.nodes) for name, own in details.items()
        ]
        stream, spread = Stream(seed, "failure rates"), scenario.spread
        proneness = [link.delay if scenario.by_length else 1.0 for link in links]
        if links and not any(proneness):
            raise InputError("failures.by_length needs links with delays, or with coordinates")
        proneness = [share * spread ** stream.uniform((-1, 1)) for share in proneness]
        self.repair_times = [
            scenario.repair_time * spread ** stream.uniform((-1, 1)) for _ in links
        ]

        # Whole numbers in the paper's scenario, so that picking a link is exact.
        size, rate = len(links) or 1, scenario.gamma * arrival_rate
        link_share = max(0.0, 1 - scenario.node_share - scenario.group_share) if rate else 0.0
        scale = link_share * size / (sum(proneness) or 1.0)
        self.weights = [scale * share for share in proneness]
        for share, count in (
            (scenario.node_share, len(nodes)),
            (scenario.group_share, len(self._groups) or len(links)),
        ):
            self.weights += [(share if rate else 0.0) * size / (count or 1)] * count
        rate = rate or 1.0
        self.repair_times += [scenario.repair_time] * (len(self.weights) - len(links))
        self.has_own_rates = False
        parts: list[SubstrateLink | SubstrateNode | GroupDetails] = [
            *links,
            *nodes,
            *details.values(),
        ]
        for index, part in enumerate(parts):
            if part.mttr is not None:
                self.repair_times[index] = part.mttr
            if part.mtbf:
                self.weights[index] = size / rate / part.mtbf
                self.has_own_rates = True
        self.rate = rate * (sum(self.weights) / size)

    def failure(self, index: int, time: float, stream: Stream) -> Failure:
        """The failure of one of them, with a drawn time to repair."""
        duration, nodes = stream.exponential(self.repair_times[index]), self._substrate.nodes
        if index < len(self._links):
            return Failure(time, duration, (self._links[index],))
        if (index := index - len(self._links)) < len(nodes):
            return Failure(time, duration, (), (nodes[index].id,))
        if self._groups:
            return Failure(time, duration, *self._groups[index - len(nodes)])
        return Failure(
            time, duration, tuple(self._links[s] for s in self._duct(index - len(nodes)))
        )

    def ducts(self) -> dict[str, tuple[LinkName, ...]]:
        """The groups that fail where the substrate has none: one for each link."""
        grown = map(self._duct, range(len(self._links)))
        return {f"duct {n}": tuple(self._links[s] for s in own) for n, own in enumerate(grown)}

    def _duct(self, first: int) -> list[int]:
        """The group that grows from a link over links that touch it; the same throughout a run."""
        network, stream, group = self._network, Stream(self._seed, f"group {first}"), [first]
        touching: dict[int, None] = {}
        while len(group) < self.scenario.group_size:
            for node in network.spans[group[-1]].tolist():
                others = [other for other in network.neighbours[node] if other < network.sites]
                touching |= {
                    link: None for other in others for link in network.between(node, other)
                }
            if not (open_links := [link for link in touching if link not in group]):
                break
            group.append(stream.pick(open_links))
        return group

    @cached_property
    def _network(self) -> Network:
        return Network(self._substrate)


def failure_horizon(requests: Sequence[Request]) -> float:
    """The last arrival; or, if all arrive at 0, the last departure."""
    last = max((request.arrival for request in requests), default=0.0)
    return last or max((request.lifetime for request in requests), default=0.0)


def draw_failures(
    risks: Risks, requests: Sequence[Request], seed: int, name: str
) -> tuple[Failure, ...]:
    """Poisson failures until the horizon, each with its time to repair."""
    horizon = failure_horizon(requests)
    within_limit(risks.rate * horizon, "failures", f"{name}: failures")
    if not risks.rate:
        return ()
    stream, failures, steps = Stream(seed, "failures"), [], list(accumulate(risks.weights))
    now = stream.exponential(1 / risks.rate)
    while now < horizon:
        failures.append(risks.failure(bisect(steps, stream.unit() * steps[-1]), now, stream))
        wait = 0.0 if risks.scenario.overlap else failures[-1].duration
        now += wait + stream.exponential(1 / risks.rate)
    return tuple(failures)
