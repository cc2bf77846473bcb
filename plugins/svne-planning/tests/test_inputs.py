"""From the planner's files to a case: directions, hosts, prices and the failures to try."""

import json
from pathlib import Path

import pytest

from svne_framework import InputError
from svne_planning.analysis.failures import list_outages
from svne_planning.inputs.geography import distance_km
from svne_planning.inputs.prices import with_prices
from svne_planning.inputs.reading import read_case

TRIANGLE = "source,target,capacity\nA,B,10\nB,C,10\nC,A,10\n"
LOPSIDED = TRIANGLE + "B,A,4\n"
IN_GBPS = "source,target,capacity (Gbps),cost\nA,B,10,3\nB,C,10,\n"
ROWS = "source,target,demand\n"
BOTH_WAYS = ROWS + "A,B,6\nB,A,2\nC,A,3\n"
ONCE = ROWS + "A,B,6\nC,A,3\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def case_of(links=TRIANGLE, traffic=ONCE, settings=None, **arguments):
    files = {"requests.traffic": written("traffic.csv", traffic)} if traffic else {}
    return read_case(written("links.csv", links), settings=files | (settings or {}), **arguments)


def demands_of(case):
    """By request: its source, its target, its amount, and whether it goes both ways."""
    arrays = case.problem.demands
    labels = case.network.labels
    return {
        demand.request.id: (
            labels[arrays.source[row]] + labels[arrays.target[row]],
            arrays.amount[row],
            arrays.both_ways[row],
        )
        for row, demand in enumerate(case.demands)
    }


def said(case):
    return " ".join(case.notes)


def converted(svne, edit=None):
    written("links.csv", TRIANGLE)
    svne("convert", "links.csv", "--traffic", written("t.csv", BOTH_WAYS), "-o", "w.json")
    document = json.loads(Path("w.json").read_text(encoding="utf-8"))
    if edit:
        edit(document["requests"])
    return read_case(written("w.json", json.dumps(document)))


ONE_WAY_DEMANDS = {"A→B": ("AB", 6, False), "B→A": ("BA", 2, False), "C→A": ("CA", 3, False)}
TWO_WAY_DEMANDS = {"A–B": ("AB", 6, True), "C–A": ("CA", 3, True)}


def test_a_pair_listed_both_ways_makes_every_row_one_way():
    case = case_of(traffic=BOTH_WAYS)
    assert (case.directions, demands_of(case)) == ("one-way", ONE_WAY_DEMANDS)
    assert case.one_way == set(ONE_WAY_DEMANDS)
    assert "fold" not in said(case)


def test_pairs_listed_once_go_each_way():
    case = case_of()
    assert (case.directions, demands_of(case)) == ("each-way", TWO_WAY_DEMANDS)
    assert "--directed" in said(case)
    assert "fold" not in said(case)


@pytest.mark.parametrize(
    ("cell", "directions"), [("0", "one-way"), ("", "each-way"), ("-", "each-way")]
)
def test_a_0_lists_a_direction_and_an_empty_cell_does_not(cell, directions):
    square = f",A,B,C\nA,0,6,3\nB,{cell},0,1\nC,,,0\n"
    case = case_of(traffic=square)
    assert case.directions == directions
    assert case.problem.demands.amount.tolist() == [6, 3, 1]


def test_a_directed_format_goes_one_way():
    case = case_of(traffic="DEMANDS 1\nlabel src dest bw\nd 1 0 5\n")
    assert demands_of(case) == {"B→A": ("BA", 5, False)}


def test_the_flags_override_the_rows():
    assert set(demands_of(case_of(directed=True))) == {"A→B", "C→A"}
    folded = case_of(LOPSIDED, BOTH_WAYS, fold=True)
    assert (folded.directions, demands_of(folded)) == ("folded", TWO_WAY_DEMANDS)
    assert folded.problem.network.capacity[:2].tolist() == [4, 4]
    assert "folded" in said(folded)
    with pytest.raises(InputError, match="--directed and --fold"):
        case_of(directed=True, fold=True)


def test_each_way_traffic_is_split_over_unequal_capacities():
    case = case_of(LOPSIDED, ROWS + "A,B,6\n")
    assert demands_of(case) == {"A→B": ("AB", 6, False), "B→A": ("BA", 6, False)}
    assert case.problem.network.capacity[:2].tolist() == [10, 4]
    assert "its own route" in said(case)


def test_repeated_rows_add_up_and_scale_multiplies_each_direction():
    case = case_of(traffic=ROWS + "A,B,1\nB,A,2\nA,B,4\nC,C,9\n", scale=2)
    assert demands_of(case) == {"A→B": ("AB", 10, False), "B→A": ("BA", 4, False)}


