"""Lays a network out as tables of links, sites, risk groups and modules."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from svne_framework import Substrate, SubstrateLink, SubstrateNode
from svne_framework.readers import Unit

Cell = str | float | None
"""None is an empty cell."""
Row = dict[str, Cell]
Tables = dict[str, list[list[Cell]]]
"""The header and the rows of each table, by its kind: `links`, `nodes`, `groups` or `modules`."""

LINK_COLUMNS = (
    *("source", "target", "bandwidth", "delay", "circuit", "length", "cost", "metric"),
    *("mtbf", "mttr", "alpha", "group"),
)
SITE_COLUMNS = (
    *("id", "name", "cpu", "longitude", "latitude", "x", "y"),
    *("ram", "gpu", "storage", "mtbf", "mttr", "domain"),
)
GROUP_COLUMNS = ("group", "source", "target", "circuit", "node", "mtbf", "mttr")
MODULE_COLUMNS = ("source", "target", "circuit", "module size", "module cost")
# Enough digits to lose no capacity that matters, and few enough to hide the noise of a division.
DIGITS = 14
# A name that no reader would split into several, or take for an empty cell.
PLAIN_GROUP = re.compile(r"[^\W_]+([ _-][^\W\d_]+)*")


class Layout(NamedTuple):
    """What the tables hold beside the links.

    Attributes:
        has_sites: Whether there is a table of sites.
        has_cpu: Whether that table has the sites' CPU.
        has_group_table: Whether the groups have a table of their own, and not a column.
        has_delays: Whether the links have their delays.
    """

    has_sites: bool
    has_cpu: bool
    has_group_table: bool
    has_delays: bool


def sites_need_a_table(substrate: Substrate) -> bool:
    """Tell whether the links' ends do not show all of the sites, in their order."""
    ends = dict.fromkeys(end for link in substrate.links for end in (link.source, link.target))
    return list(ends) != [node.id for node in substrate.nodes] or any(
        node != SubstrateNode(node.id, node.cpu) for node in substrate.nodes
    )


def groups_need_a_table(substrate: Substrate) -> bool:
    """Tell whether some group has more than links, or a name that a list in a cell cannot hold."""
    return bool(substrate.group_details) or not all(map(PLAIN_GROUP.fullmatch, substrate.groups))


def network_tables(substrate: Substrate, written_in: Mapping[str, Unit], layout: Layout) -> Tables:
    """Return the tables of a network. A table that would have no row is left out.

    Args:
        substrate: The network. Its groups name a link by its id, or by its ends if it has none.
        written_in: By dimension, the planner's own unit, which files without one go on taking.
        layout: What the tables hold beside the links.
    """
    groups = {} if layout.has_group_table else _groups_by_link(substrate)
    rows: dict[str, list[Row]] = {"links": [], "nodes": [], "groups": [], "modules": []}
    for link in substrate.links:
        own_groups = groups.get(link.id or (link.source, link.target), [])
        rows["links"] += _link_rows(link, own_groups, written_in, layout.has_delays)
        rows["modules"] += _module_rows(link, written_in)
    if layout.has_sites:
        rows["nodes"] = [_site_row(node, substrate, layout.has_cpu) for node in substrate.nodes]
    if layout.has_group_table:
        rows["groups"] = _group_rows(substrate)

    units = _unit_names(substrate, written_in)
    columns = LINK_COLUMNS, SITE_COLUMNS, GROUP_COLUMNS, MODULE_COLUMNS
    return {
        kind: _table(own_columns, own_rows, units)
        for (kind, own_rows), own_columns in zip(rows.items(), columns, strict=True)
        if own_rows
    }


def _table(
    columns: tuple[str, ...], rows: list[Row], units: Mapping[str, str | None]
) -> list[list[Cell]]:
    """Return the header and the rows, without the columns that are empty."""
    used = [name for name in columns if any(row.get(name) is not None for row in rows)]
    header: list[Cell] = [f"{name} ({units[name]})" if units.get(name) else name for name in used]
    table = [header, *([row.get(name) for name in used] for row in rows)]
    if any(str(cells[0]).startswith("# ") for cells in table):
        # A row that begins so may be taken for a comment.
        return [[None, *cells] for cells in table]
    return table


