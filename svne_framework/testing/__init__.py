"""For plugin authors: the conformance checks, and a view to call a strategy with."""

from .checks import Check, conformance_checks, parametrize_with_checks
from .names import names_in_use
from .situations import situation

__all__ = ["Check", "conformance_checks", "names_in_use", "parametrize_with_checks", "situation"]
