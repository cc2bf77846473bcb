"""Draws failures from a scenario: of links, nodes, groups that share a risk, and domains."""

import math
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate

from ...contract import Network
from ...model import Failure, Request, Risk, Substrate, SubstrateLink, SubstrateNode
from ...model.errors import InputError
from ...model.limits import within_limit
from ...model.substrate import GroupDetails
from ...model.values import LinkName
from ..scenario import FailureScenario
from .streams import Stream


class Risks:
    """All that may fail, in one order: each link, each node, each risk group, each domain.

    Args:
        scenario: How failures are spread, and how long repairs take.
        substrate: The network. An `mtbf` or `mttr` of its own goes before the scenario's.
        arrival_rate: The rate of the requests, which the scenario's `gamma` multiplies.
        seed: The seed of the links' differences, and of the ducts.

    Attributes:
        rate: The rate of all failures together.
        weights: Each risk fails in proportion to its weight.
        repair_times: Each risk's mean time to repair.
        has_own_rates: Whether the substrate gives some risk an `mtbf`.

    Raises:
        InputError: If links are to fail by their length, and none has one, or if domains are to
            fail and there are none.
    """

    def __init__(
        self,
        scenario: FailureScenario,
        substrate: Substrate,
        arrival_rate: float,
        seed: int,
    ) -> None:
        self.scenario = scenario
        self._substrate = substrate
        self._seed = seed
        self._links = _link_names(substrate.links)
        details = {name: GroupDetails() for name in substrate.groups} | substrate.group_details
        self._groups = [(substrate.groups.get(name, ()), details[name].nodes) for name in details]
        self._domains = self._failing_domains()

        stream = Stream(seed, "failure rates")
        # The weights add up to this. They are then whole numbers in the paper's scenario, so that
        # picking a link is exact.
        total_weight = len(self._links) or 1
        self.weights = self._scenario_weights(total_weight, stream)
        self.repair_times = [scenario.repair_time * self._deviation(stream) for _ in self._links]
        self.repair_times += [scenario.repair_time] * (len(self.weights) - len(self._links))
        rate = scenario.gamma * arrival_rate
        if not rate:
            # Only what has a rate of its own fails, and any scale will do for that.
            self.weights = [0.0] * len(self.weights)
            rate = 1.0

        self.has_own_rates = False
        parts: list[SubstrateLink | SubstrateNode | GroupDetails] = [
            *substrate.links,
            *substrate.nodes,
            *details.values(),
        ]
        for risk, part in enumerate(parts):
            if part.mttr is not None:
                self.repair_times[risk] = part.mttr
            if part.mtbf:
                self.weights[risk] = total_weight / rate / part.mtbf
                self.has_own_rates = True
        self.rate = rate * (sum(self.weights) / total_weight)

    def _failing_domains(self) -> list[tuple[str, ...]]:
        """Return the ids of each domain's sites, if the scenario lets domains fail."""
        if not self.scenario.domain_share:
            return []
        network = self._network
        if not network.domains:
            advice = "give the sites a column domain, or set substrate.domains"
            raise InputError(f"failures.domain_share: the network has no domains; {advice}")
        return [tuple(network.ids[site] for site in sites) for sites in network.domains.values()]

    def _scenario_weights(self, total_weight: int, stream: Stream) -> list[float]:
        """Share the weight out among links, nodes, groups and domains, as the scenario says."""
        scenario = self.scenario
        links = self._substrate.links
        proneness = [link.delay if scenario.by_length else 1.0 for link in links]
        if links and not any(proneness):
            raise InputError("failures.by_length needs links with delays, or with coordinates")
        proneness = [of_link * self._deviation(stream) for of_link in proneness]
        link_share = max(
            0.0, 1 - scenario.node_share - scenario.group_share - scenario.domain_share
        )
        scale = link_share * total_weight / (sum(proneness) or 1.0)
        weights = [scale * of_link for of_link in proneness]

        nodes = len(self._substrate.nodes)
        groups = len(self._groups) or len(links)  # without groups, each link has a duct
        for share, count in (
            (scenario.node_share, nodes),
            (scenario.group_share, groups),
            (scenario.domain_share, len(self._domains)),
        ):
            if count:
                weights += [share * total_weight / count] * count
        return weights

    def _deviation(self, stream: Stream) -> float:
        """Draw the factor by which one link differs from the others, from 1/spread to spread."""
        return float(self.scenario.spread ** stream.uniform((-1, 1)))

    def failure(self, index: int, time: float, stream: Stream) -> Failure:
        """Return the failure of the risk at an `index`, with a repair time from the `stream`."""
        duration = stream.exponential(self.repair_times[index])
        return Failure(time, duration, *self._members(index))

    def listed(self) -> tuple[Risk, ...]:
        """Return each risk that can fail, with the share of time that it is down."""
        total_weight = sum(self.weights)
        risks = []
        for index, weight in enumerate(self.weights):
            if weight and self.repair_times[index]:
                # Its failures may overlap, so the number in progress has a Poisson distribution.
                in_progress = self.rate * weight / total_weight * self.repair_times[index]
                risks.append(Risk(-math.expm1(-in_progress), *self._members(index)))
        return tuple(risks)

    def _members(self, index: int) -> tuple[tuple[LinkName, ...], tuple[str, ...]]:
        """Return the links and the nodes that the risk at an `index` takes down."""
        if index < len(self._links):
            return (self._links[index],), ()
        nodes = self._substrate.nodes
        node = index - len(self._links)
        if node < len(nodes):
            return (), (nodes[node].id,)
        domain = index - (len(self.weights) - len(self._domains))
        if domain >= 0:
            return (), self._domains[domain]
        group = node - len(nodes)
        if self._groups:
            return self._groups[group]
        return self._duct(group), ()

    def ducts(self) -> dict[str, tuple[LinkName, ...]]:
        """Return the groups that fail where the substrate has none: one for each link."""
        return {f"duct {link}": self._duct(link) for link in range(len(self._links))}

    def _duct(self, first_link: int) -> tuple[LinkName, ...]:
        """Grow a group from a link over links that touch it. It is the same throughout a run."""
        network = self._network
        stream = Stream(self._seed, f"group {first_link}")
        group = [first_link]
        touching: dict[int, None] = {}  # a set that keeps its order
        while len(group) < self.scenario.group_size:
            for site in network.spans[group[-1]].tolist():
                for neighbour in network.neighbours[site]:
                    if neighbour < network.sites:
                        touching |= dict.fromkeys(network.between(site, neighbour))
            outside = [link for link in touching if link not in group]
            if not outside:
                break
            group.append(stream.pick(outside))
        return tuple(self._links[link] for link in group)

    @cached_property
    def _network(self) -> Network:
        return Network(self._substrate)


