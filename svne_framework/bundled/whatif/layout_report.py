"""Lays out the report of `svne embed`."""

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from svne_framework import Embedding, Network, Request
from svne_framework.reports import amount, bar, count, heading, literal, new_table

from .layout import Layout, chain_delays, flows_by_link
from .naming import inside_name, path_name, unit_details
from .refusal import Refusal

MOST_LINKS_LISTED = 8
BAR_WIDTH = 20


def layout_report(layout: Layout, chosen: str | None, top: int) -> list[RenderableType]:
    """Lay out the placed requests, the refused ones, the fullest links and the verdict.

    Args:
        layout: What was found.
        chosen: The id of the one request to show; None for all.
        top: How many placed requests to show, and how many refused ones.
    """
    embeddings = layout.view.embeddings
    network = layout.view.network
    details = [layout.workload, f"α = {layout.policy.alpha:g}", *unit_details(network)]
    parts: list[RenderableType] = [heading(layout.policy.name, details)]

    wanted = [request for request in layout.requests if chosen in (None, request.id)]
    placed = [request for request in wanted if request.id in embeddings][:top]
    refused = [request for request in wanted if request.id in layout.refusals][:top]
    parts += [_placed(embeddings[request.id], network) for request in placed]
    parts += [_refused(request, layout.refusals[request.id], network) for request in refused]
    hidden = len(wanted) - len(placed) - len(refused)
    if hidden:
        parts.append(literal(f"… and {hidden:,} more: see --top, --request or --json.", "dim"))

    links = _fullest_links(layout)
    if links.rows:
        parts.append(links)
    verdict = f"{len(embeddings):,} of {count(len(layout.requests), 'request')} placed"
    if layout.grounds.clause:
        verdict += f" {layout.grounds.clause}"
    parts.append(literal(f"{verdict}.", "bold"))
    return parts


def _fullest_links(layout: Layout) -> Table:
    view = layout.view
    utilisation = layout.utilisation
    table = new_table("Fullest links", ">Load", ">Capacity", ">Used", "")
    for link in layout.fullest()[:MOST_LINKS_LISTED]:
        table.add_row(
            literal(view.network.link_name(link)),
            amount(view.primary[link] + view.backup[link]),
            amount(view.network.bandwidth[link]),
            f"{100 * utilisation[link]:.0f} %",
            bar(utilisation[link], 1.0, BAR_WIDTH),
        )
    return table


def _placed(embedding: Embedding, network: Network) -> RenderableType:
    request = embedding.request
    table = new_table("Link", ">Bandwidth", ">Share", ">Delay", "Path")
    ends = request.ends(embedding.allocation.hosts)
    for index, flows in enumerate(flows_by_link(embedding)):
        link = request.links[index]
        label = f"{link.source}–{link.target}"
        source, target = ends[index]
        if source == target:
            inside = literal(inside_name(network, source))
            table.add_row(literal(label), amount(link.bandwidth), "100 %", "0", inside)
        for flow in flows:
            path = path_name(network, flow.path[0], network.links_of(flow.path))
            if flow.role == "backup":
                path += " (standby)"
            table.add_row(
                literal(label),
                amount(flow.bandwidth),
                f"{100 * flow.bandwidth / (link.bandwidth or 1.0):.0f} %",
                amount(network.delay_of(flow.path)),
                literal(path),
            )
            label = ""  # only a link's first row names it

    node_ids = [node.id for node in request.nodes]
    hosts = dict(zip(node_ids, embedding.allocation.hosts, strict=True))
    body: list[RenderableType] = [literal(f"Hosts: {_list_hosts(hosts, network)}")]
    for chain, delay in chain_delays(embedding, network):
        taken = f"delay {amount(delay)} of at most {amount(chain.max_delay)}"
        body.append(literal(f"Chain {' → '.join(chain.nodes)}: {taken}"))
    if table.rows:
        body.append(table)
    return _entry(request, literal("placed", "green"), body)


def _refused(request: Request, refusal: Refusal, network: Network) -> RenderableType:
    body = []
    if refusal.hosts:
        body.append(literal(f"Tried: {_list_hosts(refusal.hosts, network)}"))
    for text in refusal.advice or [refusal.detail]:
        if text:
            body.append(literal(f"{text[0].upper()}{text[1:]}."))
    return _entry(request, literal(f"refused ({refusal.cause})", "red"), body)


def _list_hosts(hosts: dict[str, int], network: Network) -> str:
    """Write `web on Paris, Lyon`. A virtual node that has its host's name is named once."""
    phrases = []
    for node_id, host in hosts.items():
        site = network.labels[host]
        phrases.append(site if node_id == site else f"{node_id} on {site}")
    return ", ".join(phrases)


def _entry(request: Request, verdict: Text, body: Sequence[RenderableType]) -> RenderableType:
    title = heading(request.id).append(": ").append_text(verdict)
    return Group(title, Padding(Group(*body), (0, 0, 0, 2)))
