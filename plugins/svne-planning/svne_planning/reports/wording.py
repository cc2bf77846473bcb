"""How all reports write numbers, units and directions."""

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from ..model.problem import TOLERANCE
from ..model.results import BeyondRepair, Direction, FileUnit, PlanResult, State, WorstLoad

KIND_NOUNS = {
    "link": "link",
    "node": "site",
    "group": "risk group",
    "domain": "domain",
    "double": "pair of links",
}
# Enough digits for any float, so that rounding to a decimal place never overflows.
EXACT = Context(prec=400)


def figure(value: float, rounding: str = ROUND_HALF_UP) -> str:
    """Write a number for a reader: 0.0123, 12.25, 8,962.5, 372,379,219.

    The page's `figure` in html/dom.js follows the same rule.
    """
    number = Decimal(f"{value:.10g}")
    if number >= 100_000:
        decimals = 0
    elif number >= 100:
        decimals = 1
    elif number >= 1:
        decimals = 2
    else:
        decimals = 2 - number.adjusted()
    rounded = number.quantize(Decimal(1).scaleb(-decimals), rounding, EXACT)
    return f"{rounded.normalize(EXACT):,f}"


def figure_at_least(value: float) -> str:
    """Write a number rounded up, as for an amount to buy. A solver's last digits do not count."""
    return figure(float(f"{value:.7g}") if value < 1e6 else value, ROUND_CEILING)


def figure_range(low: float, high: float) -> str:
    """Write `3 to 5`, or a single figure if both read the same."""
    if figure(low) == figure(high):
        return figure(high)
    return f"{figure(low)} to {figure(high)}"


def shown_headroom(headroom: float) -> float:
    """Round a headroom down to the digits that every report shows, so that it stays true."""
    return float(figure(headroom, ROUND_FLOOR).replace(",", ""))


def percent(share: float | None, limit: float = 1.0) -> str:
    """Write a utilisation in whole per cent, or more exactly if that would hide an overload.

    None is the utilisation of a loaded link without capacity. The page's `utilisationText` in
    html/dom.js follows the same rule.
    """
    if share is None:
        return "infinity"
    whole = math.floor(100 * share + 0.5)
    is_over_limit = share > limit * (1 + TOLERANCE)
    if is_over_limit and whole <= round(100 * limit, 6):
        return f"{math.ceil(1000 * share) / 10:,} %"
    return f"{whole:,} %"


def utilisation_rank(share: float | None) -> float:
    """Return a utilisation of the result as a number to compare."""
    return math.inf if share is None else share


def fullest_first(worst: list[list[WorstLoad]]) -> list[int]:
    """Return the arcs by their `worst` utilisation. Arc `2l` is link `l` forward, `2l + 1` back."""
    ranks = [utilisation_rank(row.utilisation) for pair in worst for row in pair]
    # Rounding keeps equally full links in their order.
    return sorted(range(len(ranks)), key=lambda arc: -round(ranks[arc], 9))


def metric_text(metric: float) -> str:
    """Write an IGP metric as a router takes it: in full, and without commas."""
    return f"{metric:.10g}"


def in_unit(value: float, unit: FileUnit) -> float:
    """Convert an amount of the result to the `unit` of the planner's file, without binary noise."""
    if unit.factor == 1:
        return value
    return float(f"{value / unit.factor:.15g}")


def with_unit(text: str, unit: FileUnit) -> str:
    """Put the name of `unit`, if it has one, after a figure."""
    return f"{text} {unit.name}" if unit.name else text


def column_title(title: str, unit: FileUnit) -> str:
    """Put the name of `unit`, if it has one, in brackets after the title of a column."""
    return f"{title} ({unit.name})" if unit.name else title


def first_names(names: Sequence[str], most: int = 2) -> str:
    """List the first names, and say how many more there are."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {len(names) - most:,} more"


def alternatives(words: Sequence[str]) -> str:
    """Join words as in `link, site or risk group`."""
    if len(words) == 1:
        return words[0]
    return f"{', '.join(words[:-1])} or {words[-1]}"


class Names:
    """Names the things that have no name of their own: a link's direction, and a new link."""

    def __init__(self, result: PlanResult) -> None:
        self._links = result.links
        self._length_unit = " km" if result.coordinates == "geographic" else ""
        self.site_names = {site.id: site.name for site in result.sites}

    def of_direction(self, position: int, direction: Direction) -> str:
        """Name the link at `position`, as in `Bern→Chur` where only one direction is meant."""
        link = self._links[position]
        source = self.site_names[link.source]
        target = self.site_names[link.target]
        circuit = link.name.removeprefix(f"{source}–{target}")
        if direction == "forward":
            return f"{source}→{target}{circuit}"
        if direction == "backward":
            return f"{target}→{source}{circuit}"
        return link.name

    def of_bottleneck(self, state: State) -> list[str]:
        """Name the full links of `state`, each in the direction that is full."""
        return list(map(self.of_direction, state.bottleneck_links, state.bottleneck_directions))

    def of_mend(self, failure: BeyondRepair) -> str:
        """Name the new links that would mend `failure`, with their lengths."""
        if not failure.mend:
            return "a quicker or a separate route"
        names = []
        for link in failure.mend:
            name = f"{self.site_names[link.source]}–{self.site_names[link.target]}"
            if link.length is not None:
                name += f" ({figure(link.length)}{self._length_unit})"
            names.append(name)
        opening = "a new link" if len(names) == 1 else "new links"
        return f"{opening} {first_names(names, 3)}"
