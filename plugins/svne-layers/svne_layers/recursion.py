"""The Python function behind `svne layer`: an embedded request becomes a substrate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from svne_framework import InputError, Request, Substrate, Workload, one_blas_thread
from svne_framework.batch import Engine, Input, Plugin, PolicyName, Progress, plan
from svne_framework.readers import suggest
from svne_framework.reports import Grounds
from svne_framework.toolkit import list_failures

from .circuits import Overlay
from .command import KINDS
from .risks import felt_failures, risk_groups


@dataclass(frozen=True)
class Layer:
    """A request as a network of its own, as `layer` returns it.

    Attributes:
        workload: The upper workload. It has the network, its risk groups, its failures and the
            lower workload's prices, but no requests.
        request: The id of the lower request.
        policy: The name of the lower policy.
        hosts: The id of the lower site that hosts each upper one.
        refused: The ids of the other lower requests that were refused.
        tried: How many lower links, sites and groups were made to fail.
        lower_failures: How many failures of the lower workload were replayed.
        grounds: The values that were drawn at random, and the parts of files that went unread.
    """

    workload: Workload
    request: str
    policy: str
    hosts: dict[str, str]
    refused: tuple[str, ...]
    tried: int
    lower_failures: int
    grounds: Grounds

    def to_dict(self) -> dict[str, Any]:
        """Return what `svne layer --json` prints, but for the name of the output file."""
        substrate = self.workload.substrate
        groups = []
        for name, circuits in substrate.groups.items():
            details = substrate.group_details.get(name)
            sites = details.nodes if details else ()
            groups.append({"name": name, "links": list(circuits), "nodes": list(sites)})
        return {
            "request": self.request,
            "policy": self.policy,
            "hosts": self.hosts,
            "refused": list(self.refused),
            "nodes": len(substrate.nodes),
            "links": len(substrate.links),
            "tried": self.tried,
            "groups": groups,
            "lower_failures": self.lower_failures,
            "failures": len(self.workload.failures),
            "drawn": self.grounds.to_list(),
            "unread": self.grounds.unread_to_list(),
        }


@one_blas_thread()
def layer(
    source: Input,
    policy: PolicyName | None = None,
    *,
    request: str | None = None,
    each: Iterable[str] = (),
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    progress: Progress | None = None,
) -> Layer:
    """Embed a workload's requests, and turn one of them into the substrate of a new workload.

    As in `embed`, the requests are placed together, in order of arrival, and none leaves.

    Args:
        source: The lower workload, as for `run`.
        policy: What places and recovers the lower requests; by default `greedy+hybrid`.
        request: The id of the request to turn into a substrate; by default the only one.
        each: The lower failures that become risk groups: any of `link`, `node` and `group`. By
            default all three do.
        alpha: Each lower link's share for primary flows.
        paths: The path selector.
        seed: The seed of all that is drawn.
        settings: Scenario keys and strategies' options, as `--set` takes them.
        plugins: Further plugins, as modules or files.
        progress: Is told how many of how many failures have been tried.

    Returns:
        The layer, whose `workload` can be saved, run or layered again.

    Raises:
        InputError: If a file or an argument is wrong, or the policy refuses the request.
    """
    kinds = _kinds_to_try(each)
    (job,) = plan(
        source,
        None if policy is None else [policy],
        [seed],
        alpha=alpha,
        paths=paths,
        settings=settings,
        plugins=plugins,
        own_demands=True,
    )
    built = job.build()
    lower = built.workload
    chosen = _chosen_request(lower, request, job.source)

    # The requests are admitted here, so that the engine has only the failures left to play.
    engine = Engine(replace(lower, requests=()), job.policy, seed)
    refused = []
    for arriving in sorted(lower.requests, key=lambda request: request.arrival):
        rejection = engine.admit(arriving).rejection
        if rejection and arriving is chosen:
            raise InputError(
                f"{job.source}: {job.policy.name} refuses the request {chosen.id!r} "
                f"({rejection.cause}); `svne embed` tells what to change"
            )
        if rejection:
            refused.append(arriving.id)

    network = engine.view.network
    embedding = engine.view.embeddings[chosen.id]
    overlay = Overlay(embedding, network)
    contingencies = [failure for kind in kinds for failure in list_failures(network, kind)]
    groups, group_details = risk_groups(engine, overlay, contingencies, built.rated, progress)
    substrate = Substrate(
        nodes=overlay.sites,
        links=overlay.circuits,
        coordinates=lower.substrate.coordinates,
        groups=groups,
        group_details=group_details,
        units=lower.substrate.units,
    )
    failures = felt_failures(engine, overlay, horizon=chosen.arrival + chosen.lifetime)
    hosts = zip(chosen.nodes, embedding.allocation.hosts, strict=True)
    return Layer(
        workload=Workload(substrate, (), failures, lower.economics),
        request=chosen.id,
        policy=job.policy.name,
        hosts={node.id: network.ids[host] for node, host in hosts},
        refused=tuple(refused),
        tried=len(contingencies),
        lower_failures=len(lower.failures),
        grounds=Grounds.of(lower, built.drawn, built.notes),
    )


def _kinds_to_try(each: Iterable[str]) -> list[str]:
    """Check the kinds of failure that were asked for. None stands for all."""
    asked = [each] if isinstance(each, str) else list(each)
    if not set(asked) <= set(KINDS):
        raise InputError(f"each: expected any of {', '.join(KINDS)}, got {asked}")
    return [kind for kind in KINDS if kind in asked or not asked]


def _chosen_request(workload: Workload, wanted: str | None, source: str) -> Request:
    """Return the request with the id `wanted`, or else the only one."""
    by_id = {request.id: request for request in workload.requests}
    if not by_id:
        raise InputError(f"{source}: it has no requests; give one with --requests FILE")
    if wanted is None:
        first = workload.requests[0]
        if len(by_id) > 1:
            advice = f"choose one with --request, such as {first.id!r}"
            raise InputError(f"{source}: it has {len(by_id):,} requests; {advice}")
        return first
    if wanted not in by_id:
        raise InputError(f"{source}: there is no request {wanted!r}{suggest(wanted, by_id)}")
    return by_id[wanted]
