"""The names of the hooks, and the kind of thing that each one provides."""

from typing import NamedTuple

from ..contract import LinkEmbedder, NodeEmbedder, PathSelector, RecoveryPolicy
from ..painters import Painter
from ..readers import Reader

HOST = "svne-framework"
"""The name of the host's own distribution."""

NODE = "svne_node_embedders"
LINK = "svne_link_embedders"
PATHS = "svne_path_selectors"
RECOVERY = "svne_recovery_policies"
READERS = "svne_readers"
PAINTERS = "svne_painters"
COMMANDS = "svne_commands"
STRATEGY_HOOKS = (NODE, LINK, PATHS, RECOVERY)


class Role(NamedTuple):
    """What messages call the things that a hook provides, and the class that they derive from."""

    title: str
    base: type


ROLES: dict[str, Role] = {
    NODE: Role("node embedder", NodeEmbedder),
    LINK: Role("link embedder", LinkEmbedder),
    PATHS: Role("path selector", PathSelector),
    RECOVERY: Role("recovery", RecoveryPolicy),
    READERS: Role("reader", Reader),
    PAINTERS: Role("painter", Painter),
    COMMANDS: Role("command", object),  # not click.Command, so that click need not load
}
