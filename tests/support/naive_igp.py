"""IGP routing once more, as plainly as possible: each demand is followed hop by hop."""

from collections import defaultdict
from fractions import Fraction

import networkx as nx


class NaiveRouter:
    """Routes over the `arcs` that are up, each a (tail, head, metric, delay) by its number."""

    def __init__(self, arcs):
        self.arcs = arcs
        self.graph = nx.MultiDiGraph()
        for number, (tail, head, metric, _) in arcs.items():
            self.graph.add_edge(tail, head, number, metric=Fraction(str(metric)))

    def next_hops(self, site, target):
        if site not in self.graph or target not in self.graph:
            return []
        distance = nx.shortest_path_length(self.graph, target=target, weight="metric")
        return [
            number
            for _, head, number, metric in self.graph.out_edges(site, data="metric", keys=True)
            if head in distance and distance[site] == metric + distance[head]
        ]

    def paths(self, site, target):
        """Return each equal path as its arcs, with the share of the traffic that it gets."""
        if site == target:
            return [((), Fraction(1))]
        hops = self.next_hops(site, target)
        return [
            ((arc, *onward), share / len(hops))
            for arc in hops
            for onward, share in self.paths(self.arcs[arc][1], target)
        ]

    def delivered(self, site, target, share_passed):
        if site == target:
            return 1.0
        hops = self.next_hops(site, target)
        onward = [self.delivered(self.arcs[arc][1], target, share_passed) for arc in hops]
        return sum(map(min, onward, [share_passed[arc] for arc in hops])) / len(hops)

    def route(self, demands, capacity):
        """Return the load of each arc, and what each demand misses.

        A demand is (source, target, amount, both ways, splittable, delay bound).
        """
        loads = defaultdict(float)
        for source, target, amount, both_ways, splittable, _ in demands:
            for ends in [(source, target), (target, source)][: 1 + both_ways]:
                shares = defaultdict(Fraction)
                for path, share in self.paths(*ends):
                    for arc in path:
                        shares[arc] = shares[arc] + share if splittable else 1
                for arc, share in shares.items():
                    loads[arc] += amount * float(share)
        share_passed = {
            arc: min(1, capacity[arc] / loads[arc]) if loads[arc] else 1 for arc in self.arcs
        }
        missing = []
        for source, target, amount, both_ways, splittable, bound in demands:
            arrives = 1.0
            for ends in [(source, target), (target, source)][: 1 + both_ways]:
                paths = [path for path, _ in self.paths(*ends)]
                if not paths or any(sum(self.arcs[arc][3] for arc in p) > bound for p in paths):
                    arrives = 0.0
                elif splittable:
                    arrives = min(arrives, self.delivered(*ends, share_passed))
                else:
                    arrives = min(arrives, *(share_passed[arc] for path in paths for arc in path))
            missing.append(amount * (1 - arrives))
        return loads, missing
