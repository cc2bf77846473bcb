"""Measures `svne plan` beside the plain networkx simulator, and beside NetGraph and pyNTM.

Each NETWORK is a Repetita `.graph` with its `.demands` beside it, or has demands of its own. Each
link fails in turn, under optimal routing and, for a `.graph`, under its metrics.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import click
import msgspec
from run import HERE, SVNE, Bench, Command, process, traffic_of

from svne_framework.reports import new_table, show

UPGRADES = ("", "--protection=restore", "--protection=dedicated", "--module=40")
AVAILABILITY = ("--availability", "--cuts=0.002", "--mttr=12")


class Row(NamedTuple):
    """A `command` to measure, and its `label` in the table."""

    label: str
    command: Command


class State(msgspec.Struct):
    """The keys of a failure that the table shows."""

    lost: float
    bound: float
    utilisation: float | None


class Demand(msgspec.Struct):
    """The key of a demand that the table shows."""

    bandwidth: float


class Upgrade(msgspec.Struct):
    """The keys of an upgrade that the table shows."""

    cost: float
    bound: float


class Availability(msgspec.Struct):
    """The bounds on a request's minutes down a year."""

    minutes: tuple[float, float]


class Output(msgspec.Struct):
    """What a tool printed. Only these keys are read: a child's memory starts from its parent's."""

    found: str = ""
    routing: str = ""
    failures: list[State] = []
    demands: list[Demand] = []
    upgrade: Upgrade | None = None
    availability: list[Availability] = []


def describe(printed: bytes) -> str:
    """Return in a few words what a run found."""
    output = msgspec.json.decode(printed, type=Output)
    if output.found:
        return output.found
    if output.upgrade is not None:
        gap = 1 - output.upgrade.bound / output.upgrade.cost if output.upgrade.cost else 0.0
        return f"cost {output.upgrade.cost:,.1f}, gap {gap:.2%}"
    if output.availability:
        widest = max(request.minutes[1] - request.minutes[0] for request in output.availability)
        return f"bounds within {widest:,.1f} minutes a year"
    harmful = sum(failure.lost > 0 for failure in output.failures)
    worst_share = output.failures[0].lost / sum(demand.bandwidth for demand in output.demands)
    text = f"{harmful} harmful, worst loses {worst_share:.2%}"
    if output.routing == "igp":
        return f"{text}, peak {max(failure.utilisation or 0 for failure in output.failures):.1%}"
    if all(failure.lost == failure.bound for failure in output.failures):
        return f"{text}, exact"
    return text


def has_module(python: str, name: str) -> bool:
    """Tell whether the interpreter `python` can import the module `name`."""
    command = [python, "-c", f"import {name}"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def verdict_rows(network: str, folder: Path, peers: str | None) -> list[Row]:
    """Return the runs for one network: ours, and those of the tools that `peers` can import."""
    name = Path(network).stem
    plan = (*SVNE, "plan", network, "--traffic", traffic_of(network), "--json")
    rows = [Row(f"{name}, optimal", plan)]
    if not network.endswith(".graph"):
        return rows
    rows.append(Row(f"{name}, igp", (*plan, "--routing=igp")))
    if peers is None:
        return rows
    question = folder / f"{name}.json"
    process(sys.executable, HERE / "planning_question.py", network, traffic_of(network), question)
    if has_module(peers, "ngraph"):
        netgraph = (peers, HERE / "netgraph_failures.py", question)
        rows.append(Row(f"{name} in NetGraph, engineered", (*netgraph, "optimal")))
        rows.append(Row(f"{name} in NetGraph, ECMP", (*netgraph, "igp")))
    if has_module(peers, "pyNTM"):
        rows.append(
            Row(f"{name} in pyNTM, one failure", (peers, HERE / "pyntm_failure.py", question))
        )
    return rows


def drawn_rows(sites: int, folder: Path) -> list[Row]:
    """Return the upgrade and the availability of a drawn, tight network with a full matrix."""
    drawn = folder / f"drawn-{sites}"
    process(sys.executable, HERE / "drawn_networks.py", drawn, f"--sites={sites}")
    plan = (*SVNE, "plan", drawn / "links.csv", "--traffic", drawn / "traffic.csv", "--json")
    return [
        Row(f"{sites} drawn sites, --upgrade", (*plan, "--upgrade")),
        Row(f"{sites} drawn sites, --availability", (*plan, *AVAILABILITY)),
    ]


@click.command(help=__doc__)
@click.argument("networks", nargs=-1)
@click.option("--upgrade", "bare", metavar="NETWORK", help="Also buy this one's capacity, folded.")
@click.option(
    "--drawn", type=int, multiple=True, metavar="SITES", help="Also plan a drawn network."
)
@click.option(
    "--peers",
    "--netgraph",
    metavar="PYTHON",
    help="An interpreter that has ngraph or pyNTM. They run on the first network.",
)
@click.option("--shrink", type=click.IntRange(min=1), default=1, help="Shorten the baseline.")
def main(
    networks: tuple[str, ...],
    bare: str | None,
    drawn: tuple[int, ...],
    peers: str | None,
    shrink: int,
) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    table = new_table("Against a plain networkx simulator", ">CPU", ">Ratio", ">Memory", "Found")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), 3, shrink)
        baseline = bench.measure([bench.plain()[1]])[0].seconds
        rows = []
        if bare is not None:
            for flag in UPGRADES:
                command = (*SVNE, "plan", bare, "--fold", "--upgrade", "--json", *flag.split())
                rows.append(Row(f"{bare} --upgrade {flag}", command))
        for sites in drawn:
            rows += drawn_rows(sites, Path(folder))
        # These print the most, and a child's peak memory starts from that of its parent.
        for position, network in enumerate(networks):
            rows += verdict_rows(network, Path(folder), peers if position == 0 else None)
        for row in rows:
            seconds, megabytes, printed = process(*row.command)
            ratio = f"{seconds / baseline:.3g}"
            table.add_row(
                row.label, f"{seconds:.2f} s", ratio, f"{megabytes:.0f} MB", describe(printed)
            )
    show(table)


if __name__ == "__main__":
    main()
