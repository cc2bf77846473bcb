"""What each hook provides, and which of the project's plugins has which name."""

from ..picture import Painter
from ..readers import Reader
from ..strategies import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy

NODE, LINK, PATHS, RECOVERY = STRATEGY_HOOKS = (
    "svne_node_embedders",
    "svne_link_embedders",
    "svne_path_selectors",
    "svne_recovery_policies",
)
READERS, PAINTERS, COMMANDS = "svne_readers", "svne_painters", "svne_commands"
ROLES: dict[str, tuple[str, type]] = {
    NODE: ("node embedder", NodeEmbedder),
    LINK: ("link embedder", LinkEmbedder),
    PATHS: ("path selector", PathSelector),
    RECOVERY: ("recovery", RecoveryPolicy),
    READERS: ("reader", Reader),
    PAINTERS: ("painter", Painter),
    COMMANDS: ("command", object),
}
# The project's own plugins, so that naming one that is absent says how to get it.
KNOWN = {
    NODE: {"greedy": "greedy", "compact": "compact", "exact": "exact"}
    | dict.fromkeys(("dvine", "dvine-lb", "rvine"), "dvine")
    | dict.fromkeys(("grc", "noderank", "nrm"), "ranking"),
    LINK: {name: name for name in ("hybrid", "proactive", "blind", "adaptive", "exact")}
    | {"shared": "adaptive"},
    COMMANDS: dict.fromkeys(("sweep", "report"), "experiments"),
}
KNOWN[RECOVERY] = {name: plugin for name, plugin in KNOWN[LINK].items() if name != "exact"}


def install_hint(plugin: str | None = None) -> str:
    """The command that installs one of the project's plugins, or all. None is on an index."""
    target = f"./plugins/svne-{plugin}" if plugin else '".[standard]"'
    return f"in a checkout of svne, run: pip install {target}"