def test_virtual_links_stay_two_way_beside_traffic_of_the_same_name():
    requests = written("r.csv", "request,source,target,bandwidth\nA→B,A,B,1\nA–B,A,B,6\n")
    case = case_of(traffic=ROWS + "A,B,6\nB,A,2\n", settings={"requests.file": requests})
    assert demands_of(case) == {
        "A→B": ("AB", 1, True),
        "A–B": ("AB", 6, True),
        "A→B (traffic)": ("AB", 6, False),
        "B→A": ("BA", 2, False),
    }


def test_settings_amend_one_way_requests():
    settings = {"requests.splittable": False, "requests.penalty": 12}
    demands = case_of(traffic=BOTH_WAYS, settings=settings).problem.demands
    assert not demands.splittable.any()
    assert demands.unit_penalty.tolist() == [12 / 6, 12 / 2, 12 / 3]


def test_a_converted_workload_is_planned_by_direction(svne):
    case = converted(svne)
    assert demands_of(case) == ONE_WAY_DEMANDS
    assert "left out" not in said(case)


def test_a_stored_request_s_delay_bound_holds_for_both_directions(svne):
    case = converted(svne, lambda requests: requests[0]["links"][0].update(max_delay=7))
    assert case.problem.demands.max_delay.tolist() == [7, 7, float("inf")]


def test_a_stored_request_that_was_changed_stands_for_itself(svne):
    case = converted(svne, lambda requests: requests[0]["links"][0].update(bandwidth=8))
    assert demands_of(case) == {"A–B": ("AB", 8, True), "C→A": ("CA", 3, False)}
    assert "disagrees with 1 request" in said(case)


def test_stored_traffic_follows_requests_that_were_all_scaled(svne):
    def double(requests):
        for request in requests:
            request["links"][0]["bandwidth"] *= 2

    assert converted(svne, double).problem.demands.amount.tolist() == [12, 4, 6]


def test_no_request_is_refused_for_bandwidth():
    written("nodes.csv", "id,cpu\nA,5\nB,5\nC,5\n")
    nodes = [{"id": "x", "cpu": 1}, {"id": "y", "cpu": 1}]
    free = {
        "id": "free",
        "nodes": nodes,
        "links": [{"source": "x", "target": "y", "bandwidth": 99}],
    }
    requests = written("r.json", json.dumps({"requests": [free]}))
    case = case_of(traffic=ROWS + "A,B,500\nB,A,70\n", settings={"requests.file": requests})
    assert (case.unplaced, case.all_pinned) == ({}, False)
    assert case.problem.demands.amount.tolist() == [99, 500, 70]


def test_a_network_without_demands_is_refused():
    with pytest.raises(InputError, match="it has no demands; give some"):
        case_of(traffic=None)
    with pytest.raises(InputError, match="no demands between two sites"):
        case_of(traffic=ROWS + "A,A,5\nA,B,0\n")


def test_an_upgrade_starts_from_no_capacity_where_no_file_gives_any():
    bare = "source,target\nA,B\nB,C\n"
    assert case_of(bare).grounds.invented
    case = case_of(bare, upgrade=True)
    assert not case.problem.network.capacity.any()
    assert not case.grounds.drawn


def test_prices_and_their_notes_are_in_the_unit_of_the_file():
    case, prices = with_prices(case_of(IN_GBPS), "40", None)
    assert prices.unit_cost.tolist() == pytest.approx([0.003, 1])
    assert prices.modules == [[(40_000, pytest.approx(120))], [(40_000, 40_000)]]
    assert "modules of 40 Gbit/s" in said(case)
    assert "1 link, so capacity there costs 1,000 per Gbit/s" in said(case)
    assert "Mbit/s" not in said(case)


def test_candidates_are_links_without_capacity():
    table = "source,target,capacity,fixed cost,cost,length\nc,A,2,100,5,400\nB,A,,7,,\n"
    case, prices = with_prices(case_of(IN_GBPS), None, written("new.csv", table))
    assert case.link_names == ["A–B (A-B/1)", "B–C", "C–A", "B–A (B-A/1)"]
    assert case.built_links == 2
    assert case.problem.network.capacity[4:].tolist() == [0, 0, 0, 0]
    assert case.problem.network.delay[4] == 2
    assert prices.is_candidate.tolist() == [False, False, True, True]
    assert prices.fixed_cost.tolist() == [0, 0, 100, 7]
    assert prices.included.tolist() == [0, 0, 2000, 0]
    assert prices.unit_cost[2:].tolist() == [0.005, 1]


@pytest.mark.parametrize(
    ("module", "rows", "message"),
    [
        ("own", "A,C,1\n", "it lists no modules"),
        ("0", "A,C,1\n", "expected a bandwidth above 0"),
        ("10G", "A,C,1\n", "give a bare number"),
        (None, "", "it lists no link"),
        (None, "A,Q,1\n", "line 2: 'Q' is no site"),
        (None, "A,a,1\n", "line 2: it joins 'A' to itself"),
        (None, "A,C,\n", "line 2: it has no cost"),
        (None, "A,C,-1\n", "line 2: cost must be 0 or more"),
    ],
)
def test_bad_prices_name_the_cause(module, rows, message):
    with pytest.raises(InputError, match=message):
        with_prices(case_of(), module, written("new.csv", "source,target,cost\n" + rows))


