"""Every released key of a scenario still has an effect."""

from pathlib import Path

import pytest

import svne_framework

RANDOM_SUBSTRATE = {"substrate.nodes": 6, "substrate.link_probability": 1}
RANDOM_REQUESTS = {"requests.count": 20, "requests.nodes": [2, 4]}
TABLES = {
    "links.csv": "source,target,bandwidth\na,b,50\nb,c,60\na,c,70\n",
    "sites.csv": "id,cpu\na,11\nb,12\nc,13\n",
    "rates.csv": "link,mtbf,mttr\n0-1,20,5\n",
    "log.csv": "start,duration,node\n10,5,0\n",
    "groups.csv": "group,link,node\nsite,,0\nsite,,4\n",
    "circuits.csv": "source,target,circuit,bandwidth\na,b,x,50\na,b,y,60\nb,c,,70\n",
    "two-widths.csv": "source,target,bandwidth,lit\na,b,50,10\nb,c,60,20\n",
    "traffic.csv": "source,target,demand\n0,1,5\n",
    "dated.csv": "start,end,node\n01/02/2024 10:00,03/02/2024 10:00,0\n",
    "requests.toml": (
        '[[requests]]\nid = "r"\nlinks = [{ source = "0", target = "1", bandwidth = 5 }]\n'
    ),
}
# Each key, with a value that changes the workload.
KEYS = {
    "substrate.nodes": 7,
    "substrate.link_probability": 0.5,
    "substrate.grid": 50,
    "substrate.cpu": [1, 2],
    "substrate.bandwidth": 9,
    "substrate.topology": "links.csv",
    "substrate.node_table": "sites.csv",
    "requests.count": 3,
    "requests.arrival_rate": 1,
    "requests.lifetime": 5,
    "requests.nodes": 3,
    "requests.link_probability": 1,
    "requests.cpu": [1, 2],
    "requests.bandwidth": [1, 2],
    "requests.penalty": [1, 2],
    "requests.max_distance": 3,
    "requests.max_delay": [10, 20],
    "requests.splittable": False,
    "requests.file": "requests.toml",
    "failures.gamma": 3,
    "failures.repair_time": 5,
    "failures.overlap": False,
    "failures.node_share": 0.5,
    "failures.group_share": 0.5,
    "failures.group_size": 2,
    "failures.groups": "groups.csv",
    "failures.spread": 4,
    "failures.by_length": True,
    "failures.rates": "rates.csv",
    "failures.log": "log.csv",
    "economics.bandwidth_price": 2,
    "economics.cpu_price": 2,
    "economics.penalty_scale": 2,
    "economics.migration_cost": 2,
    "economics.service_classes": {"gold": 3},
    # Release 2c92783 added the rest.
    "substrate.waxman": 0.1,
    "substrate.resources": {"gpu": [1, 2]},
    "substrate.parallel": "merge",
    "substrate.groups": "groups.csv",
    "substrate.columns": {"bandwidth": "lit"},
    "requests.resources": {"gpu": [1, 2]},
    "requests.window": 100,
    "requests.traffic": "traffic.csv",
    "failures.known_groups": True,
    "failures.dates": "day-first",
    "economics.resource_prices": {"gpu": 2},
}
# What else a key needs to have an effect.
NEEDS = {
    "substrate.parallel": {"substrate.topology": "circuits.csv"},
    "substrate.columns": {"substrate.topology": "two-widths.csv"},
    "requests.resources": {"substrate.resources": {"gpu": [5, 9]}},
    "failures.known_groups": {"failures.group_share": 0.5},
    "failures.dates": {"failures.log": "dated.csv", "failures.dates": "month-first"},
    "economics.resource_prices": {"substrate.resources": {"gpu": [5, 9]}},
    "substrate.node_table": {"substrate.topology": "links.csv"},
    "failures.group_size": {"failures.group_share": 0.5},
    "failures.groups": {"failures.group_share": 0.5},
}


@pytest.fixture(autouse=True)
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLES.items():
        Path(name).write_text(text)


@pytest.mark.parametrize("key", KEYS)
def test_a_scenario_key_has_its_effect(key):
    before = dict(NEEDS.get(key, {}))
    if key != "substrate.topology" and "substrate.topology" not in before:
        before |= RANDOM_SUBSTRATE
    if key not in ("requests.file", "requests.traffic"):
        before |= RANDOM_REQUESTS
    after = before | {key: KEYS[key]}
    assert svne_framework.load(settings=after) != svne_framework.load(settings=before)


def test_the_scenario_keys_that_name_an_input():
    scenario = Path("scenario.toml")
    text = 'version = 1\nworkload = "links.csv"\n[substrate]\nformat = "{}"\n'
    scenario.write_text(text.format("csv"))
    links = svne_framework.load(scenario).substrate.links
    assert sorted(link.bandwidth for link in links) == [50, 60, 70]

    scenario.write_text(text.format("graphml"))
    with pytest.raises(svne_framework.InputError, match=r"links\.csv"):
        svne_framework.load(scenario)
