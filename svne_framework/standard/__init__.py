"""The project's own plugins and policies by name, which the kernel does not know."""

from collections.abc import Iterable

from ..registry import COMMANDS, LINK, NODE, READERS, RECOVERY, Directory, Plugin, Registry

PAPER = (
    "greedy+hybrid",
    "dvine+hybrid",
    "greedy+proactive",
    "dvine+proactive",
    "greedy+blind",
    "dvine+blind",
)
"""The six policies of the paper."""
BEST = "compact+adaptive"
"""The policy that `svne compare` runs beside the paper's."""
BUILT_IN = "first-fit+shortest-path"
"""The policy that runs when no plugin is installed."""

# Each plugin's names, so that naming one that is absent says how to get it.
PROVIDES: dict[str, dict[str, tuple[str, ...]]] = {
    "greedy": {NODE: ("greedy",)},
    "dvine": {NODE: ("dvine", "dvine-lb", "rvine")},
    "ranking": {NODE: ("grc", "noderank", "nrm")},
    "search": {NODE: ("genetic", "swarm", "mcts")},
    "compact": {NODE: ("compact",)},
    "exact": {NODE: ("exact",), LINK: ("exact",)},
    "hybrid": {LINK: ("hybrid",), RECOVERY: ("hybrid",)},
    "proactive": {LINK: ("proactive",), RECOVERY: ("proactive",)},
    "blind": {LINK: ("blind",), RECOVERY: ("blind",)},
    "adaptive": {LINK: ("adaptive", "shared"), RECOVERY: ("adaptive", "shared")},
    "protection": {LINK: ("simple", "pooled", "assured"), RECOVERY: ("simple", "pooled")},
    "domains": {NODE: ("broker",), LINK: ("broker",), RECOVERY: ("broker",)},
    "layers": {LINK: ("connected",)},
    "planning": {COMMANDS: ("plan",)},
    "gym": {NODE: ("random-hosts",)},
    "formats": {READERS: ("csv",)},
    "experiments": {COMMANDS: ("sweep", "report")},
}


def _distributions_by_hook_and_name() -> dict[str, dict[str, str]]:
    distributions: dict[str, dict[str, str]] = {}
    for plugin, names_by_hook in PROVIDES.items():
        for hook, names in names_by_hook.items():
            for name in names:
                distributions.setdefault(hook, {})[name] = f"svne-{plugin}"
    return distributions


KNOWN = _distributions_by_hook_and_name()
"""The distribution that provides each standard name, by hook and name."""


def install_hint(distribution: str | None = None) -> str:
    """Say how to install one of the project's plugins, or all of them. None is on an index."""
    target = f"./plugins/{distribution}" if distribution else '".[standard]"'
    return f"in a checkout of svne, run: pip install {target}"


def open_registry(plugins: Iterable[Plugin] = ()) -> Registry:
    """Return a registry of the plugins that are installed now, and of the given `plugins`."""
    directory = Directory(homes=KNOWN, install_hint=install_hint, example=PAPER[0])
    return Registry(directory, plugins)