def test_a_distance_needs_places_on_earth():
    assert distance_km(case_of().network, 0, 1) is None
    written("nodes.csv", "id,longitude,latitude\nA,0,0\nB,1,0\nC,,\n")
    network = case_of().network
    assert (distance_km(network, 0, 1), distance_km(network, 0, 2)) == (111.2, None)


def test_every_failure_of_each_kind_is_listed():
    groups = written("groups.csv", "group,link,node\nduct,A-B,\nduct,B-C,\npower,,C\n")
    case = case_of(settings={"substrate.groups": groups})
    outages = list_outages(case, ["double", "group", "node", "link"])
    assert [(o.kind, sorted(o.links), sorted(o.sites)) for o in outages] == [
        *[("link", [link], []) for link in range(3)],
        ("node", [0, 2], [0]),
        ("node", [0, 1], [1]),
        ("node", [1, 2], [2]),
        ("group", [0, 1], []),
        ("group", [1, 2], [2]),
        *[("double", pair, []) for pair in ([0, 1], [0, 2], [1, 2])],
    ]


@pytest.mark.parametrize(
    ("kinds", "message"),
    [
        (["link", "double"], "no pair to try"),
        (["group"], "it has no risk groups"),
        ([], "expected link, node"),
        (["links"], "expected link, node"),
    ],
)
def test_a_kind_with_nothing_to_try_is_an_error(kinds, message):
    with pytest.raises(InputError, match=message):
        list_outages(case_of("source,target,capacity\nA,B,9\n", ROWS + "A,B,1\n"), kinds)


def test_a_group_without_members_is_not_counted_as_tried(svne):
    converted(svne)
    document = json.loads(Path("w.json").read_text(encoding="utf-8"))
    document["substrate"]["groups"] = {"empty": []}
    with pytest.raises(InputError, match="no group to try"):
        list_outages(read_case(written("w.json", json.dumps(document))), ["group"])
    document["substrate"]["groups"]["duct"] = [["A", "B"]]
    case = read_case(written("w.json", json.dumps(document)))
    assert [outage.name for outage in list_outages(case, ["group"])] == ["duct"]
    assert "'empty' has no link and no site" in said(case)


WITH_METRICS = "source,target,capacity,delay,metric\nA,B,10,2,3\nB,C,40,0,4\nB,A,5,2,7\n"
HOURS = f"hour,{ROWS}8,A,B,6\n8,B,A,2\n9,A,B,1\n9,C,A,3\n"
DASHED = (
    "source,target,capacity,circuit,srlg\n"
    "St-Gall,Zug,9,x,duct\nSt-Gall,Zug,9,y,\nZug,Chur,9,,duct\nChur,St-Gall,9,Zug,\n"
)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (None, [3, 7, 4, 4]),
        ("hops", [1, 1, 1, 1]),
        ("delay", [2, 2, 0.002, 0.002]),
        ("inverse-capacity", [4, 8, 1, 1]),
    ],
)
def test_metrics_by_arc(rule, expected):
    case = case_of(WITH_METRICS, metric=rule)
    case.require_metrics()
    assert case.problem.network.metric.tolist() == expected
    assert any("replaces the file's own" in note for note in case.notes) == (rule is not None)


@pytest.mark.parametrize(
    ("links", "rule", "cause"),
    [
        (TRIANGLE, "delay", "not every link has a delay"),
        (TRIANGLE + "C,D,\n", "inverse-capacity", "not every link has a capacity"),
        (TRIANGLE + "C,D,0\n", "inverse-capacity", "C–D has a capacity of 0"),
        (TRIANGLE, "cost", "expected hops, delay, inverse-capacity"),
    ],
)
def test_a_rule_needs_its_values(links, rule, cause):
    with pytest.raises(InputError, match=cause):
        case_of(links, metric=rule, upgrade=True)


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        (TRIANGLE, "the network has none"),
        (WITH_METRICS + "C,A,1,1,\n", "the link C–A has none"),
        (WITH_METRICS + "C,A,1,1,0\n", "line 5: a metric must be a number above 0"),
    ],
)
def test_missing_metrics_are_an_error_only_once_required(links, cause):
    case = case_of(links)
    assert case.problem.network.metric is None
    with pytest.raises(InputError, match=f"{cause}.*--column metric=NAME.*--metric hops"):
        case.require_metrics()


