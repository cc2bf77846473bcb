"""The parts into which an outage splits the network."""

import numpy as np

from svne_framework.toolkit import Ints, components

from ..model.network import ArcNetwork, Outage


def part_of_each_site(network: ArcNetwork, outage: Outage) -> Ints:
    """Number the parts that the links left by `outage` hold together, whatever their capacity."""
    links_left = [
        (source, target)
        for link, (source, target) in enumerate(network.link_ends.tolist())
        if link not in outage.links and link not in network.out_of_service
    ]
    return part_numbers(network.site_count, links_left)


def part_numbers(size: int, pairs: list[tuple[int, int]]) -> Ints:
    """Give each of `size` items a number, which is the same for those that `pairs` connect."""
    numbers = np.zeros(size, dtype=np.intp)
    for number, members in enumerate(components(size, pairs)):
        numbers[members] = number
    return numbers
