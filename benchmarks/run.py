"""Measures svne beside the baselines in this folder, and prints the ratios.

Each figure is the CPU time or peak memory of a whole process: the least of `--repeats` tries.
Run it on a machine that is otherwise idle. It needs a POSIX system and the standard plugins.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import click
import msgspec

from svne_framework.reports import new_table, show

HERE = Path(__file__).parent
SVNE = (sys.executable, "-m", "svne_framework")
# Virne's default sizes: 100 nodes, small unsplittable requests anywhere, and no failures.
PLAIN = {
    "substrate.nodes": 100,
    "substrate.link_probability": 0.1,
    "requests.nodes": [2, 10],
    "requests.max_distance": "inf",
    "requests.splittable": "false",
    "failures.gamma": 0,
}
# ViNE-Yard's: a sparse substrate, and small requests that are bound closely.
SPARSE = {
    "substrate.link_probability": 0.1,
    "requests.nodes": [2, 6],
    "requests.max_distance": 5,
    "failures.gamma": 0,
}
# As Rocketfuel's 1755, for a drawn network to stress.
SITES = 87


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    accepted: float


class Admission(msgspec.Struct):
    acceptance_ratio: float = 0.0
    running: int = 0
    refused: int = 0


Command = tuple[str | Path, ...]


def traffic_of(network: str) -> str:
    """The file that has a network's demands."""
    return network.removesuffix(".graph") + ".demands" if network.endswith(".graph") else network


def process(*command: str | Path) -> tuple[float, float, bytes]:
    """A command's CPU seconds, its peak megabytes, and what it printed."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        with subprocess.Popen(command, stdout=output, stderr=errors) as child:
            _, status, usage = os.wait4(child.pid, 0)
        output.seek(0)
        errors.seek(0)
        if status:
            raise click.ClickException(errors.read().decode())
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
        return usage.ru_utime + usage.ru_stime, megabytes, output.read()


@dataclass
class Bench:
    folder: Path
    repeats: int
    shrink: int
    network: str | None = None

    def workload(self, requests: int, settings: dict[str, object] | None = None) -> Path:
        """Drawn in another process, as a child's peak memory starts from its parent's."""
        path = self.folder / f"{len(list(self.folder.iterdir()))}.json"
        values = (settings or {}) | {"requests.count": max(2, requests // self.shrink)}
        flags = [f"--set={key}={value}" for key, value in values.items()]
        subprocess.run([*SVNE, "generate", "-o", path, *flags], check=True, capture_output=True)
        return path

    def matrix(self, network: str) -> tuple[Path, float]:
        """See traffic_matrix.py: its workload, and the scale."""
        path = self.folder / f"{len(list(self.folder.iterdir()))}.json"
        command = (sys.executable, HERE / "traffic_matrix.py", network, path)
        return path, float(process(*command)[2])

    def plain(self) -> tuple[Path, Command]:
        """The networkx simulator's workload, and its command."""
        path = self.workload(1000, dict(PLAIN))
        return path, (sys.executable, HERE / "plain_networkx.py", path)

    def measure(self, commands: list[Command]) -> list[Measure]:
        """In turns, so that a slow minute of the machine meets them all alike."""
        rounds = [[_once(command) for command in commands] for _ in range(self.repeats)]
        return [min(tries) for tries in zip(*rounds, strict=True)]


def _once(command: Command) -> Measure:
    seconds, megabytes, output = process(*command)
    # Only these keys are read from `stress`: a child's peak memory starts from its parent's.
    found = msgspec.json.decode(output, type=Admission)
    tested = found.running / (found.running + found.refused or 1)
    return Measure(seconds, megabytes, found.acceptance_ratio or tested)


def run(workload: Path, policy: str = "greedy+hybrid", *more: str | Path) -> Command:
    return (*SVNE, "run", workload, "--json", "--policy", policy, *more)


