"""What people call each quantity, and which of a row's keys holds it."""

import re
from functools import lru_cache
from typing import Any

from ..model.errors import InputError
from .units import unit_in_header, without_unit


def _ends(letter: str, digit: str) -> tuple[str, ...]:
    return (
        letter,
        f"{letter}end",
        *(f"{w}{mark}" for w in ("node", "site") for mark in (letter, digit)),
    )


# What people call each quantity, best first, in lower case without spaces or punctuation.
SPELLINGS = {
    "source": (
        *_ends("a", "1"),
        *("source", "src", "from", "u", "sourcenode", "fromnode", "sourcesite", "fromsite"),
        *("srcnode", "origin", "anode", "asite", "aside", "enda", "endpointa", "locationa"),
    ),
    "target": (
        *_ends("b", "2"),
        *("target", "dst", "dest", "destination", "to", "v", "zend", "targetnode", "tonode"),
        *("targetsite", "tosite", "dstnode", "destnode", "destinationnode", "destinationsite"),
        *("bnode", "bsite", "bside", "endb", "endpointb", "locationb"),
        *("nodez", "sitez", "znode", "zsite", "zside", "endz", "endpointz", "locationz", "z"),
    ),
    "cpu": (
        *("cpu", "cpucapacity", "cpus", "cores", "compute", "capacity"),
        *("nodecap", "nodecapacity", "vcpu", "vcpus", "cpucores"),
    ),
    "name": ("name", "label"),
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
    "x": ("x",),
    "y": ("y",),
    "position": ("pos", "location", "position"),
    "bandwidth": (
        *("bandwidth", "bw", "capacity", "cap", "linkfwdcap", "linkcap", "linkcapacity"),
        *("linkbandwidth", "linkbw", "kbps", "mbps", "gbps", "mbits", "gbits"),
    ),
    "reverse": ("linkbkwdcap",),
    "delay": ("delay", "latency", "linkdelay", "linklatency", "propagationdelay"),
    "alpha": ("alpha",),
    "speed": ("linkspeedraw",),
    "length": (
        *("length", "distance", "dist", "linklength", "fiberlength", "fibrelength"),
        *("routelength", "km", "miles"),
    ),
    "circuit": ("circuit", "circuitid", "circuitname", "circuitno", "cid"),
    "label": ("id", "linkid", "linkname", "name", "label"),
    "cost": ("cost", "unitcost", "linkcost"),
    "mtbf": ("mtbf", "mttf"),
    "mttr": ("mttr",),
    "metric": (
        *("metric", "igpmetric", "igpcost", "igpweight", "ospfcost", "ospfmetric", "ospfweight"),
        *("ospflinkweight", "isismetric", "isiscost", "isisweight", "linkmetric", "routingmetric"),
        *("routingweight", "routingcost", "metricab", "metricaz", "forwardmetric", "metricforward"),
        *("igp", "ospf", "isis", "linkweight", "weight"),
    ),
    "reverse_metric": (
        *("reversemetric", "metricreverse", "metricback", "backwardmetric", "metricbackward"),
        *("metricba", "metricza"),
    ),
}
METRICS = ("metric", "reverse_metric")
DIMENSIONS = {
    "bandwidth": "bandwidth",
    "reverse": "bandwidth",
    "delay": "delay",
    "length": "length",
    "mtbf": "time",
    "mttr": "time",
}


@lru_cache(maxsize=1024)
def plain_key(key: object) -> str:
    """`Bandwidth (Mbit/s)`, `bandwidth_mbps` and `BANDWIDTH` are one key."""
    return re.sub(r"[\W_]", "", without_unit(str(key)).casefold())


def _doubt(key: object, quantity: str) -> int:
    """Ranks the keys that may hold a quantity: `bw (Gbps)`, then `bw`, then `bw (used)`."""
    if quantity not in DIMENSIONS:
        return 2 if re.search(r"[(\[]", str(key)) else 1
    try:
        return 0 if unit_in_header(str(key), DIMENSIONS[quantity]) else 1
    except InputError:
        return 2


@lru_cache(maxsize=1024)
def roles_of(keys: tuple[Any, ...], quantities: tuple[str, ...]) -> dict[str, Any]:
    """The key that holds each quantity, and under "bandwidth unit" the key that holds its unit."""
    roles = {}
    for quantity in quantities:
        spellings = SPELLINGS[quantity]
        ranked = [
            ((doubt := _doubt(key, quantity)) == 2, spellings.index(plain), doubt, position)
            for position, key in enumerate(keys)
            if (plain := plain_key(key)) in spellings
        ]
        if ranked:
            roles[quantity] = keys[min(ranked)[-1]]
        for key in keys:
            if (name := re.sub("units?$", "", plain_key(key))) != plain_key(key):
                roles |= {f"{quantity} unit": key} if name in spellings else {}
    return roles
