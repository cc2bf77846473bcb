"""The answer in a planner's words, from the figures of the JSON."""

from collections import Counter
from decimal import ROUND_FLOOR, Context

from svne_framework.reports import amount, count

from .records import Record

NOUNS = {"link": "link", "node": "site", "group": "risk group", "double": "pair of links"}
PROTECTIONS = {
    "reroute": "if any flow may be rerouted",
    "restore": "if only the flows that are hit move",
    "dedicated": "with a dedicated standby for each demand",
}


def bandwidth(value: float, record: Record) -> str:
    """With its unit, if the files had one."""
    return f"{amount(value)} {record['units']['bandwidth'] or ''}".rstrip()


def between(low: float, high: float) -> str:
    """One figure if both read the same."""
    return " to ".join(dict.fromkeys((amount(low), amount(high))))


def summary(record: Record, clause: str) -> list[str]:
    """A sentence or two each on fit, survival, the upgrade and availability."""
    lines = [_survival(record, clause), _fit(record)]
    lines = lines if record["fits"] else lines[::-1]
    if "upgrade" in record:
        lines += _upgrade(record, record["upgrade"])
    if "availability" in record:
        lines.append(_availability(record))
    return lines


def _fit(record: Record) -> str:
    intact, total = record["intact"], sum(demand["bandwidth"] for demand in record["demands"])
    demands = f"{count(len(record['demands']), 'demand')} ({bandwidth(total, record)})"
    if unplaced := record["unplaced"]:
        first = unplaced[0]
        return (
            f"No hosts were found for {count(len(unplaced), 'request')}, which the rest of this "
            f"leaves out. {first['request']}: {first['detail'] or first['reason']}."
        )
    if intact["carried"] == "yes":
        fit = "fits" if len(record["demands"]) == 1 else "fit"
        return f"With nothing down, {demands} {fit}, and would at {_factor(record)} times the size."
    if intact["carried"] == "no":
        lost = f"{between(intact['bound'], intact['lost'])} {record['units']['bandwidth'] or ''}"
        return (
            f"The traffic does not fit, even with nothing down: {lost.rstrip()} of {demands} goes "
            f"missing. It fits at {_factor(record)} times its size."
        )
    return f"It is not shown that {demands} fit: {intact['gap_cause']}."


def _factor(record: Record) -> str:
    """Rounded down, so that it is true."""
    digits = Context(prec=3, rounding=ROUND_FLOOR)
    return f"{float(digits.create_decimal_from_float(record['headroom'] * (1 + 1e-9))):,g}"


def _survival(record: Record, clause: str) -> str:
    failures, answer = record["failures"], record["answers"]["survives"]
    kinds = Counter(failure["kind"] for failure in failures)
    what = " or ".join(NOUNS[kind] for kind in NOUNS if kind in kinds) or "link"
    tried, grounds = count(len(failures), "failure"), f", {clause}" * bool(clause)
    if answer == "yes":
        stranded = " Only traffic to a failed site itself is lost." * any(
            f["stranded"] for f in failures
        )
        return (
            f"The network survives the failure of any one {what}{grounds}: {tried} tried.{stranded}"
        )
    proven = [failure for failure in failures if failure["carried"] == "no"]
    open_ = sum(failure["carried"] == "not shown" for failure in failures)
    start = "The network does not survive" if answer == "no" else "It is not shown that it survives"
    text = f"{start} every failure of a {what}{grounds}."
    if proven:
        worst = proven[0]
        text += (
            f" Traffic is lost in {len(proven):,} of {tried}; the worst, {worst['name']}, "
            f"loses {bandwidth(worst['lost'], record)}."
        )
    return (
        text
        + f" In {count(open_, 'failure')} neither routes nor a proof of loss were found."
        * bool(open_)
    )


def _upgrade(record: Record, upgrade: Record) -> list[str]:
    links, beyond, how = (
        upgrade["links"],
        upgrade["beyond_repair"],
        PROTECTIONS[upgrade["protection"]],
    )
    goal = "survive" if upgrade["survives"] else "survive all that capacity can mend,"
    if links:
        new = sum(link["new"] for link in links)
        where = count(len(links), "link") + f" ({new:,} new)" * bool(new)
        cost, bound = upgrade["cost"], upgrade["bound"]
        saved, added = 100 * (1 - bound / (cost or 1)), sum(link["add"] for link in links)
        gap = f"No plan costs less than {amount(bound)}, so at most {saved:.2g} % could be saved."
        text = (
            f"To {goal} {how}, add {bandwidth(added, record)} on {where} "
            f"at a cost of {amount(cost)}. {'No plan costs less.' if cost == bound else gap}"
        )
    else:
        text = f"Nothing needs to be bought to {goal} {how}."
    if stopped := upgrade["stopped_early"]:
        text += f" The search stopped early ({stopped}); this is the best plan so far."
    if not beyond:
        return [text]
    names = ", ".join(failure["name"] for failure in beyond[:3]) + " and more" * (len(beyond) > 3)
    return [
        text,
        f"No capacity mends {count(len(beyond), 'failure')} ({names}): that takes a new link.",
    ]


def _availability(record: Record) -> str:
    worst = max(record["availability"], key=lambda row: row["minutes"])
    minutes = between(*worst["minutes"])
    text = f"The request that is down longest is {worst['request']}: {minutes} minutes a year."
    if wide := record["availability_wide"]:
        apart = max(row["minutes"][1] - row["minutes"][0] for row in record["availability"])
        text += (
            f" After {count(record['availability_states'], 'state')}, the bounds of "
            f"{count(wide, 'request')} are still more than a tenth of the downtime apart, by up to "
            f"{amount(apart)} minutes; --states tries more."
        )
    return text
