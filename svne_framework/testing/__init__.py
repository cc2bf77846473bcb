"""For plugin authors: the conformance checks, and a view to call a strategy with."""

from .checks import Check, conformance_checks, parametrize_with_checks
from .situations import situation

__all__ = ["Check", "conformance_checks", "parametrize_with_checks", "situation"]
