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
from ..registry import Plugin, Registry
from ..registry.policy import Policy, PolicyName, classes_in, installed, resolve
from ..simulation.result import Result
from ..simulation.simulate import simulate
from ..standard import BUILT_IN, install_hint, open_registry

if TYPE_CHECKING:
    from .identity import Identity


@dataclass(frozen=True)
class Job:
    """A policy on the workload of one seed. It carries its input, so it needs no file.

    Attributes:
        blueprint: The input as it was read, from which each seed's workload is built.
        policy: The strategies, with their options.
        seed: The seed of all that is drawn, for the workload and by the strategies.
    """

    blueprint: Blueprint
    policy: Policy
    seed: int

    @property
    def source(self) -> str:
        """The name that reports give the input."""
        return self.blueprint.name

    def workload(self, failures: bool = True) -> Workload:
        """Build the workload, and log what was merged, dropped or drawn for it.

        Args:
            failures: Whether the workload gets its failures.

        Returns:
            The workload of this job's seed.

        Raises:
            InputError: If the input and the settings do not make a valid workload.
        """
        return self.build(failures).workload

    def build(self, failures: bool = True, quiet: bool = False) -> Completed:
        """Build the workload, with an account of how it was made.

        Args:
            failures: Whether the workload gets its failures.
            quiet: Whether to keep the notes out of the log.

        Returns:
            A record of the `workload`, the `notes` on it and what was `drawn` for it.

        Raises:
            InputError: If the input and the settings do not make a valid workload.
        """
        built = build(self.blueprint, self.seed, failures)
        if not failures:
            unused_settings = set(self.blueprint.settings.under("failures")) - {"failures.rates"}
            if unused_settings:
                built.notes.append(
                    "its own failures are left out, so the `failures` settings have no effect"
                )
        built.notes.extend(_bridge_notes(built.workload))
        if not quiet:
            report_notes(f"{self.source}: {note}" for note in built.notes)
        return built

    def identity(self) -> "Identity":
        """Look at the policy's code and data as they are now.

        Returns:
            Their digests. Two identities are equal if no file was written in between.

        Raises:
            InputError: If a strategy's data file cannot be read, or modules beside two plugin
                files share a name.
        """
        from .identity import identity_of  # a single run needs none of its imports

        return identity_of(self.policy)

    def describe(self, identity: "Identity | None" = None) -> dict[str, Any]:
        """Describe all that the result depends on, so that equal descriptions give equal results.

        Args:
            identity: The policy's identity, if it is known. The jobs of one policy can share
                one, which saves looking at its files again.

        Returns:
            The description, ready for JSON.

        Raises:
            InputError: As `identity` does.
        """
        if identity is None:
            identity = self.identity()
        description = self.blueprint.description | {
            "policy": self.policy.name,
            "paths": self.policy.paths,
            "alpha": self.policy.alpha,
            "seed": self.seed,
            "options": dict(self.policy.options),
            "versions": self.policy.versions,
            "code": identity.code,
        }
        if identity.data:
            description["data"] = identity.data
        if identity.values:
            description["values"] = identity.values
        return description

    def pickled(self) -> bytes:
        """Pickle the job for another process, in which it then gives the same result as here.

        Returns:
            The job, with the code of strategies that the other process cannot import, and with the
            values that a script has set in the modules that it can.

        Raises:
            SvneError: If a strategy or such a value cannot be pickled.
        """
        from .shipping import pickled_job  # a single run needs none of its imports

        return pickled_job(self)

    def run(self) -> Result:
        """Run the job in this process.

        Returns:
            The figures of the run.

        Raises:
            SvneError: If the workload cannot be built, or a strategy fails.
        """
        workload = build(self.blueprint, self.seed).workload
        return simulate(workload, self.policy, self.seed)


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
    """Make a job for each policy and seed, after checking every name, setting and file.

    Args:
        source: The input, as for `svne_framework.run`.
        policies: The policies to run. Without any, those of `defaults` that are installed run.
        seeds: A count of seeds, or a list of them. None means three where the seed draws the
            requests, and one where a file has them.
        alpha: The primary share of each link. By default each policy has its own.
        paths: The path selector, by name or as a class.
        settings: Scenario settings and strategies' options, by dotted key.
        plugins: Python files and classes with further strategies.
        defaults: The policies to run if `policies` names none.
        folder: Where the files that `settings` name are sought first.
        quick: If false, drawn requests number 1,000 by default, as in a scenario file.
        own_demands: Whether a network file's demands are its requests, unless the settings name
            or describe others.
        series: Whether several traffic matrices are allowed. `Job.build` then gives them as its
            `series`, and the workload has each demand at its peak.

    Returns:
        The jobs, policy by policy and then seed by seed. A policy named twice counts once.

    Raises:
        InputError: If a name, a setting, a seed or a file is at fault.
    """
    if isinstance(policies, str):
        policies = [policies]
    named_classes = classes_in([*(policies or []), paths])
    registry = open_registry([*plugins, *named_classes])
    report_notes(
        f"plugin {fault.plugin} is broken and left out: {fault.cause}" for fault in registry.broken
    )
    if not policies:
        policies = _default_policies(defaults, registry)

    scenario, options = split_settings(settings or {})
    resolved = resolve(
        policies, registry, alpha=alpha, paths=paths, options=options, other_keys=KEYS
    )
    scenario = relative_to(Path(folder or ""), scenario)
    blueprint = open_input(source, scenario, registry, quick, own_demands, series)

    if seeds is None:
        seeds = 1 if blueprint.has_requests else 3
    seed_list = checked_seeds(seeds)
    by_name = {policy.name: policy for policy in resolved}
    return [Job(blueprint, policy, seed) for policy in by_name.values() for seed in seed_list]


def _default_policies(defaults: Sequence[str], registry: Registry) -> Sequence[PolicyName]:
    """Choose those of the defaults that are installed, or else the built-in policy."""
    policies = installed(defaults, registry)
    if len(policies) < len(defaults):
        effect = "some policies are left out" if policies else f"using the built-in {BUILT_IN}"
        report_notes([f"{effect}; for the rest, {install_hint()}"])
    return policies or [BUILT_IN]


def _bridge_notes(workload: Workload) -> list[str]:
    """Word a note if a workload with failures has links that no policy can protect."""
    if not workload.failures:
        return []
    network = Network(workload.substrate)
    bridges = network.bridges
    if not bridges:
        return []
    bridge_failures = 0
    for failure in workload.failures:
        down_links = network.taken_down(Failure(0, 0, failure.links))[0]
        if not bridges.isdisjoint(down_links):
            bridge_failures += 1
    link_count = len(workload.substrate.links)
    return [
        f"bridges, which no detour or backup can protect: {len(bridges):,} of {link_count:,} "
        f"links, cut by {bridge_failures:,} of {len(workload.failures):,} failures"
    ]


def checked_seeds(seeds: int | Iterable[int]) -> list[int]:
    """Turn a count of seeds, or a list of them, into a list without repeats.

    Raises:
        InputError: If there is no seed, there are too many, or one is no whole number from 0 up.
    """
    if isinstance(seeds, int):
        within_limit(seeds, "runs", "seeds")
        distinct = list(range(seeds))
    else:
        distinct = list(dict.fromkeys(seeds))
    if not distinct or not all(map(_is_seed, distinct)):
        raise InputError(f"seeds: expected whole numbers from 0 up, got {seeds!r}")
    return [int(seed) for seed in distinct]


def _is_seed(value: Any) -> bool:
    is_whole_number = hasattr(value, "__index__")  # NumPy's integers are no `int`
    return is_whole_number and 0 <= value < 2**63
