"""The columns of each kind of table, and which kind a workbook's sheet is."""

import re

from .attributes import SPELLINGS
from .headers import Chosen, Columns, header_of

ENDS = {name: SPELLINGS[name] for name in ("source", "target")}
GROUP: tuple[str, ...] = (
    "srlg",
    "srlgs",
    "srg",
    "riskgroup",
    "riskgroups",
    "sharedriskgroup",
    "srlgid",
    "duct",
)
GROUP += ("ducts", "ductid", "conduit", "group", "groups", "groupname", "groupid")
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
STATUS = (
    *("status", "statusname", "circuitstatus", "linkstatus", "servicestatus", "operstatus"),
    *("operationalstatus", "lifecycle", "lifecyclestatus", "lifecyclestate", "operstate"),
    *("operationalstate", "statut", "inservice", "active", "isactive", "enabled"),
)
RESOURCES = {
    "ram": ("ram", "memory", "mem", "ramgb", "memorygb", "rammb", "memorymb", "ramgib"),
    "gpu": ("gpu", "gpus"),
    "storage": ("storage", "disk", "storagegb", "diskgb", "storagetb", "disktb"),
}
_OF_LINKS = ("reverse", "delay", "alpha", "length", "circuit", "cost", "metric", "reverse_metric")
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
_OF_SITES = ("cpu", "longitude", "latitude", "x", "y")
_PARTS = ENDS | {
    "link": ("link", "span", "edge", "linkid", "linkname"),
    "circuit": SPELLINGS["circuit"],
    "node": ("node", "site"),
    "part": ("linkornode", "element", "member"),
}
COLUMNS: dict[str, Columns] = {
    "links": ENDS
    | {name: SPELLINGS[name] for name in _OF_LINKS}
    | {"bandwidth": BANDWIDTH, "label": (*SPELLINGS["label"], "link"), "group": GROUP}
    | MEANS,
    "sites": {"id": ("id", "node", "nodeid", "site", "siteid")}
    | {"name": (*SPELLINGS["name"], "sitename", "nodename", "city", "pop")}
    | {name: SPELLINGS[name] for name in _OF_SITES}
    | MEANS
    | RESOURCES,
    "requests": ENDS
    | {
        "request": ("request", "requestid", "id", "name", "customer", "service", "serviceid"),
        "bandwidth": (*BANDWIDTH, *DEMAND),
        "max_delay": ("maxdelay", "maxlatency", "delaybound", *SPELLINGS["delay"]),
        "penalty": ("penalty",),
    },
    "traffic": ENDS
    | {"bandwidth": (*DEMAND, *BANDWIDTH, "value"), "max_delay": MAX_DELAY, "status": STATUS}
    | {**TIMES},
    "groups": _PARTS | {"group": GROUP} | MEANS,
    "log": _PARTS
    | {
        "start": ("start", "starttime", "time", "begin", "down", "startdate", "started"),
        "end": ("end", "endtime", "stop", "up", "enddate", "ended", "restored"),
        "duration": ("duration", "downtime"),
    },
    "rates": _PARTS | {"group": GROUP} | MEANS,
}
# The first that fits a sheet's name holds: "Link failures" is a log, and "Site links" are links.
_SHEET_NAMES = {
    "rates": r"rates?|mtbf",
    "log": r"logs?|outages?|failures?|incidents?",
    "groups": r"groups?|srlgs?|srgs?|ducts?",
    "traffic": r"traffic|matrix|demands?",
    "requests": r"requests?|services?",
    "links": r"links?|edges?|circuits?|spans?",
    "sites": r"sites?|nodes?|pops?",
}


def has_ends(names: set[str]) -> bool:
    """Whether these columns name both ends of a link."""
    return ENDS.keys() <= names


def has_part(names: set[str]) -> bool:
    """Whether these columns name a link or a node."""
    return bool(names & {"link", "circuit", "node", "part"}) or has_ends(names)


def kind_by_name(sheet: str) -> str | None:
    """The kind of table that a sheet's name promises."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+s?", sheet)
    fitting = (k for k, n in _SHEET_NAMES.items() if any(re.fullmatch(n, w, re.I) for w in words))
    return next(fitting, None)


def kind_by_header(text: str, chosen: Chosen) -> str | None:
    """The kind of table that a sheet's header shows. A square table has none to tell."""
    link_data = {name: COLUMNS["links"][name] for name in ("bandwidth", "length", "delay")}
    asked = {"asked": ("request", "requestid", "customer", "service", "maxdelay", "penalty")}

    def has(columns: Columns, *needed: str) -> bool:
        def accepts(names: set[str]) -> bool:
            return {*needed} <= names and has_part(names)

        return header_of(text, {**columns}, accepts, chosen) is not None

    if has(COLUMNS["log"], "start"):
        return "log"
    if has(ENDS | asked, "asked"):
        return "requests"
    if any(has({**ENDS, **link_data}, name) for name in link_data):
        return "links"
    if has(ENDS | {"demand": DEMAND}, "demand"):
        return "traffic"
    if has(COLUMNS["groups"], "group"):
        return "groups"
    if has(ENDS):
        return "links"
    sites = header_of(
        text, COLUMNS["sites"], lambda n: bool(n & {"id", "name"} and n & {*_OF_SITES}), chosen
    )
    return "sites" if sites else None
