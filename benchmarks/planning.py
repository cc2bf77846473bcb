"""Measures `svne plan` beside the plain networkx simulator, and beside NetGraph if it is at hand.

Each NETWORK is a Repetita `.graph` with its `.demands` beside it, or has demands of its own. Each
link fails in turn, with the traffic at 70 % of the headroom.
"""

import json
import os
import tempfile
from pathlib import Path

import click
from run import HERE, SVNE, Bench, process, traffic_of

from svne_framework.reports import new_table, show

UPGRADES = ("", "--protection=restore", "--protection=dedicated", "--module=40")


def verdicts(network: str, bench: Bench, netgraph: str | None) -> list[tuple[str, list[str]]]:
    path, scale = bench.matrix(network)
    command = [*SVNE, "plan", network, "--traffic", traffic_of(network), "--json"]
    rows = [(f"{Path(network).stem}, each link", [*command, f"--scale={scale}"])]
    if netgraph:
        rows.append(
            ("the same in NetGraph", [netgraph, str(HERE / "netgraph_failures.py"), str(path)])
        )
    return rows


def outcome(output: bytes) -> str:
    found = json.loads(output)
    if "upgrade" in found:
        cost, bound = found["upgrade"]["cost"], found["upgrade"]["bound"]
        return f"cost {cost:,.1f}, gap {1 - bound / cost:.2%}"
    if "failures" in found:
        losses, total = (
            [f["lost"] for f in found["failures"]],
            sum(d["bandwidth"] for d in found["demands"]),
        )
        exact = all(f["lost"] == f["bound"] for f in found["failures"])
        return (
            f"{sum(map(bool, losses))} harmful, worst {max(losses) / total:.2%}" + ", exact" * exact
        )
    return f"{found['harmful']} harmful, worst {found['worst']:.2%}"


@click.command(help=__doc__)
@click.argument("networks", nargs=-1)
@click.option(
    "--upgrade", "bare", metavar="NETWORK", help="Also buy this one's capacity, in 4 ways."
)
@click.option("--netgraph", metavar="PYTHON", help="An interpreter that has ngraph.")
@click.option("--shrink", type=click.IntRange(min=1), default=1, help="Shorten the baseline.")
def main(networks: tuple[str, ...], bare: str | None, netgraph: str | None, shrink: int) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    table = new_table("Against a plain networkx simulator", ">CPU", ">Ratio", ">Memory", "Found")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), 3, shrink)
        baseline = bench.measure([bench.plain()[1]])[0].seconds
        rows = [row for network in networks for row in verdicts(network, bench, netgraph)]
        for flag in UPGRADES if bare else ():
            command = [*SVNE, "plan", str(bare), "--upgrade", "--json", *flag.split()]
            rows.append((f"{bare} --upgrade {flag}", command))
        for label, command in rows:
            seconds, megabytes, output = process(*command)
            table.add_row(
                label,
                f"{seconds:.2f} s",
                f"{seconds / baseline:.3g}",
                f"{megabytes:.0f} MB",
                outcome(output),
            )
    show(table)


if __name__ == "__main__":
    main()
