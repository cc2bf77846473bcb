"""Finds the quantities among the attributes of one node or link."""

import re
from collections.abc import Mapping
from functools import lru_cache
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ..model.errors import InputError
from .spellings import DIMENSIONS, METRICS, roles_of, unit_role
from .units import Unit, parse_unit, split_amount, unit_in_header

if TYPE_CHECKING:
    from .source import ColumnChoices

Attributes = Mapping[Any, Any]
OF_NODES = (
    *("cpu", "name", "domain", "mtbf", "mttr"),
    *("longitude", "latitude", "x", "y", "position"),
)
OF_LINKS = (*DIMENSIONS, "alpha", "speed", "circuit", "label", "cost", "route", *METRICS)
# Tools put a node's or a link's own attributes into an object under one of these keys.
WRAPPERS = ("data", "attrs", "attributes", "properties", "metadata", "custom_fields")
DEEPEST_NESTING = 4
NAME_AND_UNIT = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]+)[)\]]\s*")

_unit_in_key = lru_cache(maxsize=1024)(unit_in_header)


class AttributeRow:
    """One node's or link's attributes, by the quantities that they hold.

    Attributes:
        place: The file and the place in it, with which an error begins.
        values: The attributes that have a value, and that the user did not dismiss.
        roles: For each quantity that was found, its key.
        chosen: The keys that `--column` names as a `group` or a `status`.
        amounts: For each quantity that has a dimension, its number and its unit.
        groups: The risk groups that the node or link is in.
        read: The keys that were read in some other way than through `roles`.
    """

    def __init__(
        self,
        attributes: Attributes,
        place: str,
        quantities: tuple[str, ...],
        columns: "ColumnChoices | None" = None,
    ) -> None:
        self.place = place
        self.values = {key: value for key, value in attributes.items() if _is_given(value)}
        self.chosen: dict[Any, str] = {}
        self.amounts: dict[str, tuple[float, Unit | None]] = {}
        self.groups: list[str] = []
        self.read: set[Any] = set()
        self._stated_units: dict[str, str] = {}
        self.roles: dict[str, Any] = {}
        if columns is not None:
            self.dismiss(attributes, columns)
            self._choose(attributes, columns, quantities)
        taken = {*self.chosen, *self.roles.values()}
        free_keys = tuple(key for key in self.values if key not in taken)
        self.roles = roles_of(free_keys, quantities) | self.roles

    def dismiss(self, attributes: Attributes, columns: "ColumnChoices") -> None:
        """Forget those of the row's `attributes` that `--column ignore=NAME` names."""
        for name in columns.chosen.get("ignore", ()):
            keys, _ = _keys_named(name, attributes, may_have_unit=False)
            for key in keys:
                columns.used.add(("ignore", name))
                self.values.pop(key, None)
        self.roles = {role: key for role, key in self.roles.items() if key in self.values}

    def _choose(
        self, attributes: Attributes, columns: "ColumnChoices", quantities: tuple[str, ...]
    ) -> None:
        """Take the attributes that `--column` names, whatever they are called."""
        for role, names in columns.chosen.items():
            if role not in (*quantities, "group", "status"):
                continue
            for name in names:
                keys, unit = _keys_named(name, attributes, may_have_unit=role in DIMENSIONS)
                for key in keys:
                    columns.used.add((role, name))
                    if key not in self.values:
                        continue
                    if role in quantities:
                        self.roles[role] = key
                        self._stated_units[role] = unit
                    else:
                        self.chosen[key] = role

    def get(self, quantity: str) -> Any:
        """Return the value of a quantity as the file has it, or None."""
        return self.values[self.roles[quantity]] if quantity in self.roles else None

    def text(self, quantity: str) -> str | None:
        """Return the value of a quantity as a name, or None."""
        value = self.get(quantity)
        return str(value).strip() if isinstance(value, str | int) else None

    def number(self, quantity: str) -> float | None:
        """Return the value of a quantity as a number, or None if the row lacks it."""
        value = self.get(quantity)
        return None if value is None else self._parse(quantity, value)

    def measure(self, graph: "AttributeRow") -> None:
        """Fill `amounts`. The attributes of the whole `graph` may give a unit.

        Raises:
            InputError: An amount is no number, or its unit is unknown.
        """
        for quantity in DIMENSIONS:
            value = self.get(quantity)
            if value is None:
                continue
            number, own_unit = split_amount(value) if isinstance(value, str) else (value, "")
            try:
                unit = self._unit(quantity, own_unit, graph)
            except InputError as error:
                key = str(self.roles[quantity])
                raise InputError(f"{self.place}: {key[:40]}: {error}") from None
            self.amounts[quantity] = self._parse(quantity, number), unit

    def _unit(self, quantity: str, own_unit: str, graph: "AttributeRow") -> Unit | None:
        """Look in the value, in `--column`, in the key, in a key beside it, and in the graph."""
        dimension = DIMENSIONS[quantity]
        if text := own_unit or self._stated_units.get(quantity):
            return parse_unit(text, dimension)
        if unit := _unit_in_key(str(self.roles[quantity]), dimension):
            return unit
        text = self.text(unit_role(quantity)) or graph.text(unit_role(quantity))
        return parse_unit(text, dimension) if text else None

    def converted_amounts(self) -> dict[str, Any]:
        """Return the amounts in Mbit/s, ms, km and hours, or as they are if they have no unit."""
        return {
            quantity: unit.convert(number) if unit else number
            for quantity, (number, unit) in self.amounts.items()
        }

    def pass_over_words(self, quantity: str) -> bool:
        """Forget a value that does not start as an amount does, and say if there was one."""
        if quantity not in self.roles or re.match(r"\s*\+?\.?\d", str(self.get(quantity))):
            return False
        del self.roles[quantity]
        return True

    def unread_keys(self) -> list[Any]:
        """Return the keys of the values that nothing has read."""
        read = {*self.roles.values(), *self.read}
        return [key for key in self.values if key not in read]

    def location(self, first: str, second: str) -> tuple[float, float] | None:
        """Return two quantities as coordinates, if the row has both."""
        x = self.number(first)
        y = self.number(second)
        return None if x is None or y is None else (x, y)

    def position(self) -> tuple[float, float] | None:
        """Return the coordinates in a list such as `pos`, or else those in `x` and `y`."""
        value = self.get("position")
        # Under these names a text is a place's name, and no coordinates.
        if isinstance(value, str | Mapping) or not hasattr(value, "__len__") or len(value) < 2:
            self.roles.pop("position", None)
            return self.location("x", "y")
        x, y, *_ = value
        return self._parse("x", x), self._parse("y", y)

    def route(self) -> str | tuple[str, ...]:
        """Return the route in the layer below, as a text or as a list of names.

        Any other value is left unread, as a `path` may hold the points of a drawn line.
        """
        value = self.get("route")
        if _is_name(value):
            return str(value)
        if isinstance(value, list | tuple) and all(_is_name(step) for step in value):
            return tuple(str(step).strip() for step in value)
        self.roles.pop("route", None)
        return ()

    def domain(self) -> str | None:
        """Return the provider's name or AS number. Any other value is left unread."""
        value = self.get("domain")
        if _is_name(value):
            return str(value)
        # pandas makes floats of a column of whole numbers that has gaps.
        if isinstance(value, float) and value.is_integer():
            return str(int(value))
        self.roles.pop("domain", None)
        return None

    def _parse(self, quantity: str, value: Any) -> float:
        try:
            return float(value)
        except (TypeError, ValueError, OverflowError):
            raise InputError(f"{self.place}: {quantity} is not a number: {value!r:.40}") from None


