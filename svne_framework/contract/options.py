"""Typed options, declared on a strategy's class."""

import inspect
import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_origin

import msgspec

T = TypeVar("T")


@dataclass(frozen=True)
class Option:
    """One option of a strategy.

    Attributes:
        default: Its value unless the user sets another.
        help: What it does, in a few words.
        minimum: The least number that it takes, if there is one.
        maximum: The greatest number that it takes, if there is one.
        type: The type of its values, which `options_of` takes from the class's annotation.
        limits: The constraints of that annotation, if it is `Annotated` with any.
    """

    default: Any
    help: str
    minimum: float | None = None
    maximum: float | None = None
    type: Any = None
    limits: tuple[msgspec.Meta, ...] = ()

    @property
    def type_name(self) -> str:
        """The option's type in words, such as `int` or `fast | exact`."""
        if get_origin(self.type) is Literal:
            return " | ".join(map(str, get_args(self.type)))
        if isinstance(self.type, type):
            return self.type.__name__
        return str(self.type)

    def parse(self, value: object) -> Any:
        """Return `value` in the option's type. It may be text from the command line.

        Raises:
            ValueError: The option does not take this value. The message says what it expects.
        """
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
    """Declare an option in the body of a strategy's class.

        k: int = option(8, "paths for a pair of nodes", minimum=1)

    Users set it with `--set NAME.k=16`, where NAME is the strategy's `name`, and the strategy
    reads `self.k`. The annotation gives the option's type, and a `Literal` lists its choices.

    Args:
        default: The value unless the user sets another. Without an annotation, it gives the type.
        help: What the option does, for `svne list-plugins`.
        minimum: The least number that the user may set.
        maximum: The greatest number that the user may set.

    Returns:
        The declaration, which each instance of the strategy replaces with the value.
    """
    return cast(T, Option(default, help, minimum, maximum))


def options_of(strategy: type) -> dict[str, Option]:
    """Return the options that the class `strategy` declares or inherits, with their types."""
    options: dict[str, Option] = {}
    for owner in reversed(strategy.__mro__):
        for name, value in vars(owner).items():
            if isinstance(value, Option):
                annotations = inspect.get_annotations(owner, eval_str=True)
                options[name] = _with_type(value, annotations.get(name, type(value.default)))
            elif name in options:  # A subclass gives an inherited option another default.
                options[name] = replace(options[name], default=value)
    return options


def _with_type(declared: Option, annotation: Any) -> Option:
    if get_origin(annotation) is not Annotated:
        return replace(declared, type=annotation, limits=())
    value_type, *metadata = get_args(annotation)
    limits = tuple(item for item in metadata if isinstance(item, msgspec.Meta))
    return replace(declared, type=value_type, limits=limits)
