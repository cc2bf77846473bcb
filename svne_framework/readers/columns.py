"""The columns of each kind of table, and the headers by which people name them."""

from itertools import product

from .headers import Columns
from .spellings import SPELLINGS


def _inventory_ends(side: str) -> tuple[str, ...]:
    """Return what NetBox and Nautobot call the site at a circuit's `side`, which is `a` or `z`."""
    terminations = (f"termination{side}", f"circuittermination{side}", f"side{side}")
    fields = ("", "site", "sitename", "location", "locationname")
    return tuple(termination + field for field, termination in product(fields, terminations))


INVENTORY_ENDS = {"source": _inventory_ends("a"), "target": _inventory_ends("z")}
ENDS = {
    "source": (*SPELLINGS["source"], *INVENTORY_ENDS["source"], "atermination"),
    "target": (*SPELLINGS["target"], *INVENTORY_ENDS["target"], "ztermination", "sideb"),
}

# The words for each kind of risk group. Two kinds may number their groups alike.
GROUP_WORDS = {
    "srlg": (
        *("srlg", "srg", "riskgroup", "sharedriskgroup", "sharedrisklinkgroup", "sharedrisk"),
        *("failuredomain", "failuregroup", "fatesharinggroup", "group"),
    ),
    "duct": ("duct", "leerrohr", "fourreau"),
    "conduit": ("conduit",),
    "trench": ("trench", "trasse"),
}


def _group_spellings() -> dict[str, str]:
    """Return each header of a column of groups, best first, with its kind."""
    # `cf` marks a custom field in NetBox and Nautobot.
    prefixes = ("", "cf", "primary", "secondary", "fibre", "fiber", "cable")
    suffixes = ("", "s", "id", "ids", "name", "names", "no", "nr", "number", "list", "values")
    return {
        prefix + word + suffix: kind
        for kind, words in GROUP_WORDS.items()
        for word, prefix, suffix in product(words, prefixes, suffixes)
        if not (prefix and word == "group")
    }


