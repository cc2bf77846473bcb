"""Makes IGP metrics by the rule that `--metric` names."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, get_args

from svne_framework import InputError, Network, SubstrateLink
from svne_framework.reports import count

RuleName = Literal["hops", "delay", "inverse-capacity"]
RULES: tuple[RuleName, ...] = get_args(RuleName)

WAYS_TO_GIVE_METRICS = (
    "add a column or attribute named metric, igp, ospf cost, isis metric or weight, "
    "name another with --column metric=NAME, "
    "or make metrics with --metric hops, --metric delay or --metric inverse-capacity"
)
# A metric is above 0, so a link without delay gets this share of the smallest delay.
SHARE_FOR_NO_DELAY = 0.001


@dataclass(frozen=True)
class MetricRule:
    """A way to make a link's metrics from its other values.

    Attributes:
        name: The rule.
        reference: Under `inverse-capacity`, the reference bandwidth. Under `delay`, the metric of
            a link whose delay is 0.
    """

    name: RuleName
    reference: float = 1.0

    def applied_to(self, link: SubstrateLink) -> SubstrateLink:
        """Return the link with the rule's metrics, or as it is if it lacks a capacity for them."""
        if self.name == "hops":
            return link.with_metrics(1.0, 1.0)
        if self.name == "delay":
            metric = link.delay or self.reference
            return link.with_metrics(metric, metric)
        if not link.bandwidth:
            return link
        forward, backward = link.capacities
        return link.with_metrics(self.reference / forward, self.reference / backward)


def choose_rule(name: str, network: Network, drawn: Collection[str], file: str) -> MetricRule:
    """Fit the rule of this `name` to a network.

    Args:
        name: One of `RULES`.
        network: The network.
        drawn: What no file gave for some link, such as `bandwidth` and `delay`.
        file: The network's name, for errors.

    Raises:
        InputError: If there is no such rule, or the network lacks the values that it needs.
    """
    links = network.physical.links
    if name == "hops":
        return MetricRule("hops")
    if name == "delay":
        delays = [link.delay for link in links if link.delay]
        if "delay" in drawn or not delays:
            cause = "not every link has a delay; add a column delay or length"
            raise InputError(f"{file}: --metric delay: {cause}")
        return MetricRule("delay", SHARE_FOR_NO_DELAY * min(delays))
    if name == "inverse-capacity":
        place = f"{file}: --metric inverse-capacity"
        if "bandwidth" in drawn or not links:
            raise InputError(f"{place}: not every link has a capacity; add a column capacity")
        for position, link in enumerate(links):
            if not link.bandwidth:
                raise InputError(f"{place}: {network.link_name(position)} has a capacity of 0")
        return MetricRule("inverse-capacity", max(max(link.capacities) for link in links))
    raise InputError(f"--metric: expected {', '.join(RULES)}, got {name!r}")


def rule_notes(rule: MetricRule, network: Network) -> list[str]:
    """Return the sentences that say which metrics `rule` gives the network in place of its own."""
    links = network.physical.links
    if rule.name == "hops":
        notes = ["Every link has the IGP metric 1, so the shortest path has the fewest hops."]
    elif rule.name == "delay":
        notes = ["Each link's IGP metric is its delay."]
        if without_delay := sum(not link.delay for link in links):
            notes.append(
                f"A metric must be above 0, so it is {rule.reference:g} "
                f"on {count(without_delay, 'link')} with a delay of 0."
            )
    else:
        reference = f"{rule.reference:,.10g} {network.physical.units.bandwidth or ''}".strip()
        notes = [
            f"Each direction's IGP metric is a reference bandwidth of {reference}, the largest "
            "capacity, divided by its own capacity today, without rounding."
        ]
    if replaced := sum(link.metric is not None for link in links):
        notes.append(
            f"The option --metric {rule.name} replaces the file's own metrics "
            f"on {count(replaced, 'link')}."
        )
    return notes