def test_the_metrics_of_candidates():
    offers = written("new.csv", "source,target,cost,metric\nA,C,1,9\nB,C,1,\n")
    case, _ = with_prices(case_of(WITH_METRICS), None, offers)
    metric = case.problem.network.metric
    assert metric[:6].tolist() == [3, 7, 4, 4, 9, 9]
    assert metric[6] >= metric[:6].sum()
    with pytest.raises(InputError, match="the candidate B–C"):
        case.require_metrics()
    case, _ = with_prices(case_of(WITH_METRICS, metric="hops"), None, offers)
    assert case.problem.network.metric.tolist() == [1] * 8


@pytest.mark.parametrize(
    ("given", "share"),
    [("80%", 0.8), ("80 %", 0.8), ("0,8", 0.8), (0.8, 0.8), (80, 0.8), ("120%", 1.2), (1.2, 1.2)],
)
def test_the_limit_scales_the_capacities(given, share):
    case = case_of(max_utilisation=given)
    assert case.problem.network.max_utilisation == share
    assert case.problem.network.capacity.tolist() == [10 * share] * 6
    assert case.real_capacities.tolist() == [10] * 6


@pytest.mark.parametrize("given", [0, "-5%", "full", "nan", "inf", "", 5])
def test_a_limit_that_is_unclear(given):
    with pytest.raises(InputError, match="--max-utilisation"):
        case_of(max_utilisation=given)


@pytest.mark.parametrize(
    ("name", "links"),
    [
        ("y", {1}),
        ("St-Gall–Zug (x)", {0}),
        ("St-Gall-Zug", {0, 1}),
        ("zug — st-gall", {0, 1}),
        ("duct", {0, 2}),
        ("link:Zug", {3}),
        ("site:Zug", {0, 1, 2}),
    ],
)
def test_names_of_what_is_down(name, links):
    case = case_of(DASHED, ROWS + "Chur,St-Gall,1\n", down=[name])
    network = case.problem.network
    assert case.down.links == network.out_of_service == links
    assert network.capacity[::2].tolist() == [0 if link in links else 9 for link in range(4)]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("Zug", "write 'link:Chur–St-Gall' or 'site:Zug'"),
        ("Chur-Zog", "did you mean 'Chur–Zug'"),
        ("Chur", "nothing left to carry"),
    ],
)
def test_names_that_cannot_be_down(name, cause):
    with pytest.raises(InputError, match=cause):
        case_of(DASHED, ROWS + "Chur,St-Gall,1\n", down=[name])


def test_what_is_down_is_not_tried_again():
    case = case_of(down=["A-B"])
    names = [outage.name for outage in list_outages(case, ["link", "double"])]
    assert names == ["B–C", "C–A", "B–C + C–A"]
    with pytest.raises(InputError, match="no link left to try"):
        list_outages(case_of(down=["A-B", "C-A", "B-C"]), ["link"])


def test_a_site_that_is_down_strands_its_requests():
    case = case_of(traffic=HOURS, down=["B"])
    assert [request.id for request in case.workload.requests] == ["C→A"]
    assert case.problem.matrices.tolist() == [[0], [3]]
    assert case.stranded_by_maintenance == 8
    assert [outage.name for outage in list_outages(case, ["node"])] == ["A", "C"]


@pytest.mark.parametrize("site", "ABC")
def test_no_request_is_placed_on_a_site_that_is_down(site):
    request = {
        "id": "r",
        "nodes": [{"id": "u"}, {"id": "v"}],
        "links": [{"source": "u", "target": "v", "bandwidth": 1}],
    }
    file = written("requests.json", json.dumps({"requests": [request]}))
    case = case_of(traffic=None, settings={"requests.file": file}, down=[site])
    assert {case.network.labels[host] for host in case.hosts["r"]} == set("ABC") - {site}


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ({}, {"A→B": [6, 1], "B→A": [2, 0], "C→A": [0, 3]}),
        ({"fold": True, "scale": 2}, {"A–B": [12, 2], "C–A": [0, 6]}),
    ],
)
def test_a_series_beside_requests(arguments, expected):
    requests = written("requests.csv", "request,source,target,bandwidth\nr,A,B,5\n")
    case = case_of(traffic=HOURS, settings={"requests.file": requests}, **arguments)
    problem = case.problem
    found = dict(zip(demands_of(case), problem.matrices.T.tolist(), strict=True))
    assert found == expected | {"r": [5 * arguments.get("scale", 1)] * 2}
    assert problem.demands.amount.tolist() == problem.matrices.max(axis=0).tolist()
    assert case.matrix_names == ("8", "9")


def test_a_series_that_lists_each_pair_once_goes_each_way():
    case = case_of(LOPSIDED, f"hour,{ROWS}8,A,B,6\n9,A,B,1\n")
    assert list(demands_of(case)) == ["A→B", "B→A"]
    assert case.problem.matrices.tolist() == [[6, 6], [1, 1]]
