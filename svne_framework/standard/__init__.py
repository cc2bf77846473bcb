"""The project's own plugins and policies by name, which the kernel does not know."""

from collections.abc import Iterable

from ..registry import COMMANDS, LINK, NODE, READERS, RECOVERY, Directory, Plugin, Registry

PAPER = tuple(
    f"{n}+{link}" for link in ("hybrid", "proactive", "blind") for n in ("greedy", "dvine")
)
BEST = "compact+adaptive"
BUILT_IN = "first-fit+shortest-path"

# Each plugin's names, so that naming one that is absent says how to get it.
PROVIDES: dict[str, dict[str, tuple[str, ...]]] = {
    "greedy": {NODE: ("greedy",)},
    "dvine": {NODE: ("dvine", "dvine-lb", "rvine")},
    "ranking": {NODE: ("grc", "noderank", "nrm")},
    "search": {NODE: ("genetic", "swarm", "mcts")},
    "compact": {NODE: ("compact",)},
    "exact": {NODE: ("exact",), LINK: ("exact",)},
    "hybrid": dict.fromkeys((LINK, RECOVERY), ("hybrid",)),
    "proactive": dict.fromkeys((LINK, RECOVERY), ("proactive",)),
    "blind": dict.fromkeys((LINK, RECOVERY), ("blind",)),
    "adaptive": dict.fromkeys((LINK, RECOVERY), ("adaptive", "shared")),
    "protection": dict.fromkeys((LINK, RECOVERY), ("simple", "pooled")),
    "planning": {COMMANDS: ("plan",)},
    "gym": {NODE: ("random-hosts",)},
    "formats": {READERS: ("csv",)},
    "experiments": {COMMANDS: ("sweep", "report")},
}
KNOWN: dict[str, dict[str, str]] = {}
"""By hook and name, the distribution."""
for _plugin, _hooks in PROVIDES.items():
    for _hook, _names in _hooks.items():
        KNOWN.setdefault(_hook, {}).update(dict.fromkeys(_names, f"svne-{_plugin}"))


def install_hint(distribution: str | None = None) -> str:
    """The command that installs one of the project's plugins, or all. None is on an index."""
    target = f"./plugins/{distribution}" if distribution else '".[standard]"'
    return f"in a checkout of svne, run: pip install {target}"


def open_registry(plugins: Iterable[Plugin] = ()) -> Registry:
    """What is installed now, and `plugins`."""
    return Registry(Directory(KNOWN, install_hint, PAPER[0]), plugins)