GROUP_KINDS = _group_spellings()
GROUP = GROUP_KINDS.keys()
DOMAIN = ("domain", "provider", "as", "asn", "asnumber", "autonomoussystem")
ROUTE = ("route", "path", "fibreroute", "fiberroute", "fibrepath", "fiberpath")
MEANS = {"mtbf": ("mtbf", "mttf"), "mttr": ("mttr", "repairtime")}
DEMAND = ("demand", "traffic", "amount", "volume", "load")
BANDWIDTH = (*SPELLINGS["bandwidth"], "speed", "linkspeed", "rate", "bitrate", "datarate")
MAX_DELAY = (
    *("maxdelay", "maxlatency", "delaybound", "latencybound", "maximumdelay", "maximumlatency"),
    *("delaymax", "latencymax", "latencysla", "slalatency", "delaysla", "sladelay"),
    *("latencylimit", "delaylimit", "latencybudget", "delaybudget", "latencytarget"),
    *("latencyrequirement", "delayrequirement", "requiredlatency", "maxonewaydelay"),
    *("maxonewaylatency", "latencyconstraint", "delayconstraint", "maxlatenz"),
)
# Under these headers a cell is a yes or a no.
YES_OR_NO_STATUS = ("inservice", "active", "isactive", "enabled")
STATUS = (
    *("status", "statusname", "circuitstatus", "linkstatus", "servicestatus", "operstatus"),
    *("operationalstatus", "lifecycle", "lifecyclestatus", "lifecyclestate", "operstate"),
    *("operationalstate", "statut", *YES_OR_NO_STATUS),
)
RESOURCES = {
    "ram": ("ram", "memory", "mem", "ramgb", "memorygb", "rammb", "memorymb", "ramgib"),
    "gpu": ("gpu", "gpus"),
    "storage": ("storage", "disk", "storagegb", "diskgb", "storagetb", "disktb"),
}
# Each column that tells the matrices of a series apart is a quantity of its own, as a table may
# have several: a date, an hour and a minute.
TIMES: Columns = {
    "time": ("time", "timeutc", "utctime", "localtime", "timeofday", "utc"),
    "date": ("date", "dateutc"),
    "timestamp": ("timestamp", "timestamputc", "ts", "epoch", "unixtime"),
    "datetime": ("datetime", "datetimeutc", "dateandtime"),
    "start time": ("starttime", "intervalstart", "periodstart"),
    "hour": ("hour", "hours", "hr", "hourofday", "hourutc"),
    "slot": ("slot", "timeslot", "timestep"),
    "weekday": ("weekday", "dayofweek"),
    **{name: (name,) for name in ("minute", "day", "week", "month", "quarter", "year")},
    **{name: (name,) for name in ("period", "interval", "snapshot", "matrix", "scenario")},
}
_OF_LINKS = ("reverse", "delay", "alpha", "length", "circuit", "metric", "reverse_metric")
_OF_SITES = ("cpu", "longitude", "latitude", "x", "y")
# The ways in which a row of a table about failures names a link or a site.
_PARTS: Columns = {
    **ENDS,
    "link": ("link", "span", "edge", "linkid", "linkname"),
    "circuit": SPELLINGS["circuit"],
    "node": ("node", "site"),
    "part": ("linkornode", "element", "member"),
}
LINK_COLUMNS: Columns = {
    **ENDS,
    **{name: SPELLINGS[name] for name in _OF_LINKS},
    "cost": (*SPELLINGS["cost"], "unitprice", "costperunit", "priceperunit"),
    "currency": ("currency",),
    "bandwidth": BANDWIDTH,
    "label": (*SPELLINGS["label"], "link"),
    "route": ROUTE,
    "group": GROUP,
    "status": STATUS,
    **MEANS,
}
"""The columns of a table of links, as `Table` takes them."""
COLUMNS: dict[str, Columns] = {
    "links": LINK_COLUMNS,
    "sites": {
        "id": ("id", "node", "nodeid", "site", "siteid"),
        "name": (*SPELLINGS["name"], "sitename", "nodename", "city", "pop"),
        **{name: SPELLINGS[name] for name in _OF_SITES},
        "group": GROUP,
        "status": (*STATUS, "sitestatus"),
        "domain": DOMAIN,
        **MEANS,
        **RESOURCES,
    },
    "requests": {
        **ENDS,
        "request": ("request", "requestid", "id", "name", "customer", "service", "serviceid"),
        "bandwidth": (*BANDWIDTH, *DEMAND),
        "max_delay": (*MAX_DELAY, *SPELLINGS["delay"]),
        "penalty": ("penalty",),
        "status": STATUS,
    },
    "traffic": {
        **ENDS,
        "bandwidth": (*DEMAND, *BANDWIDTH, "value"),
        "max_delay": MAX_DELAY,
        "status": STATUS,
        **TIMES,
    },
    "groups": {
        **_PARTS,
        "link": (*_PARTS["link"], "links", "spans", "edges", "linkids"),
        "circuit": (*_PARTS["circuit"], "circuits", "circuitids"),
        "node": (*_PARTS["node"], "nodes", "sites"),
        "part": (*_PARTS["part"], "elements", "members"),
        "group": GROUP,
        **MEANS,
    },
    "log": {
        **_PARTS,
        "start": ("start", "starttime", "time", "begin", "down", "startdate", "started"),
        "end": ("end", "endtime", "stop", "up", "enddate", "ended", "restored"),
        "duration": ("duration", "downtime"),
    },
    "rates": {**_PARTS, "group": GROUP, **MEANS},
}


def has_ends(names: set[str]) -> bool:
    """Tell whether these columns name both ends of a link."""
    return ENDS.keys() <= names


def has_part(names: set[str]) -> bool:
    """Tell whether these columns name a link or a node."""
    return bool(names & {"link", "circuit", "node", "part"}) or has_ends(names)
