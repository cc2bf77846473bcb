"""The report of `svne embed`."""

from collections.abc import Sequence

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from svne_framework import Embedding, Network, Request
from svne_framework.reports import (
    amount,
    bar,
    count,
    heading,
    literal,
    new_table,
)

from .layout import Layout, flows_by_link
from .naming import path_name, unit_details
from .refusal import Refusal

FULLEST = 8


def layout_report(layout: Layout, chosen: str | None, top: int) -> list[RenderableType]:
    """Up to `top` placed requests and as many refused ones, the fullest links, and the verdict."""
    view, network, policy = layout.view, layout.view.network, layout.policy
    placed = f"{len(view.embeddings):,} of {count(len(layout.requests), 'request')} placed"
    details = [layout.workload, f"α = {policy.alpha:g}", *unit_details(network)]
    parts: list[RenderableType] = [heading(policy.name, details)]
    wanted = [request for request in layout.requests if chosen in (None, request.id)]
    accepted = [view.embeddings[r.id] for r in wanted if r.id in view.embeddings][:top]
    refused = [request for request in wanted if request.id in layout.refusals][:top]
    parts += [_placed(embedding, network) for embedding in accepted]
    parts += [_refused(request, layout.refusals[request.id], network) for request in refused]
    if hidden := len(wanted) - len(accepted) - len(refused):
        parts.append(literal(f"… and {hidden:,} more: see --top, --request or --json.", "dim"))
    table, shares = (
        new_table("Fullest links", ">Load", ">Capacity", ">Used", ""),
        layout.utilisation,
    )
    for link in layout.fullest()[:FULLEST]:
        table.add_row(
            literal(network.link_name(link)),
            amount(view.primary[link] + view.backup[link]),
            amount(network.bandwidth[link]),
            f"{100 * shares[link]:.0f} %",
            bar(shares[link], 1.0, 20),
        )
    verdict = literal(f"{placed} {layout.grounds.clause}".rstrip() + ".", "bold")
    return [*parts, table, verdict] if table.rows else [*parts, verdict]


def _placed(embedding: Embedding, network: Network) -> RenderableType:
    request = embedding.request
    hosts = {n.id: host for n, host in zip(request.nodes, embedding.allocation.hosts, strict=True)}
    table = new_table("Link", ">Bandwidth", ">Share", ">Delay", "Path")
    for link, flows in zip(request.links, flows_by_link(embedding), strict=True):
        for position, flow in enumerate(flows):
            table.add_row(
                literal("" if position else f"{link.source}–{link.target}"),
                amount(flow.bandwidth),
                f"{100 * flow.bandwidth / (link.bandwidth or 1.0):.0f} %",
                amount(network.delay_of(flow.path)),
                literal(
                    path_name(network, flow.path[0], network.links_of(flow.path))
                    + " (standby)" * (flow.role == "backup")
                ),
            )
    seats = literal(f"Hosts: {_seats(hosts, network)}")
    return _entry(request, literal("placed", "green"), [seats, table] if table.rows else [seats])


def _refused(request: Request, refusal: Refusal, network: Network) -> RenderableType:
    lines = [f"Tried: {_seats(refusal.hosts, network)}"] if refusal.hosts else []
    lines += [
        text[0].upper() + text[1:] + "." for text in refusal.advice or [refusal.detail] if text
    ]
    return _entry(request, literal(f"refused ({refusal.cause})", "red"), [*map(literal, lines)])


def _seats(hosts: dict[str, int], network: Network) -> str:
    labels = network.labels
    return ", ".join(n if n == labels[h] else f"{n} on {labels[h]}" for n, h in hosts.items())


def _entry(request: Request, verdict: Text, body: Sequence[RenderableType]) -> RenderableType:
    title = heading(request.id).append(": ").append_text(verdict)
    return Group(title, Padding(Group(*body), (0, 0, 0, 2)))
