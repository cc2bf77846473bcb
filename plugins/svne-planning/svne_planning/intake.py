"""From the planner's files to a brief."""

from typing import Any

from msgspec.structs import replace

from svne_framework import InputError, Network, batch
from svne_framework.reports import Grounds, count

from .brief import Brief
from .placing import pins_of, place

# The notes on reading that say nothing about a plan.
BESIDE_THE_POINT = ("nodes without cpu", "links without a delay", "no failures")


def read_brief(
    source: batch.Input,
    policy: batch.PolicyName | None,
    scale: float,
    upgrade: bool,
    seed: int,
    settings: dict[str, Any],
    plugins: list[batch.Plugin],
) -> tuple[Brief, Grounds, list[str]]:
    """Read and place everything. Also gives what was drawn, and what the answer rests on."""

    def job_with(more: dict[str, Any]) -> batch.Job:
        names, defaults = None if policy is None else [policy], ["compact+adaptive"]
        return batch.plan(
            source,
            names,
            [seed],
            alpha=1,
            settings=settings | more,
            plugins=plugins,
            defaults=defaults,
            own_demands=True,
        )[0]

    job = job_with({})
    built = job.build(failures=False, quiet=True)
    drawn = built.drawn
    if any(entry.what == "requests" and not entry.asked for entry in drawn):
        raise InputError(f"{job.source}: it has no demands; give some with --requests or --traffic")
    if zeroed := upgrade and any(entry.what == "bandwidth" and not entry.asked for entry in drawn):
        built = job_with({"substrate.bandwidth": 0}).build(failures=False, quiet=True)
    requests = built.workload.requests
    if scale != 1:
        requests = tuple(
            replace(r, links=tuple(replace(v, bandwidth=scale * v.bandwidth) for v in r.links))
            for r in requests
        )
    workload = replace(built.workload, substrate=built.rated, requests=requests)
    network = Network(workload.substrate)
    brief = Brief(
        job.source,
        workload,
        place(workload, network, job.policy, seed),
        network.circuits,
        built.written_in,
    )
    if not brief.demands:
        why = next((f"; {name}: {why.detail}" for name, why in brief.unplaced.items()), "")
        raise InputError(f"{job.source}: it has no demands between two sites{why}")
    if not network.circuits:
        raise InputError(f"{job.source}: it has no links")
    grounds = Grounds.of(
        workload, [e for e in built.drawn if not (zeroed and e.what == "bandwidth")]
    )
    units, free = workload.substrate.units, sum(not pins_of(r, network) for r in requests)
    notes = [
        f"Bandwidth is in {units.bandwidth}, each way."
        if units.bandwidth
        else "The files name no unit of bandwidth."
    ]
    notes += [f"Every demand is multiplied by {scale:g}."] * (scale != 1)
    notes += [
        f"Hosts were chosen by {job.policy.name} for {count(free, 'request')}; others may differ."
    ] * bool(free)
    notes += [f"No file gives {entry}, so it was drawn or assumed." for entry in grounds.drawn]
    notes += [f"{n[0].upper()}{n[1:]}." for n in built.notes if not n.startswith(BESIDE_THE_POINT)]
    return brief, grounds, notes
