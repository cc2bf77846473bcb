"""The sizes of an observation's arrays, and the spaces that follow from them."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from gymnasium import spaces

from svne_framework import InputError, Network

DEFAULT_MAX_NODES = 20
DEFAULT_MAX_RESOURCES = 3
# A row for every pair of sites would make the observations of a large network huge.
MOST_LINKS_PER_SITE = 100
MOST_REQUESTS = 2**31 - 2


@dataclass(frozen=True)
class Sizes:
    """The rows and columns that an observation has room for.

    Attributes:
        sites: The rows for sites.
        links: The rows for links. Parallel circuits share a row.
        nodes: The rows for virtual nodes.
        resources: The columns for further resources, beside CPU.
    """

    sites: int
    links: int
    nodes: int
    resources: int

    @classmethod
    def choose(
        cls,
        network: Network,
        max_sites: int | None,
        max_links: int | None,
        max_nodes: int,
        max_resources: int,
    ) -> Self:
        """Fill in the sizes that are None or 0. They depend only on the number of sites."""
        sites = max_sites or network.sites
        pairs_of_sites = max(1, math.comb(sites, 2))
        links = max_links or min(pairs_of_sites, MOST_LINKS_PER_SITE * sites)
        return cls(sites, links, max_nodes, max_resources)

    def require_room_for(self, network: Network) -> None:
        """Raise an InputError that names the size to raise, if the network does not fit."""
        links = network.circuits - len(network.junctions)
        counts = (
            (network.sites, self.sites, "sites", "max_sites"),
            (links, self.links, "links", "max_links"),
            (len(network.resources), self.resources, "further resources", "max_resources"),
        )
        for count, room, what, size in counts:
            if count > room:
                raise InputError(f"the network has {count:,} {what}, but {size} is {room:,}")

    def action_space(self) -> spaces.Space[Any]:
        """Return an action for each site, and a last one for refusing."""
        return spaces.Discrete(self.sites + 1)

    def observation_space(self) -> spaces.Space[Any]:
        """Return the shape and the range of each array of an observation."""
        pairs_of_nodes = (self.nodes, self.nodes)
        shapes_of_shares = {
            "real_sites": (self.sites,),
            "nodes": (self.sites, 2 + self.resources),
            "down_nodes": (self.sites,),
            "distance": (self.sites,),
            "slack": (self.sites,),
            "links": (self.links,),
            "link_delays": (self.links,),
            "down_links": (self.links,),
            "request": (6,),
            "real_nodes": (self.nodes,),
            "request_nodes": (self.nodes, 1 + self.resources),
            "current": (self.nodes,),
            "request_links": pairs_of_nodes,
            "delay_bounds": pairs_of_nodes,
            "chain_bounds": pairs_of_nodes,
            "penalties": pairs_of_nodes,
        }
        boxes: dict[str, spaces.Space[Any]] = {}
        for name, shape in shapes_of_shares.items():
            boxes[name] = spaces.Box(0, 1, shape)
        boxes["action_mask"] = spaces.Box(0, 1, (self.sites + 1,), np.int8)
        boxes["edges"] = spaces.Box(-1, self.sites - 1, (self.links, 2), np.int32)
        boxes["placement"] = spaces.Box(-1, self.sites - 1, (self.nodes,), np.int32)
        boxes["remaining"] = spaces.Box(0, MOST_REQUESTS, (1,), np.int32)
        return spaces.Dict(boxes)
