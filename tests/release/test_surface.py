"""Nothing that release 470f33c made public goes. More may come."""

import json

import pytest
from release import surface
from release.surface import FILES

import svne_framework
from svne_framework.cli import main


def call_breaks(old, new):
    """Why a call that fitted the parameters `old` may not fit `new`, or may mean something else."""

    def parsed(words):
        defaults = dict(w.partition("=")[::2] for w in words if not w.startswith(("*", "/")))
        names = [word.partition("=")[0] for word in words]
        star = next((i for i, name in enumerate(names) if name.startswith("*")), len(names))
        unnamed = names[: names.index("/")] if "/" in names else []
        rest = {name.count("*") for name in names if name.startswith("*") and name != "*"}
        return defaults, [name for name in names[:star] if name != "/"], set(unnamed), rest

    (was, order, unnamed, rest), (now, new_order, new_unnamed, new_rest) = parsed(old), parsed(new)
    return [
        *(f"{name} is gone" for name in was if name not in now),
        *(f"{name}'s default" for name in was if was[name] not in ("", now.get(name))),
        *(f"{name} is required" for name in now if name not in was and not now[name]),
        *(f"{name} cannot be named" for name in (new_unnamed - unnamed) & was.keys()),
        *(f"{'*' * stars} is gone" for stars in rest - new_rest),
        *["positions moved"] * (new_order[: len(order)] != order),
    ]


def losses(released, today):
    lost = {}
    for subject, facts in released.items():
        if subject not in today:
            lost[subject] = ["gone"]
        elif subject.endswith("()"):
            lost[subject] = call_breaks(facts, today[subject])
        else:
            lost[subject] = [fact for fact in facts if fact not in today[subject]]
    return {subject: facts for subject, facts in lost.items() if facts}


def released(part):
    return json.loads((FILES / f"{part}.json").read_text(encoding="utf-8"))


def test_names_members_and_parameters():
    assert losses(released("names"), surface.python_names()) == {}


def test_commands_and_flags():
    assert losses(released("commands"), surface.commands(main)) == {}


def test_json_keys(svne):
    assert losses(released("json-keys"), surface.json_keys(svne)) == {}


def test_hooks_strategies_and_options(svne):
    assert losses(released("strategies"), surface.strategies(svne)) == {}


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        ("a b=1 * c=2", False),
        ("a=0 b=1 c=2 d=3 **more", False),
        ("a b=1", True),
        ("a b=2 * c=2", True),
        ("a d=0 b=1 * c=2", True),
        ("a * b=1 c=2", True),
        ("a / b=1 * c=2", True),
        ("a b=1 * c=2 d", True),
    ],
)
def test_only_a_change_that_breaks_a_call_is_a_loss(now, breaks):
    assert bool(losses({"f()": ["a", "b=1", "*", "c=2"]}, {"f()": now.split()})) == breaks


def test_only_what_goes_is_a_loss():
    today = {"m": ["a", "c"], "new": ["d"]}
    assert losses({"m": ["a", "b"], "n": ["a"]}, today) == {"m": ["b"], "n": ["gone"]}


BASE = {"substrate.nodes": 6, "substrate.link_probability": 1, "requests.count": 20}
BASE |= {"requests.nodes": [2, 4]}
TABLES = {
    "links.csv": "source,target,bandwidth\na,b,50\nb,c,60\na,c,70\n",
    "sites.csv": "id,cpu\na,11\nb,12\nc,13\n",
    "rates.csv": "link,mtbf,mttr\n0-1,20,5\n",
    "log.csv": "start,duration,node\n10,5,0\n",
}
# Each key with a value that changes the workload, and what else it needs.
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
    "requests.file": str(FILES / "requests.toml"),
    "failures.gamma": 3,
    "failures.repair_time": 5,
    "failures.overlap": False,
    "failures.node_share": 0.5,
    "failures.group_share": 0.5,
    "failures.group_size": 2,
    "failures.groups": str(FILES / "groups.csv"),
    "failures.spread": 4,
    "failures.by_length": True,
    "failures.rates": "rates.csv",
    "failures.log": "log.csv",
    "economics.bandwidth_price": 2,
    "economics.cpu_price": 2,
    "economics.penalty_scale": 2,
    "economics.migration_cost": 2,
    "economics.service_classes": {"gold": 3},
}
NEEDS = {
    "substrate.node_table": {"substrate.topology": "links.csv"},
    "requests.file": {"economics.service_classes": {"gold": 3}},
    "failures.group_size": {"failures.group_share": 0.5},
    "failures.groups": {"failures.group_share": 0.5},
}


@pytest.fixture
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in TABLES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize("key", KEYS)
def test_a_scenario_key_has_its_effect(key, tables):
    base = BASE | NEEDS.get(key, {})
    if key in ("substrate.topology", "substrate.node_table"):
        base = {k: v for k, v in base.items() if k not in BASE or k.startswith("requests")}
    if key == "requests.file":
        base = {k: v for k, v in base.items() if not k.startswith("requests")}
    changed = svne_framework.load(settings=base | {key: KEYS[key]})
    assert changed != svne_framework.load(settings=base)


def test_the_scenario_keys_that_name_an_input(tables, tmp_path):
    text = 'version = 1\nworkload = "links.csv"\n[substrate]\nformat = "{}"\n'
    (tmp_path / "s.toml").write_text(text.format("csv"))
    links = svne_framework.load("s.toml").substrate.links
    assert sorted(link.bandwidth for link in links) == [50, 60, 70]
    (tmp_path / "s.toml").write_text(text.format("graphml"))
    with pytest.raises(svne_framework.InputError, match=r"links\.csv"):
        svne_framework.load("s.toml")
