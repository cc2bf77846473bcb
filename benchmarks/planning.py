"""Measures `svne plan` beside the plain networkx simulator, and beside NetGraph if it is at hand.

Each NETWORK is a Repetita `.graph` with its `.demands` beside it, or has demands of its own. Each
link fails in turn, with the traffic at 70 % of the headroom.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import click
from msgspec.structs import replace
from run import HERE, PLAIN, SVNE, Bench, process

import svne_framework as svne
from svne_framework.reports import new_table, show

LOAD = 0.7
UPGRADES = ("", "--protection=restore", "--protection=dedicated", "--module=40")


def verdicts(
    network: str, folder: Path, netgraph: str | None, policies: tuple[str, ...]
) -> list[tuple[str, list[str]]]:
    traffic = str(Path(network).with_suffix(".demands")) if network.endswith(".graph") else network
    command = [*SVNE, "plan", network, "--traffic", traffic, "--json"]
    scale = LOAD * json.loads(subprocess.check_output(command))["headroom"]
    rows = [(f"{Path(network).stem}, each link", [*command, f"--scale={scale}"])]
    workload = svne.load(network, settings={"requests.traffic": traffic})
    requests = [
        replace(r, links=(replace(r.links[0], bandwidth=scale * r.bandwidth),))
        for r in workload.requests
    ]
    svne.save(replace(workload, requests=tuple(requests)), path := folder / f"{scale}.json")
    for policy in policies:
        rows.append((f"stress, {policy}", [*SVNE, "stress", str(path), "-p", policy, "--json"]))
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
    if "harmless" in found:
        harmful = len(found["single_points_of_failure"])
        return f"{harmful} harmful, {found['refused']} demands refused"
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
@click.option("--stress", "policies", multiple=True, metavar="POLICY", help="Also stress this.")
@click.option("--shrink", type=click.IntRange(min=1), default=1, help="Shorten the baseline.")
def main(
    networks: tuple[str, ...],
    bare: str | None,
    netgraph: str | None,
    policies: tuple[str, ...],
    shrink: int,
) -> None:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    table = new_table("Against a plain networkx simulator", ">CPU", ">Ratio", ">Memory", "Found")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), 3, shrink)
        plain = bench.workload(1000, dict(PLAIN))
        baseline = bench.measure(sys.executable, HERE / "plain_networkx.py", plain).seconds
        rows = [
            row
            for network in networks
            for row in verdicts(network, Path(folder), netgraph, policies)
        ]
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
