"""Which names a new plugin cannot have."""

from ..standard import KNOWN, PROVIDES, open_registry


def names_in_use(hook: str) -> set[str]:
    """A hook's names, installed or the project's own, and each NAME of its svne-NAME."""
    return {"framework", *PROVIDES, *KNOWN.get(hook, ()), *open_registry().entries[hook]}
