"""Which of a flow's detours are still of use."""

from ..contract import View
from ..model import Flow


def without_stale_detours(flow: Flow, view: View) -> Flow:
    """Drop the detours whose link is repaired, and those that are themselves cut.

    Returns `flow` itself if there are none.
    """
    down, links_of = view.down_links, view.network.cached_links_of
    live = [d for d in flow.detours if d.around in down and down.isdisjoint(links_of(d.path))]
    return flow if len(live) == len(flow.detours) else flow.with_detours(tuple(live))