def flattened(attributes: Attributes, depth: int = 0) -> dict[Any, Any]:
    """Return the attributes with those of nested objects among them, named as `fibre.duct`."""
    flat = {}
    for key, value in attributes.items():
        if not isinstance(value, dict) or depth == DEEPEST_NESTING:
            flat[key] = value
            continue
        for inner_key, inner_value in flattened(value, depth + 1).items():
            if key in WRAPPERS and inner_key not in attributes and inner_key not in flat:
                flat[inner_key] = inner_value
            else:
                flat[f"{key}.{inner_key}"] = inner_value
    return flat


def _is_name(value: Any) -> bool:
    return isinstance(value, str | Integral) and not isinstance(value, bool)


def _is_given(value: Any) -> bool:
    if isinstance(value, str):
        return bool(value.strip())
    if isinstance(value, list | tuple | set | dict):
        return bool(value)
    return value is not None


def _keys_named(name: str, attributes: Attributes, may_have_unit: bool) -> tuple[list[Any], str]:
    """Return the keys that a name of `--column` means, and the unit that follows the name."""
    wanted = name.strip().casefold()
    keys = [key for key in attributes if str(key).strip().casefold() == wanted]
    with_unit = NAME_AND_UNIT.fullmatch(name)
    if keys or not may_have_unit or not with_unit:
        return keys, ""
    keys, _ = _keys_named(with_unit[1], attributes, may_have_unit=False)
    return keys, with_unit[2]
