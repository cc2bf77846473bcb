"""Phase 3, HYBRID_LP_BDO: equations (11) to (13)."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from svne_framework import Detour, Network, Path, SolverError
from svne_framework.toolkit import Floats, LinearProgram, Rows, fill_shortest, solver_unit

# A flow whose loss costs nothing is still restored, from what the others leave.
LEAST_WORTH = 1e-6
# In one unit for all, the solver cannot tell a flow below this share of the largest from none.
FAINT = 1e-6
# The share by which an answer may exceed a link's room: within what the ledger takes.
NOISE = 3e-7


class Cut(NamedTuple):
    """A down link on a flow's path."""

    link: int
    bypassed: float
    """What the flow's live detours already take around it."""
    detours: Sequence[Path]
    """D_l, fewest hops first."""


class HitFlow(NamedTuple):
    """A flow that should carry `wanted`, and the down links that stop it."""

    worth: float
    """S_j(v) / b(v)."""
    wanted: float
    cuts: Sequence[Cut]


def hybrid_lp_bdo(network: Network, flows: Sequence[HitFlow], room: Floats) -> list[list[Detour]]:
    """New detours for each flow, from one LP over all of them.

    With b(d, f) the bandwidth of flow f on detour d, and r(f) what f then carries:

        maximise    Σ_f worth(f) · r(f)                                                  (11)
        subject to  Σ_f Σ_d δ_s(d) · b(d, f) ≤ R_β(s)            for each link s         (12)
                    r(f) ≤ wanted(f)                             for each flow f         (13)
                    r(f) ≤ bypassed(f, l) + Σ_{d ∈ D_l} b(d, f)  for each down link l of f

    Among the optima, it takes the least hops × bandwidth. (11) is weighted as (6) is, and (13)
    bounds each flow by itself. The last row is what lets one flow cross several down links.
    """
    cuts = [(f, cut) for f, flow in enumerate(flows) for cut in flow.cuts]
    # If all is restored on the shortest detours that have room, no LP can do better.
    gaps = [flows[f].wanted - cut.bypassed for f, cut in cuts]
    shares = fill_shortest(network, gaps, [cut.detours for _, cut in cuts], room)
    if shares is None:
        shares = _solve(network, flows, cuts, room)
    detours: list[list[Detour]] = [[] for _ in flows]
    for (f, cut), own in zip(cuts, shares, strict=True):
        detours[f] += [Detour(cut.link, path, amount) for path, amount in own]
    return detours


def _solve(
    network: Network, flows: Sequence[HitFlow], cuts: list[tuple[int, Cut]], room: Floats
) -> list[list[tuple[Path, float]]]:
    usable = [
        [d for d in cut.detours if all(map(room.item, network.links_of(d)))] for _, cut in cuts
    ]
    if not any(usable):
        return [[] for _ in cuts]
    # Variables: r(f), then b(d, f). Rows: (13), then one for each cut, then (12).
    entries = [(f, f, 1.0) for f in range(len(flows))]
    bounds = [flow.wanted for flow in flows] + [cut.bypassed for _, cut in cuts]
    hops, link_rows = [0] * len(flows), dict[int, int]()
    wanted = [flow.wanted for flow in flows]
    most = wanted.copy()
    for position, ((f, _), own) in enumerate(zip(cuts, usable, strict=True)):
        entries.append((len(flows) + position, f, 1.0))
        for path in own:
            entries.append((len(flows) + position, len(hops), -1.0))
            for link in network.links_of(path):
                entries.append(
                    (link_rows.setdefault(link, len(bounds) + len(link_rows)), len(hops), 1.0)
                )
            hops.append(len(network.links_of(path)))
            most.append(min(wanted[f], *map(room.item, network.links_of(path))))
    table, spare = np.array(entries).T, room[list(link_rows)]
    rows, columns, values = table[0].astype(int), table[1].astype(int), table[2]
    limits, worth = np.concatenate([bounds, spare]), np.array([flow.worth for flow in flows])

    def excess(amounts: Floats) -> Floats:
        return np.bincount(rows, values * amounts[columns], len(limits))[len(bounds) :] - spare

    amounts = None
    if min(wanted) >= FAINT * max(wanted):
        unit = solver_unit(max(wanted))
        with suppress(SolverError):
            x = _optimum(worth, np.array(hops, float), Rows(rows, columns, values, limits / unit))
            if (excess(x * unit) <= NOISE * np.maximum(spare, 1.0)).all():
                amounts = x * unit
    if amounts is None:
        # Each variable in units of the most that it could be, and each row of its own size.
        units = np.array([solver_unit(amount) for amount in most])
        sizes = [*wanted, *(wanted[f] for f, _ in cuts), *spare.tolist()]
        row_units = np.array([solver_unit(size) for size in sizes])
        scaled = Rows(rows, columns, values * units[columns] / row_units[rows], limits / row_units)
        amounts = units * _optimum(worth * units[: len(flows)], np.array(hops, float), scaled)
        # Where the solver's tolerance still overbooks a link, its detours give way.
        fitting, on_link = spare / (spare + np.maximum(excess(amounts), 0.0)), rows >= len(bounds)
        kept = np.ones(len(amounts))
        np.minimum.at(kept, columns[on_link], fitting[rows[on_link] - len(bounds)])
        amounts *= kept
    each = iter(amounts[len(flows) :].tolist())
    return [
        [(d, b) for d, b in zip(own, each, strict=False) if b > 1e-9 * solver_unit(wanted[f])]
        for (f, _), own in zip(cuts, usable, strict=True)
    ]


def _optimum(worth: Floats, hops: Floats, at_most: Rows) -> Floats:
    """The most worth from the first variables, and among those optima the fewest hops."""
    rows, columns, values, limits = map(np.asarray, at_most)
    gain, top = np.zeros(len(hops)), worth.max()
    gain[: len(worth)] = 1000 * (np.maximum(worth / top, LEAST_WORTH) if top else 1.0)
    best = LinearProgram(-gain, at_most).solve()
    if best is None:
        raise SolverError(
            "GLPK calls HYBRID_LP_BDO infeasible, though restoring nothing is feasible"
        )
    # Shorter detours break ties. The optima are the feasible points that fill every row with a
    # price, and leave every variable with a reduced cost at zero (complementary slackness).
    prices = best.at_most_prices
    reduced = -gain - np.bincount(columns, values * prices[rows], len(hops))
    free, tight = reduced[columns] < 1e-7, prices < -1e-7
    filled = free & tight[rows]
    shortest = LinearProgram(
        hops,
        Rows(rows[free], columns[free], values[free], limits),
        Rows(rows[filled], columns[filled], values[filled], np.where(tight, limits, 0.0)),
    ).solve()
    return (shortest or best).x
