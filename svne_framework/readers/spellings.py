"""What people call each quantity, and which of a row's keys holds it."""

import re
from functools import lru_cache, partial
from typing import Any

from ..model.errors import InputError
from .units import unit_in_header, without_unit

# What people call each quantity, best first, in lower case without spaces or punctuation.
SPELLINGS = {
    "source": (
        *("a", "aend", "nodea", "node1", "sitea", "site1"),
        *("source", "src", "from", "u", "sourcenode", "fromnode", "sourcesite", "fromsite"),
        *("srcnode", "origin", "anode", "asite", "aside", "enda", "endpointa", "locationa"),
    ),
    "target": (
        *("b", "bend", "nodeb", "node2", "siteb", "site2"),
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
    "domain": ("domain", "provider", "as"),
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
    "route": ("route", "path"),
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

# How surely a key holds its quantity, the surest first.
WITH_UNIT = 0  # as in `bw (Gbps)`
BARE = 1  # as in `bw`
WITH_REMARK = 2  # as in `bw (used)`


@lru_cache(maxsize=1024)
def plain_key(key: object) -> str:
    """Return a key as `SPELLINGS` has it: `Bandwidth (Mbit/s)` and `BANDWIDTH` are one key."""
    return re.sub(r"[\W_]", "", without_unit(str(key)).casefold())


def unit_role(quantity: str) -> str:
    """Return the role of a column or a key that holds the unit of a quantity."""
    return f"{quantity} unit"


@lru_cache(maxsize=1024)
def roles_of(keys: tuple[Any, ...], quantities: tuple[str, ...]) -> dict[str, Any]:
    """Find the key that holds each quantity, and the key that holds its unit.

    Args:
        keys: The keys of a node's or a link's attributes.
        quantities: The quantities to look for, as `SPELLINGS` names them.

    Returns:
        The keys by quantity, and by the `unit_role` of a quantity.
    """
    roles = {}
    for quantity in quantities:
        spellings = SPELLINGS[quantity]
        fitting = [key for key in keys if plain_key(key) in spellings]
        if fitting:
            roles[quantity] = min(fitting, key=partial(_rank, quantity))
        for key in keys:
            unit_of = re.fullmatch("(.*?)units?", plain_key(key))
            if unit_of and unit_of[1] in spellings:
                roles[unit_role(quantity)] = key
    return roles


def _rank(quantity: str, key: object) -> tuple[bool, int, int]:
    """Order the keys that may hold a quantity: by spelling, but those with a remark last."""
    form = _form_of(key, quantity)
    return form == WITH_REMARK, SPELLINGS[quantity].index(plain_key(key)), form


def _form_of(key: object, quantity: str) -> int:
    if quantity not in DIMENSIONS:
        return WITH_REMARK if re.search(r"[(\[]", str(key)) else BARE
    try:
        return WITH_UNIT if unit_in_header(str(key), DIMENSIONS[quantity]) else BARE
    except InputError:
        return WITH_REMARK
