"""Measures svne beside the baselines in this folder, and prints the ratios.

Each figure is the CPU time or peak memory of a whole process: the least of `--repeats` tries.
Run it on a machine that is otherwise idle. It needs a POSIX system and the standard plugins.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import click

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


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    accepted: float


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

    def workload(self, requests: int, settings: dict[str, object] | None = None) -> Path:
        """Drawn in another process, as a child's peak memory starts from its parent's."""
        path = self.folder / f"{len(list(self.folder.iterdir()))}.json"
        values = (settings or {}) | {"requests.count": max(2, requests // self.shrink)}
        flags = [f"--set={key}={value}" for key, value in values.items()]
        subprocess.run([*SVNE, "generate", "-o", path, *flags], check=True, capture_output=True)
        return path

    def measure(self, *command: str | Path) -> Measure:
        tries = []
        for _ in range(self.repeats):
            seconds, megabytes, output = process(*command)
            tries.append(Measure(seconds, megabytes, json.loads(output)["acceptance_ratio"]))
        return min(tries)

    def svne(self, workload: Path, policy: str = "greedy+hybrid", *more: str | Path) -> Measure:
        return self.measure(*SVNE, "run", workload, "--json", "--policy", policy, *more)


Row = tuple[str, Measure, Measure]
"""A label, what was measured, and what it is a ratio to."""


def speed(bench: Bench) -> Iterator[Row]:
    """Against a plain networkx simulator"""
    plain, paper = bench.workload(1000, dict(PLAIN)), bench.workload(1000)
    baseline = bench.measure(sys.executable, HERE / "plain_networkx.py", plain)
    yield "networkx, GRC", baseline, baseline
    yield "grc+shortest-path, same workload", bench.svne(plain, "grc+shortest-path"), baseline
    for policy in ("greedy+hybrid", "dvine+hybrid", "compact+adaptive", "compact+shared"):
        yield f"{policy}, the paper's scenario", bench.svne(paper, policy), baseline


def columns(bench: Bench) -> Iterator[Row]:
    """Against D-ViNE's arc form"""
    workload = bench.workload(8)
    baseline = bench.svne(workload, "arc-dvine+hybrid", "--plugin", HERE / "arc_dvine.py")
    yield "arc form, 8 of the paper's requests", baseline, baseline
    yield "dvine+hybrid, same workload", bench.svne(workload, "dvine+hybrid"), baseline


def scale(bench: Bench) -> Iterator[Row]:
    """Against the paper's size"""
    trace = ("--trace", bench.folder / "trace.jsonl")
    baseline = bench.svne(bench.workload(1000), "greedy+hybrid", *trace)
    yield "greedy+hybrid, with a trace", baseline, baseline
    longer = bench.workload(10_000)
    yield "10 × the requests", bench.svne(longer, "greedy+hybrid", *trace), baseline
    read = bench.svne(longer, "greedy+hybrid", "--set=requests.count=1")
    yield "the same file, one request run", read, baseline
    for nodes, policies in (
        (500, ["greedy+hybrid"]),
        (5000, ["greedy+hybrid", "compact+adaptive"]),
    ):
        size = max(60, nodes // bench.shrink)
        same_degree = {"substrate.nodes": size, "substrate.link_probability": 24.5 / (size - 1)}
        workload = bench.workload(1000, dict(same_degree))
        for policy in policies:
            yield f"{size:,} nodes, {policy}", bench.svne(workload, policy, *trace), baseline


PARTS = {part.__name__: part for part in (speed, columns, scale)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--repeats", type=click.IntRange(min=1), default=3, show_default=True)
@click.option(
    "--shrink", type=click.IntRange(min=1), default=1, help="Divide all sizes, for a try."
)
def main(parts: tuple[str, ...], repeats: int, shrink: int) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the baselines too
    with tempfile.TemporaryDirectory() as folder:
        for part in [PARTS[name] for name in parts or PARTS]:
            table = new_table(part.__doc__ or "", ">CPU", ">Ratio", ">Memory", ">Accepted")
            for label, found, baseline in part(Bench(Path(folder), repeats, shrink)):
                table.add_row(
                    label,
                    f"{found.seconds:.2f} s",
                    f"{found.seconds / baseline.seconds:.3g}",
                    f"{found.megabytes:.0f} MB",
                    f"{100 * found.accepted:.1f} %",
                )
            show(table, "")


if __name__ == "__main__":
    main()
