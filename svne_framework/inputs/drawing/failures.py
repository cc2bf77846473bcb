"""Draws failures from a scenario: of links, of nodes, and of groups that share a risk."""

from bisect import bisect
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import accumulate

from ...contract import Network
from ...model import Failure, Request, Substrate
from ...model.errors import InputError
from ...model.limits import within_limit
from ..scenario import FailureScenario
from ..sites import Pair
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
        groups: Mapping[str, Failure],
        rates: Mapping[Pair, Mapping[str, float]],
    ) -> None:
        self.scenario, self._substrate, self._seed = scenario, substrate, seed
        links, nodes = substrate.links, substrate.nodes
        self._pairs = [(link.source, link.target) for link in links]
        self._groups = [*groups.values()]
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
        for index, pair in enumerate(self._pairs):
            if means := rates.get(pair):
                self.repair_times[index] = means.get("mttr", self.repair_times[index])
                if "mtbf" in means:
                    self.weights[index] = size / rate / means["mtbf"]
        self.rate = rate * (sum(self.weights) / size)

    def failure(self, index: int, time: float, stream: Stream) -> Failure:
        """The failure of one of them, with a drawn time to repair."""
        if index < len(self._pairs):
            return Failure(
                time, stream.exponential(self.repair_times[index]), (self._pairs[index],)
            )
        duration, nodes = stream.exponential(self.scenario.repair_time), self._substrate.nodes
        if (index := index - len(self._pairs)) < len(nodes):
            return Failure(time, duration, (), (nodes[index].id,))
        if self._groups:
            group = self._groups[index - len(nodes)]
            return Failure(time, duration, group.links, group.nodes)
        return Failure(
            time, duration, tuple(self._pairs[s] for s in self._duct(index - len(nodes)))
        )

    def _duct(self, first: int) -> list[int]:
        """The group that grows from a link over links that touch it; the same throughout a run."""
        network, stream, group = self._network, Stream(self._seed, f"group {first}"), [first]
        touching: dict[int, None] = {}
        while len(group) < self.scenario.group_size:
            for node in network.ends[group[-1]].tolist():
                touching |= dict.fromkeys(network.neighbours[node].values())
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
