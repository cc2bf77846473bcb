"""A provider's own policy, which runs on a substrate of what its domain has free."""

from functools import cache

from svne_framework import (
    InputError,
    Request,
    Substrate,
    SubstrateLink,
    SubstrateNode,
    View,
    Workload,
)
from svne_framework.batch import Engine, Policy, Step, plan
from svne_framework.reports import report_notes

from .territory import Territory

PREFERRED = "compact+adaptive"
BUILT_IN = "first-fit+shortest-path"


def parse_policies(text: str) -> dict[str | None, str]:
    """Read the option `broker.policy`, such as `greedy+hybrid,north=compact+adaptive`.

    Args:
        text: Policies, with commas between them. One without a domain holds for all the others.

    Returns:
        The name of a policy by domain, and under None that of all other domains.

    Raises:
        InputError: A policy is not NODE+LINK, is not installed, or is the broker itself.
    """
    policies: dict[str | None, str] = {}
    for entry in text.split(","):
        domain, _, name = entry.rpartition("=")
        parts = [part.strip() for part in name.split("+")]
        if not entry.strip():
            continue
        if len(parts) != 2 or "broker" in parts:
            raise InputError(
                f"broker.policy: expected a NODE+LINK other than the broker, got {name.strip()!r}"
            )
        name = "+".join(parts)
        try:
            look_up(name)
        except InputError as error:
            raise InputError(f"broker.policy: {error}") from None
        policies[domain.strip() or None] = name
    if None not in policies:
        policies[None] = _default_policy()
    return policies


@cache
def look_up(name: str) -> Policy:
    """Return the installed policy NODE+LINK of this `name`, without a recovery.

    Raises:
        InputError: There is no such policy.
    """
    (job,) = plan(None, [f"{name}+none"], [0])
    return job.policy


@cache
def _default_policy() -> str:
    try:
        look_up(PREFERRED)
    except InputError:
        report_notes([f"{PREFERRED} is not installed, so the providers use {BUILT_IN}"])
        return BUILT_IN
    return PREFERRED


def try_part(
    part: Request, policy: Policy, territory: Territory, view: View, room: list[float], seed: int
) -> tuple[Engine, Step]:
    """Embed a part in a copy of one domain, whose capacities are what is free now.

    Args:
        part: The request to embed. Each of its virtual nodes lists its candidates.
        policy: The provider's policy.
        territory: The domain. The copy has its sites and links in the same order.
        view: The whole network now.
        room: The bandwidth that may be taken on each link of the whole network.
        seed: The seed of the policy's random numbers.

    Returns:
        The engine that runs the copy, and the step that admitted or refused the part.
    """
    network = view.network
    nodes = []
    for site in territory.sites:
        resources = {kind: free.item(site) for kind, free in view.resources.items()}
        whole = network.physical.nodes[site]
        nodes.append(SubstrateNode(whole.id, view.cpu.item(site), whole.location, None, resources))
    links = []
    for position in territory.links:
        link = network.physical.links[position]
        free = room[position]
        # The policy's backup quota is a share of the whole link, and not of what is left of it.
        primary_room = policy.alpha * link.bandwidth - view.primary.item(position)
        alpha = min(1.0, max(0.0, primary_room) / free) if free else 1.0
        links.append(SubstrateLink(link.source, link.target, free, link.delay, alpha, link.id))
    substrate = Substrate(tuple(nodes), tuple(links), network.physical.coordinates)
    engine = Engine(Workload(substrate, ()), policy, seed)
    return engine, engine.admit(part)
