"""What each hook provides."""

from ..contract import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy
from ..painters import Painter
from ..readers import Reader

HOST = "svne-framework"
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