def _unit_names(substrate: Substrate, written_in: Mapping[str, Unit]) -> dict[str, str | None]:
    held = substrate.units
    bandwidth = written_in["bandwidth"].name if "bandwidth" in written_in else held.bandwidth
    return {
        "bandwidth": bandwidth,
        "module size": bandwidth,
        "delay": written_in["delay"].name if "delay" in written_in else held.delay,
        "length": "km",
        "mtbf": held.time,
        "mttr": held.time,
    }


def _groups_by_link(substrate: Substrate) -> dict[str | tuple[str, str], list[str]]:
    groups: dict[str | tuple[str, str], list[str]] = {}
    for name, links in substrate.groups.items():
        for link in links:
            groups.setdefault(link, []).append(name)
    return groups


def _link_rows(
    link: SubstrateLink, groups: list[str], written_in: Mapping[str, Unit], has_delays: bool
) -> list[Row]:
    """Return a link's row, and one more if its two directions differ."""
    bandwidth_unit = _unit_size("bandwidth", written_in)
    forward, backward = (_rounded(capacity / bandwidth_unit) for capacity in link.capacities)
    # A metric keeps all its digits, so that equal paths stay equal.
    metric, metric_back = link.metrics or (None, None)
    row: Row = {
        "source": link.source,
        "target": link.target,
        "bandwidth": forward,
        "circuit": link.id,
        "length": _rounded(link.length),
        "metric": metric,
        "mtbf": _rounded(link.mtbf),
        "mttr": _rounded(link.mttr),
        "alpha": link.alpha,
        "group": "; ".join(groups) or None,
    }
    if has_delays:
        row["delay"] = _rounded(link.delay / _unit_size("delay", written_in))
    if link.cost is not None:
        row["cost"] = _rounded(link.cost * bandwidth_unit)
    if forward == backward and metric == metric_back:
        return [row]
    way_back: Row = {"source": link.target, "target": link.source, "bandwidth": backward}
    return [row, row | way_back | {"metric": metric_back}]


def _module_rows(link: SubstrateLink, written_in: Mapping[str, Unit]) -> list[Row]:
    return [
        {
            "source": link.source,
            "target": link.target,
            "circuit": link.id,
            "module size": _rounded(size / _unit_size("bandwidth", written_in)),
            "module cost": cost,
        }
        for size, cost in link.modules
    ]


def _site_row(node: SubstrateNode, substrate: Substrate, has_cpu: bool) -> Row:
    # With a name beside it, an id such as `Total` is not taken for a row of sums.
    row: Row = {"id": node.id, "name": node.name or node.id, "domain": node.domain}
    row |= node.resources
    row |= {"mtbf": _rounded(node.mtbf), "mttr": _rounded(node.mttr)}
    if has_cpu:
        row["cpu"] = node.cpu
    if node.location is not None:
        axes = ("longitude", "latitude") if substrate.coordinates == "geographic" else ("x", "y")
        row |= dict(zip(axes, node.location, strict=True))
    return row


def _group_rows(substrate: Substrate) -> list[Row]:
    """Return a row for each member of each group."""
    ends = {link.id: (link.source, link.target) for link in substrate.links}
    rows: list[Row] = []
    for name in substrate.groups | substrate.group_details:
        group: Row = {"group": name}
        details = substrate.group_details.get(name)
        if details is not None:
            group |= {"mtbf": _rounded(details.mtbf), "mttr": _rounded(details.mttr)}
        for link in substrate.groups.get(name, ()):
            circuit = link if isinstance(link, str) else None
            source, target = ends[link] if isinstance(link, str) else link
            rows.append(group | {"source": source, "target": target, "circuit": circuit})
        if details is not None:
            rows += [group | {"node": node} for node in details.nodes]
    return rows


def _unit_size(dimension: str, written_in: Mapping[str, Unit]) -> float:
    return written_in[dimension].factor if dimension in written_in else 1.0


def _rounded(amount: float | None) -> float | None:
    return None if amount is None else float(f"{amount:.{DIGITS}g}")
