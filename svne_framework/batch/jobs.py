"""A job is one run as a value: it can be described, sent to another process and run there."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..contract import Network
from ..inputs.ask import Input
from ..inputs.complete import Completed
from ..inputs.join import Blueprint
from ..inputs.notes import report_notes
from ..inputs.pipeline import build, open_input
from ..inputs.scenario import KEYS, relative_to, split_settings
from ..model import Failure, Workload
from ..model.errors import InputError
from ..model.limits import within_limit
from ..registry import Plugin
from ..registry.policy import Policy, PolicyName, classes_in, installed, resolve
from ..simulation.result import Result
from ..simulation.simulate import simulate
from ..standard import BUILT_IN, install_hint, open_registry

if TYPE_CHECKING:
    from .identity import Identity


@dataclass(frozen=True)
class Job:
    """A policy on the workload of one seed. It carries its input, so it needs no file."""

    blueprint: Blueprint
    policy: Policy
    seed: int

    @property
    def source(self) -> str:
        """What reports call the input."""
        return self.blueprint.name

    def workload(self, failures: bool = True) -> Workload:
        """Build the workload, and log what was merged, dropped or drawn for it."""
        return self.build(failures).workload

    def build(self, failures: bool = True, quiet: bool = False) -> Completed:
        """As `workload`, with its `notes` and what was `drawn`. If `quiet`, it logs nothing."""
        built = build(self.blueprint, self.seed, failures)
        if not failures and {*self.blueprint.settings.under("failures")} - {"failures.rates"}:
            cause = "its own failures are left out, so the `failures` settings have no effect"
            built.notes.append(cause)
        built.notes.extend(_bridge_notes(built.workload))
        report_notes(f"{self.blueprint.name}: {note}" for note in built.notes if not quiet)
        return built

    def identity(self) -> "Identity":
        """Its policy's code and data, as they are now."""
        from .identity import identity_of

        return identity_of(self.policy)

    def describe(self, identity: "Identity | None" = None) -> dict[str, Any]:
        """All that the result depends on, ready for JSON: equal descriptions, equal results.

        The jobs of one policy can share an `identity`, which saves looking at its files again.
        """
        policy, identity = self.policy, identity or self.identity()
        return self.blueprint.description | {
            "policy": policy.name,
            "paths": policy.paths,
            "alpha": policy.alpha,
            "seed": self.seed,
            "options": dict(policy.options),
            "versions": policy.versions,
            "code": identity.code,
            **({"data": identity.data} if identity.data else {}),
        }

    def run(self) -> Result:
        """Run it in this process."""
        return simulate(build(self.blueprint, self.seed).workload, self.policy, self.seed)


def plan(
    source: Input,
    policies: Sequence[PolicyName] | None,
    seeds: int | Iterable[int] | None,
    *,
    alpha: float | None = None,
    paths: str | type = "k-shortest",
    settings: Mapping[str, Any] | None = None,
    plugins: Iterable[Plugin] = (),
    defaults: Sequence[str] = ("greedy+hybrid",),
    folder: str | os.PathLike[str] | None = None,
    quick: bool = True,
    own_demands: bool = False,
    series: bool = False,
) -> list[Job]:
    """A job for each policy and seed, after checking every name, setting and file.

    Without `policies`, those of `defaults` that are installed run. `seeds` is a count or a list;
    left out, it is three where the seed draws the requests, and one where a file has them.
    Files that `settings` name are sought in `folder` first. Unless `quick`, requests that are
    drawn number 1,000 by default, as in a scenario file. With `own_demands`, a network file's
    demands are its requests, unless the settings name or describe others. Several traffic
    matrices are an error unless `series` is set. Then `Job.build` gives them as its `series`, and
    the workload has each demand at its peak.
    """
    policies = [policies] if isinstance(policies, str) else policies
    registry = open_registry([*plugins, *classes_in([*(policies or ()), paths])])
    report_notes(f"plugin {f.plugin} is broken and left out: {f.cause}" for f in registry.broken)
    if not policies:
        policies = installed(defaults, registry)
        if len(policies) < len(defaults):
            using = "some policies are left out" if policies else f"using the built-in {BUILT_IN}"
            report_notes([f"{using}; for the rest, {install_hint()}"])
    scenario, options = split_settings(settings or {})
    resolved = resolve(
        policies or [BUILT_IN], registry, alpha=alpha, paths=paths, options=options, other_keys=KEYS
    )
    blueprint = open_input(
        source, relative_to(Path(folder or ""), scenario), registry, quick, own_demands, series
    )
    chosen = checked_seeds((1 if blueprint.has_requests else 3) if seeds is None else seeds)
    unique = {policy.name: policy for policy in resolved}
    return [Job(blueprint, policy, seed) for policy in unique.values() for seed in chosen]


def _bridge_notes(workload: Workload) -> list[str]:
    """Says so if failures fall on links that no policy can protect."""
    if not workload.failures:
        return []
    network, links = Network(workload.substrate), workload.substrate.links
    if not (bridges := network.bridges):
        return []
    cuts = sum(
        not bridges.isdisjoint(network.taken_down(Failure(0, 0, failure.links))[0])
        for failure in workload.failures
    )
    return [
        f"bridges, which no detour or backup can protect: {len(bridges):,} of {len(links):,} "
        f"links, cut by {cuts:,} of {len(workload.failures):,} failures"
    ]


def checked_seeds(seeds: int | Iterable[int]) -> list[int]:
    """A count of seeds, or a list of them, as a list."""
    if isinstance(seeds, int):
        within_limit(seeds, "runs", "seeds")
    chosen = list(range(seeds) if isinstance(seeds, int) else dict.fromkeys(seeds))
    if not chosen or not all(hasattr(seed, "__index__") and 0 <= seed < 2**63 for seed in chosen):
        raise InputError(f"seeds: expected whole numbers from 0 up, got {seeds!r}")
    return list(map(int, chosen))
