"""Divides a network among providers: connected regions of about equal size."""

import heapq
from collections import deque
from collections.abc import Collection, Sequence

from msgspec.structs import replace

from ...model import Substrate
from ...model.errors import InputError
from ...toolkit.connectivity import components
from .streams import Stream

# How often regions are grown in search of equal ones. A large network gets fewer attempts.
MOST_ATTEMPTS = 30
MOST_SITES_IN_ALL_ATTEMPTS = 5_000

Neighbours = Sequence[Sequence[int]]
"""For each site, the sites that it has a link to."""


def with_drawn_domains(substrate: Substrate, number: int, seed: int, notes: list[str]) -> Substrate:
    """Give every site one of the domains `D1`, `D2` and so on, in place of any that it has.

    Args:
        substrate: The network.
        number: How many domains there are to be.
        seed: The seed of the draws.
        notes: Gains a note on the domains' sizes, and one if a domain is not connected.

    Returns:
        The network with its domains, which are numbered in the order of their first sites.

    Raises:
        InputError: If the network has fewer sites than that.
    """
    nodes = substrate.nodes
    if number > len(nodes):
        cause = f"{number:,} domains need as many sites, and the network has {len(nodes):,}"
        raise InputError(f"substrate.domains: {cause}")
    position = {node.id: site for site, node in enumerate(nodes)}
    pairs = [(position[link.source], position[link.target]) for link in substrate.links]
    neighbours: list[list[int]] = [[] for _ in nodes]
    for u, v in pairs:
        neighbours[u].append(v)
        neighbours[v].append(u)

    stream = Stream(seed, "domains")
    pieces = components(len(nodes), pairs)
    regions: list[set[int]] = []
    left_over = []
    for piece, share in zip(pieces, _shares(pieces, number), strict=True):
        if share:
            regions += _even_regions(piece, share, neighbours, stream)
        else:
            left_over.append(piece)
    for piece in left_over:
        min(regions, key=len).update(piece)
    regions.sort(key=min)

    sizes = sorted(map(len, regions))
    how = f"domains drawn, of {sizes[0]:,} to {sizes[-1]:,} sites"
    if any(node.domain is not None for node in nodes):
        how += ", in place of the file's"
    notes.append(f"{how}: {number:,}")
    if left_over:
        notes.append(f"separate parts of the network added to another's domain: {len(left_over):,}")
    domain_of = {site: f"D{rank}" for rank, region in enumerate(regions, 1) for site in region}
    nodes = tuple(replace(node, domain=domain_of[site]) for site, node in enumerate(nodes))
    return replace(substrate, nodes=nodes)


def _shares(pieces: Sequence[Sequence[int]], number: int) -> list[int]:
    """Share a `number` of regions among the network's separate parts, by their sizes."""
    shares = [0] * len(pieces)

    def claim(piece: int) -> tuple[bool, float]:
        # A domain can be connected only if no part is left without one.
        return shares[piece] == 0, len(pieces[piece]) / (shares[piece] + 1)

    for _ in range(number):
        shares[max(range(len(pieces)), key=claim)] += 1
    return shares


def _even_regions(
    sites: Sequence[int], number: int, neighbours: Neighbours, stream: Stream
) -> list[set[int]]:
    """Divide connected `sites` into regions several times, and return the most even division."""
    attempts = min(MOST_ATTEMPTS, 1 + MOST_SITES_IN_ALL_ATTEMPTS // len(sites))
    divisions = []
    for _ in range(attempts):
        centres = sorted(sites, key=lambda _: stream.unit())[:number]
        regions = _grown(centres, neighbours)
        _even_out(regions, neighbours)
        sizes = [len(region) for region in regions]
        if max(sizes) - min(sizes) <= 1:
            return regions
        divisions.append(regions)
    return min(divisions, key=lambda regions: sum(len(region) ** 2 for region in regions))


def _grown(centres: Sequence[int], neighbours: Neighbours) -> list[set[int]]:
    """Grow a region from each centre. The smallest always takes the free site nearest to it."""
    regions = [{centre} for centre in centres]
    frontiers = [deque(neighbours[centre]) for centre in centres]
    taken = set(centres)
    growing = [(1, region) for region in range(len(centres))]
    while growing:
        size, region = heapq.heappop(growing)
        frontier = frontiers[region]
        while frontier and frontier[0] in taken:
            frontier.popleft()
        if frontier:
            site = frontier.popleft()
            taken.add(site)
            regions[region].add(site)
            frontier.extend(neighbours[site])
            heapq.heappush(growing, (size + 1, region))
    return regions


def _even_out(regions: list[set[int]], neighbours: Neighbours) -> None:
    """Move border sites to smaller regions, while that helps and leaves every region connected."""
    region_of = {site: region for region in regions for site in region}
    has_moved = True
    while has_moved:
        has_moved = False
        for site in sorted(region_of):
            giver = region_of[site]
            taker = min((region_of[other] for other in neighbours[site]), key=len, default=giver)
            if len(giver) - len(taker) > 1 and _stays_connected(giver, site, neighbours):
                giver.remove(site)
                taker.add(site)
                region_of[site] = taker
                has_moved = True


def _stays_connected(region: Collection[int], without: int, neighbours: Neighbours) -> bool:
    """Tell whether a site's neighbours in a connected `region` reach each other without it."""
    first, *others = [site for site in neighbours[without] if site in region]
    missing = set(others) - {first}
    reached = {without, first}
    queue = deque([first])
    while queue and missing:
        for site in neighbours[queue.popleft()]:
            if site in region and site not in reached:
                reached.add(site)
                missing.discard(site)
                queue.append(site)
    return not missing
