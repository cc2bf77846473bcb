"""Mean times between failures and to repair, as a table gives them."""

from typing import NamedTuple

from msgspec.structs import replace

from ..model import Substrate
from ..model.substrate import GroupDetails
from ..model.values import LinkName

Means = dict[str, float]
"""The `mtbf`, the `mttr`, or both, of one link, node or group."""


class Rates(NamedTuple):
    """The mean times that a table gives.

    Attributes:
        links: Those of each link. A pair of nodes means each of its circuits.
        nodes: Those of each node, by id.
        groups: Those of each risk group, by name.
    """

    links: tuple[tuple[LinkName, Means], ...] = ()
    nodes: tuple[tuple[str, Means], ...] = ()
    groups: tuple[tuple[str, Means], ...] = ()

    def on(self, substrate: Substrate) -> Substrate:
        """Return a substrate with these mean times in place of its own."""
        if not (self.links or self.nodes or self.groups):
            return substrate
        of_node = dict(self.nodes)
        nodes = [replace(node, **of_node.get(node.id, {})) for node in substrate.nodes]

        of_link = dict(self.links)
        links = []
        for link in substrate.links:
            means: Means = {}
            # The circuit's own row comes last, so that it goes before its pair's.
            for name in ((link.source, link.target), (link.target, link.source), link.id or ""):
                means |= of_link.get(name, {})
            links.append(replace(link, **means))

        details = dict(substrate.group_details)
        for group, means in self.groups:
            details[group] = replace(details.get(group, GroupDetails()), **means)
        return replace(substrate, nodes=tuple(nodes), links=tuple(links), group_details=details)