Row = tuple[str, Command]
"""A label, and what to measure. The others are ratios to a part's first row."""


def speed(bench: Bench) -> Iterator[Row]:
    """Against a plain networkx simulator"""
    (plain, baseline), paper = bench.plain(), bench.workload(1000)
    yield "networkx, GRC", baseline
    yield "grc+shortest-path, same workload", run(plain, "grc+shortest-path")
    sparse = bench.workload(150, dict(SPARSE))
    yield "dvine+hybrid, 150 small requests", run(sparse, "dvine+hybrid", "--alpha=1")
    for policy in ("greedy+hybrid", "dvine+hybrid", "compact+adaptive", "compact+shared"):
        yield f"{policy}, the paper's scenario", run(paper, policy)


def stress(bench: Bench) -> Iterator[Row]:
    """`stress` of each link, against the same"""
    yield "networkx, GRC", bench.plain()[1]
    sites = max(6, SITES // bench.shrink)
    networks = {Path(bench.network).stem: bench.network} if bench.network else {}
    for name, network in (networks | {f"{n} sites": str(n) for n in (sites, 10 * sites)}).items():
        path = bench.matrix(network)[0]
        for policy in ("compact+adaptive", "compact+shared"):
            yield f"{name}, {policy}", (*SVNE, "stress", path, "--json", "--policy", policy)


def columns(bench: Bench) -> Iterator[Row]:
    """Against D-ViNE's arc form"""
    workload = bench.workload(8)
    arcs = run(workload, "arc-dvine+hybrid", "--plugin", HERE / "arc_dvine.py")
    yield "arc form, 8 of the paper's requests", arcs
    yield "dvine+hybrid, same workload", run(workload, "dvine+hybrid")


def scale(bench: Bench) -> Iterator[Row]:
    """Against the paper's size"""
    trace, longer = ("--trace", bench.folder / "trace.jsonl"), bench.workload(10_000)
    yield "greedy+hybrid, with a trace", run(bench.workload(1000), "greedy+hybrid", *trace)
    yield "10 × the requests", run(longer, "greedy+hybrid", *trace)
    yield "the same file, one request run", run(longer, "greedy+hybrid", "--set=requests.count=1")
    for nodes, policies in (
        (500, ["greedy+hybrid"]),
        (5000, ["greedy+hybrid", "compact+adaptive"]),
    ):
        size = max(60, nodes // bench.shrink)
        same_degree = {"substrate.nodes": size, "substrate.link_probability": 24.5 / (size - 1)}
        workload = bench.workload(1000, dict(same_degree))
        for policy in policies:
            yield f"{size:,} nodes, {policy}", run(workload, policy, *trace)


# Reading the output of `stress` raises this process's peak memory, which later children start from.
PARTS = {part.__name__: part for part in (speed, columns, scale, stress)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--repeats", type=click.IntRange(min=1), default=3, show_default=True)
@click.option(
    "--shrink", type=click.IntRange(min=1), default=1, help="Divide all sizes, for a try."
)
@click.option("--network", metavar="FILE", help="Also stress this: see traffic_matrix.py.")
def main(parts: tuple[str, ...], repeats: int, shrink: int, network: str | None) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the baselines too
    with tempfile.TemporaryDirectory() as folder:
        for part in [PARTS[name] for name in parts or PARTS]:
            table = new_table(part.__doc__ or "", ">CPU", ">Ratio", ">Memory", ">Accepted")
            rows = dict(part(bench := Bench(Path(folder), repeats, shrink, network)))
            measures = bench.measure(list(rows.values()))
            for label, found in zip(rows, measures, strict=True):
                table.add_row(
                    label,
                    f"{found.seconds:.2f} s",
                    f"{found.seconds / measures[0].seconds:.3g}",
                    f"{found.megabytes:.0f} MB",
                    f"{100 * found.accepted:.1f} %",
                )
            show(table, "")


if __name__ == "__main__":
    main()
