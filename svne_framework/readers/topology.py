"""A network as a file gives it: with gaps, self-loops and repeated links."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple
from unicodedata import normalize

from ..model import Substrate
from ..model.errors import InputError, suggest
from ..model.limits import within_limit
from ..model.notes import Note, counted
from ..model.substrate import GroupDetails
from ..model.values import LinkName
from .circuits import Circuit, Link, Listing, circuit_notes, circuits_of, merged, named
from .from_substrate import copy_substrate
from .out_of_service import circuits_out_of_service, out_of_service_notes
from .routes import ListedRoute, steps_of, words_of
from .units import Unit
from .value_ranges import as_metric, check_link, check_location, check_range


class Site(NamedTuple):
    """A node with whatever the file knows of it."""

    cpu: float | None
    location: tuple[float, float] | None
    name: str | None


class SiteDetails(NamedTuple):
    """What few files say of a node."""

    resources: dict[str, float]
    mtbf: float | None = None
    mttr: float | None = None


class Span(NamedTuple):
    """A pair of nodes that some rows of a file join, in the order of the first such row."""

    source: str
    target: str


class Topology:
    """Collects a file's nodes, links and risk groups, and counts what it takes to use them.

    Each method takes the `place` where a row stands in the file, for errors: "line 12". Where the
    file has units, add amounts in Mbit/s, ms, km and hours, and name its own units with `state`.

    Attributes:
        name: The file's name.
        geographic: Whether locations are longitude and latitude.
        directed: Whether rows A–B and B–A are the two directions of one link, not parallel links.
        sites: The nodes by id.
        site_details: What few files say of a node, by id.
        domains: The domain of each node that has one, by id.
        spans: The pairs of nodes that some link joins.
        listings: The rows of each such pair.
        group_members: The links of each risk group, by pair or by the name of a row.
        group_details: The nodes and the rates of the groups that have any.
        routes: The routes in the layer below, of the rows that have one.
        route_column: The header of the routes and the name of their table, if they are in one.
        remarks: The reader's notes for the user.
        stated: By dimension, the units that the file used. A dimension without any is absent.
        hints: The unused numeric attributes of links and of nodes, which might hold a capacity.
        metric_fault: The place and the cause of the first value that is no metric. If there is
            one, no link has a metric.
    """

    def __init__(self, name: str, *, geographic: bool = False, directed: bool = False) -> None:
        self.name = name
        self.geographic = geographic
        self.directed = directed
        self.sites: dict[str, Site] = {}
        self.site_details: dict[str, SiteDetails] = {}
        self.domains: dict[str, str] = {}
        self.spans: dict[tuple[str, str], Span] = {}
        self.listings: dict[tuple[str, str], list[Listing]] = {}
        self.group_members: dict[str, list[LinkName]] = {}
        self.group_details: dict[str, GroupDetails] = {}
        self.routes: list[ListedRoute] = []
        self.route_column: tuple[str, str] | None = None
        self.remarks: list[str] = []
        self.stated: dict[str, set[Unit]] = {}
        self.hints: dict[str, list[str]] = {"bandwidth": [], "cpu": []}
        self.metric_fault: str | None = None
        self._loops = 0
        self._rows = 0
        self._named: dict[str, list[Listing]] = {}
        self._directions: set[tuple[str, str, str]] = set()
        self._nodes_out_of_service: set[str] = set()

    @classmethod
    def of(cls, substrate: Substrate, name: str) -> "Topology":
        """Return a `substrate` as a topology with no gaps, which errors call `name`."""
        topology = cls(name, geographic=substrate.coordinates == "geographic")
        copy_substrate(substrate, topology)
        return topology

    def state(self, unit: Unit) -> None:
        """Record that the file gave amounts in this unit."""
        self.stated.setdefault(unit.dimension, set()).add(unit)

    def add_node(
        self,
        node: str,
        place: str,
        *,
        cpu: float | None = None,
        location: tuple[float, float] | None = None,
        name: str | None = None,
        resources: Mapping[str, float] | None = None,
        mtbf: float | None = None,
        mttr: float | None = None,
        groups: Iterable[str] = (),
        in_service: bool = True,
        domain: str | None = None,
    ) -> None:
        """Add a node. Leave out what the file does not say.

        Args:
            node: Its id.
            place: Where it stands in the file.
            cpu: Its capacity for virtual nodes.
            location: Its x and y, or its longitude and latitude.
            name: What people call it.
            resources: Its further capacities by name.
            mtbf: Its mean time between failures.
            mttr: Its mean time to repair.
            groups: The risk groups that it is in.
            in_service: If false, `drop_out_of_service` leaves out its links.
            domain: The provider that owns it. An empty name means none.

        Raises:
            InputError: The node is listed twice, or a value is out of range.
        """
        node = normalize("NFC", node)  # an accent has two spellings that look the same
        if node in self.sites:
            raise self._error(place, f"node {node!r} is listed twice")
        within_limit(len(self.sites) + 1, "substrate nodes", self.name)
        check_range(self._in_file(place), "cpu", cpu)
        if location:
            check_location(self._in_file(place), location, self.geographic)
        self.sites[node] = Site(cpu, location, None if name == node else name)
        if domain and domain.strip():
            self.domains[node] = normalize("NFC", domain.strip())
        if resources or mtbf is not None or mttr is not None:
            details = SiteDetails(dict(resources or {}), mtbf, mttr)
            for what, amount in (*details.resources.items(), ("mtbf", mtbf), ("mttr", mttr)):
                check_range(self._in_file(place), what, amount)
            self.site_details[node] = details
        for group in dict.fromkeys(groups):
            self.group_members.setdefault(group, [])
            known = self.group_details.get(group, GroupDetails())
            self.group_details[group] = GroupDetails((*known.nodes, node), known.mtbf, known.mttr)
        if not in_service:
            self._nodes_out_of_service.add(node)

    def add_link(
        self,
        source: str,
        target: str,
        place: str,
        *,
        bandwidth: float | None = None,
        delay: float | None = None,
        alpha: float | None = None,
        circuit: str | None = None,
        length: float | None = None,
        cost: float | None = None,
        modules: Iterable[tuple[float, float]] = (),
        mtbf: float | None = None,
        mttr: float | None = None,
        label: str | None = None,
        directed: bool | None = None,
        reverse: float | None = None,
        metric: float | str | None = None,
        reverse_metric: float | str | None = None,
        groups: Iterable[str] = (),
        in_service: bool = True,
        cost_has_unit: bool = False,
        route: str | Iterable[str] = (),
    ) -> None:
        """Add a link between two nodes that were added before.

        Args:
            source: The id of one end.
            target: The id of the other.
            place: Where the row stands in the file.
            bandwidth: Its capacity.
            delay: Its delay.
            alpha: Its primary quota.
            circuit: Rows with different circuits are different links, whatever their directions.
            length: Its length.
            cost: The price of one more unit of bandwidth.
            modules: The steps in which bandwidth can be bought, each as (bandwidth, cost).
            mtbf: Its mean time between failures.
            mttr: Its mean time to repair.
            label: A name of the row alone, for groups and as the id of a parallel circuit.
            directed: Overrides the topology's for this row.
            reverse: The capacity from `target` to `source`, if the row gives both directions.
            metric: The IGP's cost, as a number or as text. One that is not above 0 is no error
                here: see `drop_metrics`.
            reverse_metric: The same from `target` to `source`.
            groups: The risk groups that it is in.
            in_service: If false, `drop_out_of_service` leaves it out.
            cost_has_unit: Whether the file names the unit that `cost` pays for, so that `cost` is
                per Mbit/s whatever unit the capacities turn out to have.
            route: The sites or the circuits that it takes in the layer below, in order: their
                names, or one text that lists them with any usual separator.

        Raises:
            InputError: An end is no node, a value is out of range, or the circuit is listed twice.
        """
        source = normalize("NFC", source)
        target = normalize("NFC", target)
        for end in (source, target):
            if end not in self.sites:
                raise self._error(place, f"a link to no node: {end!r}{suggest(end, self.sites)}")
        self._rows += 1
        within_limit(self._rows, "substrate links", self.name)
        steps = tuple(modules)
        link = Link(
            source,
            target,
            bandwidth,
            delay,
            alpha,
            circuit or None,
            length,
            cost,
            steps,
            mtbf,
            mttr,
        )
        check_link(self._in_file(place), link)
        if reverse is not None:
            check_range(self._in_file(place), "bandwidth", reverse)
            link = link.with_capacities(bandwidth, reverse)
        if source == target:
            self._loops += 1
            return
        if metric is not None or reverse_metric is not None:
            metrics = self._metric(place, metric), self._metric(place, reverse_metric)
            link = link.with_metrics(*metrics)
        if directed is None:
            directed = self.directed
        link_groups = tuple(dict.fromkeys(groups))
        steps_below = steps_of(route)
        row = Listing(
            link,
            directed,
            label or None,
            frozenset(link_groups),
            in_service,
            cost_has_unit,
            words_of(steps_below),
        )
        self._add_row(row, place)
        if link_groups or steps_below:
            # A group must hold this row and not its parallel circuits, and no file has this name.
            row_name = f"\0{self._rows}"
            self._named[row_name] = [row]
            for group in link_groups:
                self.group_members.setdefault(group, []).append(row_name)
            if steps_below:
                where = self._in_file(place)
                self.routes.append(ListedRoute(row_name, source, target, steps_below, where))

    def _add_row(self, row: Listing, place: str) -> None:
        link = row.link
        if link.id and row.in_service:
            direction = link.source, link.target, link.id
            if direction in self._directions:
                cause = f"the circuit {link.id!r} from {link.source} to {link.target}"
                advice = "give each circuit a name of its own"
                raise self._error(place, f"{cause} is listed twice; {advice}")
            self._directions.add(direction)
        pair = _pair(link.source, link.target)
        self.listings.setdefault(pair, []).append(row)
        self.spans.setdefault(pair, Span(link.source, link.target))
        for name in {link.id, row.label}:
            if name:
                self._named.setdefault(name, []).append(row)

    def drop_out_of_service(self) -> None:
        """Leave out each circuit of which a direction or an end is not in service, with a note.

        Call it once all links and groups are added.
        """
        circuits = circuits_out_of_service(self.listings, self._nodes_out_of_service)
        self.remarks += out_of_service_notes(len(self._nodes_out_of_service), len(circuits))
        if not circuits:
            return
        # Two rows may be equal in every value, so they go by their identity.
        dropped_rows = {id(row) for circuit in circuits for row in circuit}
        for pair, rows in list(self.listings.items()):
            self.listings[pair] = [row for row in rows if id(row) not in dropped_rows]
            if not self.listings[pair]:
                del self.listings[pair]
                del self.spans[pair]
        self._drop_from_groups(dropped_rows)

    def _drop_from_groups(self, dropped_rows: set[int]) -> None:
        for name, rows in list(self._named.items()):
            self._named[name] = [row for row in rows if id(row) not in dropped_rows]
            if not self._named[name]:
                del self._named[name]
        for group, members in list(self.group_members.items()):
            self.group_members[group] = [link for link in members if self._has_link(link)]
            has_nodes = group in self.group_details and self.group_details[group].nodes
            if not self.group_members[group] and not has_nodes:
                del self.group_members[group]
                self.group_details.pop(group, None)

    def _has_link(self, link: LinkName) -> bool:
        return link in self._named if isinstance(link, str) else _pair(*link) in self.spans

    def drop_metrics(self, fault: str) -> None:
        """Leave all links without metrics, because of the `fault` that one of them has.

        A `weight` may mean anything, so the fault is an error only where metrics are needed.
        """
        self.metric_fault = self.metric_fault or fault

    def _metric(self, place: str, value: float | str | None) -> float | None:
        if value is None:
            return None
        try:
            return as_metric(place, value)
        except InputError as error:
            self.drop_metrics(str(error))
            return None

    def add_group(
        self,
        name: str,
        place: str,
        *,
        links: Iterable[LinkName] = (),
        nodes: Iterable[str] = (),
        mtbf: float | None = None,
        mttr: float | None = None,
    ) -> None:
        """Add a shared-risk group of what was added before.

        Args:
            name: Its name.
            place: Where it stands in the file.
            links: Its links, each by its pair of nodes, its circuit or its label.
            nodes: The ids of its nodes.
            mtbf: Its mean time between failures.
            mttr: Its mean time to repair.

        Raises:
            InputError: The group is listed twice, or a member is unknown.
        """
        if name in self.group_members:
            raise self._error(place, f"the group {name!r} is listed twice")
        members = list(links)
        details = GroupDetails(tuple(normalize("NFC", node) for node in nodes), mtbf, mttr)
        for link in members:
            if not self._has_link(link):
                raise self._error(place, f"the group {name!r} has no such link: {link!r}")
        for node in details.nodes:
            if node not in self.sites:
                raise self._error(place, f"the group {name!r} has no such node: {node!r}")
        check_range(self._in_file(place), "mtbf", mtbf)
        check_range(self._in_file(place), "mttr", mttr)
        self.group_members[name] = members
        if details != GroupDetails():
            self.group_details[name] = details

    def links(self, merge: bool = False, bare_costs_per: Unit | None = None) -> list[Link]:
        """Return the links.

        Args:
            merge: Whether to make one link of each pair of nodes, and not one of each circuit.
            bare_costs_per: The unit of bandwidth that the costs without a unit pay for. They are
                then returned per Mbit/s, as the others are.
        """
        pairs = self._circuits(bare_costs_per)
        links = [merged(pair) for pair in pairs] if merge else named(pairs)
        if self.metric_fault:
            return [link.with_metrics(None, None) for link in links]
        return links

    def groups(self, merge: bool = False) -> dict[str, tuple[LinkName, ...]]:
        """Return each group's links, as `links(merge)` names them."""
        return self._links_of(self.group_members, merge)

    def links_by_name(self, merge: bool = False) -> dict[str, tuple[LinkName, ...]]:
        """Return the links of `links(merge)` that each circuit or label of the file has become."""
        rows = [row for rows in self.listings.values() for row in rows]
        names = [name for row in rows for name in (row.link.id, row.label) if name]
        return self._links_of({name: [name] for name in names}, merge)

    def routed_links(self, merge: bool = False) -> list[tuple[LinkName, ListedRoute]]:
        """Return the route of each row in service, with its link as `links(merge)` names it."""
        routes = [route for route in self.routes if route.row in self._named]
        links = self._links_of({route.row: [route.row] for route in routes}, merge)
        return [(links[route.row][0], route) for route in routes]

    def _links_of(
        self, members_by_name: Mapping[str, Iterable[LinkName]], merge: bool
    ) -> dict[str, tuple[LinkName, ...]]:
        """Turn lists of pairs and of rows' names into lists of the finished links."""
        if not members_by_name:
            return {}
        circuits = [circuit for pair in self._circuits() for circuit in pair]
        link_of_row: dict[int, LinkName] = {}
        for circuit, link in zip(circuits, self.links(), strict=True):
            link_name = link.id if link.id and not merge else _pair(link.source, link.target)
            for row in circuit:
                link_of_row[id(row)] = link_name
        links_by_name = {}
        for name, members in members_by_name.items():
            links: list[LinkName] = []
            for member in members:
                if isinstance(member, str):
                    links += [link_of_row[id(row)] for row in self._named[member]]
                else:
                    links.append(member)
            links_by_name[name] = tuple(dict.fromkeys(links))
        return links_by_name

    def notes(self, merge: bool = False) -> list[str]:
        """Return a line for each kind of change that `links(merge)` makes to the graph."""
        linked = {end for pair in self.spans for end in pair}
        return [
            *self.remarks,
            *self._metric_notes(),
            *counted(
                self._loops,
                "row",
                "self-loops dropped",
                "The network leaves out {} from a site to itself.",
            ),
            *counted(
                len(self.sites.keys() - linked),
                "site",
                "nodes without any link",
                "The network has {} without any link.",
            ),
            *circuit_notes(self._circuits(), merge),
        ]

    def _metric_notes(self) -> list[str]:
        if not self.metric_fault:
            return []
        line = f"routing weights not used ({self.metric_fault})"
        return [Note(line, f"The file's routing weights are not used ({self.metric_fault}).")]

    def _circuits(self, bare_costs_per: Unit | None = None) -> list[list[Circuit]]:
        pairs = list(self.listings.values())
        if bare_costs_per is not None:
            pairs = [[row.priced_per(bare_costs_per.factor) for row in rows] for rows in pairs]
        return [circuits_of(rows) for rows in pairs]

    def _in_file(self, place: str) -> str:
        return f"{self.name}, {place}"

    def _error(self, place: str, cause: str) -> InputError:
        return InputError(f"{self._in_file(place)}: {cause}")


def _pair(u: str, v: str) -> tuple[str, str]:
    return (u, v) if u < v else (v, u)
