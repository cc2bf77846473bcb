"""Typed options, declared on a strategy's class."""

import inspect
import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin

import msgspec

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """One option of a strategy."""

    default: Any
    help: str
    minimum: float | None = None
    maximum: float | None = None
    type: Any = None
    limits: tuple[msgspec.Meta, ...] = ()

    @property
    def type_name(self) -> str:
        """The type as `list-plugins` prints it."""
        if get_origin(self.type) is Literal:
            return " | ".join(map(str, get_args(self.type)))
        return self.type.__name__ if isinstance(self.type, type) else str(self.type)

    def parse(self, value: object) -> Any:
        """The value in the option's type. Raises ValueError with what was expected."""
        try:
            parsed = msgspec.convert(value, self.type, strict=False)
        except msgspec.ValidationError:
            raise ValueError(f"expected {self.type_name}, got {value!r}") from None
        for limit in self.limits:
            try:
                msgspec.convert(parsed, Annotated[self.type, limit])
            except msgspec.ValidationError as error:
                raise ValueError(f"expected {limit.description or error}, got {value!r}") from None
        if isinstance(parsed, int | float):
            if not math.isfinite(parsed):
                raise ValueError(f"expected a finite number, got {value!r}")
            if self.minimum is not None and parsed < self.minimum:
                raise ValueError(f"must be at least {self.minimum:g}, got {value!r}")
            if self.maximum is not None and parsed > self.maximum:
                raise ValueError(f"must be at most {self.maximum:g}, got {value!r}")
        return parsed


def option(
    default: T, help: str = "", *, minimum: float | None = None, maximum: float | None = None
) -> T:
    """Declare an option, as in `k: int = option(8, "paths a pair", minimum=1)`.

    Users set it with `--set NAME.k=16`, and the strategy reads `self.k`.
    """
    return cast(T, Option(default, help, minimum, maximum))


def options_of(strategy: type) -> dict[str, Option]:
    """The options that a class declares or inherits, with their types resolved."""
    found: dict[str, Option] = {}
    for owner in reversed(strategy.__mro__):
        for name, value in vars(owner).items():
            if isinstance(value, Option):
                hints = inspect.get_annotations(owner, eval_str=True)
                hint = hints.get(name, type(value.default))
                kind, *marks = get_args(hint) if get_origin(hint) is Annotated else (hint,)
                limits = tuple(mark for mark in marks if isinstance(mark, msgspec.Meta))
                found[name] = replace(value, type=kind, limits=limits)
            elif name in found:
                found[name] = replace(found[name], default=value)
    return found
