"""For plugin authors' tests."""

from .situations import situation

__all__ = ["situation"]
