"""Mean times between failures and to repair, as a table gives them."""

from typing import NamedTuple

from msgspec.structs import replace

from ..model import Substrate
from ..model.substrate import GroupDetails
from ..model.values import LinkName

Means = dict[str, float]
"""`mtbf`, `mttr`, or both."""


class Rates(NamedTuple):
    """By link, node and group. A pair of nodes means each of its circuits."""

    links: tuple[tuple[LinkName, Means], ...] = ()
    nodes: tuple[tuple[str, Means], ...] = ()
    groups: tuple[tuple[str, Means], ...] = ()

    def on(self, substrate: Substrate) -> Substrate:
        """The substrate with these in place of its own."""
        if not any(self):
            return substrate
        links, nodes, details = dict(self.links), dict(self.nodes), dict(substrate.group_details)
        for name, means in self.groups:
            details[name] = replace(details.get(name, GroupDetails()), **means)
        return replace(
            substrate,
            nodes=tuple(replace(node, **nodes.get(node.id, {})) for node in substrate.nodes),
            links=tuple(
                replace(
                    s,
                    **links.get((s.source, s.target), {})
                    | links.get((s.target, s.source), {})
                    | links.get(s.id or "", {}),
                )
                for s in substrate.links
            ),
            group_details=details,
        )
