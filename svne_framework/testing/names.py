"""Which names a new plugin cannot have."""

from ..standard import KNOWN, PROVIDES, open_registry


def names_in_use(hook: str) -> set[str]:
    """Return the names that a new plugin should not take.

    Args:
        hook: The hook that the plugin implements, such as "svne_node_embedders".

    Returns:
        The names that installed plugins and the project's own list under that hook, and the NAME
        of each of the project's distributions svne-NAME.

    Raises:
        KeyError: There is no such hook.
    """
    installed = open_registry().entries[hook]
    return {"framework", *PROVIDES, *KNOWN.get(hook, ()), *installed}