def _link_names(links: Sequence[SubstrateLink]) -> list[LinkName]:
    """Name each link by its ends; or by its id if it has a parallel one, as it fails alone."""
    circuits_between = Counter(frozenset((link.source, link.target)) for link in links)
    names: list[LinkName] = []
    for link in links:
        ends = (link.source, link.target)
        if link.id and circuits_between[frozenset(ends)] > 1:
            names.append(link.id)
        else:
            names.append(ends)
    return names


def failure_horizon(requests: Sequence[Request]) -> float:
    """Return the time of the last arrival; or, if all arrive at 0, of the last departure."""
    last_arrival = max((request.arrival for request in requests), default=0.0)
    return last_arrival or max((request.lifetime for request in requests), default=0.0)


def draw_failures(
    risks: Risks, requests: Sequence[Request], seed: int, name: str
) -> tuple[Failure, ...]:
    """Draw failures as a Poisson process, each with its time to repair.

    Args:
        risks: What may fail, and how often.
        requests: Failures are drawn until their `failure_horizon`.
        seed: The seed of the draws.
        name: What errors call the input.

    Raises:
        InputError: If there would be more failures than the limit.
    """
    horizon = failure_horizon(requests)
    within_limit(risks.rate * horizon, "failures", f"{name}: failures")
    if not risks.rate:
        return ()
    stream = Stream(seed, "failures")
    cumulative_weights = list(accumulate(risks.weights))
    failures = []
    now = stream.exponential(1 / risks.rate)
    while now < horizon:
        risk = bisect(cumulative_weights, stream.unit() * cumulative_weights[-1])
        failure = risks.failure(risk, now, stream)
        failures.append(failure)
        wait = 0.0 if risks.scenario.overlap else failure.duration
        now += wait + stream.exponential(1 / risks.rate)
    return tuple(failures)
