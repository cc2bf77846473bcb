"""Routes by metric in pyNTM (`pip install pyNTM==5.0`), with the first link down.

Usage: pyntm_failure.py QUESTION, which holds the sites, links and demands of a plan's JSON. Every
failure is a simulation of its own, and all of a large network's would take many minutes.
"""

import json
import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from pyNTM import FlexModel


def model_file(question: dict[str, Any]) -> str:
    """Return the network and its demands in pyNTM's own format."""
    names = {site["id"]: f"n{position}" for position, site in enumerate(question["sites"])}
    lines = ["INTERFACES_TABLE"]
    lines.append("node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id")
    for circuit, link in enumerate(question["links"]):
        source = names[link["source"]]
        target = names[link["target"]]
        capacity = round(link["capacity"])
        forward, backward = map(round, link["metrics"])
        lines.append(f"{source}\t{target}\tc{circuit}\t{forward}\t{capacity}\t{circuit}")
        lines.append(f"{target}\t{source}\tc{circuit}\t{backward}\t{capacity}\t{circuit}")
    lines += ["", "NODES_TABLE", "name\tlon\tlat"]
    lines += [f"{name}\t0\t0" for name in names.values()]
    lines += ["", "DEMANDS_TABLE", "source\tdest\ttraffic\tname"]
    for number, demand in enumerate(question["demands"]):
        ends = f"{names[demand['source']]}\t{names[demand['target']]}"
        lines.append(f"{ends}\t{round(demand['bandwidth'])}\td{number}")
    return "\n".join(lines) + "\n"


def main(path: str) -> None:
    """Print the highest utilisation."""
    question = json.loads(Path(path).read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(sys.stderr):
        file = Path(folder, "model.csv")
        file.write_text(model_file(question), encoding="utf-8")
        model = FlexModel.load_model_file(str(file))
        site_ids = [site["id"] for site in question["sites"]]
        model.fail_interface("c0", f"n{site_ids.index(question['links'][0]['source'])}")
        model.update_simulation()
    up = [interface for interface in model.interface_objects if not interface.failed]
    peak = max(interface.traffic / interface.capacity for interface in up)
    print(json.dumps({"found": f"peak {peak:.1%} with the first link down"}))


if __name__ == "__main__":
    main(sys.argv[1])
