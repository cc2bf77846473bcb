"""Writes the sites, links and demands of a network as JSON, for the other tools to read.

Usage: planning_question.py NETWORK TRAFFIC OUTPUT
"""

import json
import sys
from pathlib import Path

from svne_planning import plan


def main(network: str, traffic: str, output: str) -> None:
    """Read the `network`, which has metrics, and its `traffic` as `svne plan` does."""
    found = plan(network, traffic=traffic, routing="igp").to_dict()
    question = {key: found[key] for key in ("sites", "links", "demands")}
    Path(output).write_text(json.dumps(question), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
