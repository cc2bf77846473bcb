"""Which of a flow's detours are still of use."""

from ..contract import View
from ..model import Flow


def without_stale_detours(flow: Flow, view: View) -> Flow:
    """Drop the detours whose link has been repaired, and those that are cut themselves.

    Args:
        flow: A flow of a running request.
        view: The network as it is now.

    Returns:
        The flow with its other detours. If none is stale, this is the very object `flow`.
    """
    down = view.down_links
    links_of = view.network.cached_links_of
    useful = [
        detour
        for detour in flow.detours
        if detour.around in down and down.isdisjoint(links_of(detour.path))
    ]
    if len(useful) == len(flow.detours):
        return flow
    return flow.with_detours(tuple(useful))
