"""networkx's node-link JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from svne_framework.readers import Dataset, Reader, Source, Topology, topology_of_rows


class NodeLink(Reader):
    """networkx's node-link JSON, with `links` or `edges`."""

    name = "node-link"

    def recognises(self, source: Source) -> bool:
        return source.head.startswith("{") and re.search(r'"nodes"\s*:', source.text) is not None

    def read(self, source: Source) -> Dataset:
        return Dataset(topology_of_document(source, source.json()))


def topology_of_document(source: Source, document: Any, geographic: bool = False) -> Topology:
    """The topology of a parsed node-link document."""
    keys = [key for key in ("links", "edges") if isinstance(document, dict) and key in document]
    if len(keys) != 1:
        raise source.error(None, "expected an object with `nodes`, and either `links` or `edges`")

    def rows(key: str, *ids: str) -> Iterator[Any]:
        if not isinstance(document.get(key), list):
            raise source.error(None, f"{key}: expected a list")
        for position, row in enumerate(document[key]):
            for name in ids:
                if not isinstance(row, dict) or row.get(name) is None:
                    raise source.error(None, f"{key}[{position}]: the key {name!r} is missing")
            texts = [
                row[name] if isinstance(row[name], str) else json.dumps(row[name]) for name in ids
            ]
            yield (*texts, row, f"{key}[{position}]")

    about = document["graph"] if isinstance(document.get("graph"), dict) else {}
    return topology_of_rows(
        source.name,
        rows("nodes", "id"),
        rows(keys[0], "source", "target"),
        directed=document.get("directed") is True,
        geographic=geographic or about.get("coordinates") == "geographic",
        graph=about,
        columns=source.columns,
    )
