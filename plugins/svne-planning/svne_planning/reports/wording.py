"""How all reports write numbers, units and directions."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, Context, Decimal

from ..model.results import BeyondRepair, FileUnit, PlanResult, State

KIND_NOUNS = {"link": "link", "node": "site", "group": "risk group", "double": "pair of links"}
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

    def of_bottleneck(self, state: State) -> list[str]:
        """Name the full links of `state`, as in `Bern→Chur` where only one direction is."""
        names = []
        for position, direction in zip(
            state.bottleneck_links, state.bottleneck_directions, strict=True
        ):
            link = self._links[position]
            source = self.site_names[link.source]
            target = self.site_names[link.target]
            circuit = link.name.removeprefix(f"{source}–{target}")
            if direction == "forward":
                names.append(f"{source}→{target}{circuit}")
            elif direction == "backward":
                names.append(f"{target}→{source}{circuit}")
            else:
                names.append(link.name)
        return names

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
