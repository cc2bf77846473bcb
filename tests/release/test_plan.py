"""`svne plan` keeps the released keys, types and tables, and with `--fold` the released figures."""

import pytest
from release.json_types import json_types, type_changes
from release.losses import losses
from release.outputs import plan_figures, run_plans
from release.releases import RELEASES, Release

import svne_planning

each_release = pytest.mark.parametrize(
    "release", [release for release in RELEASES if release.commands["plans"]], ids=str
)


def assert_same_keys_and_tables(release, documents, columns):
    types = json_types("plan", list(documents.values()))
    assert type_changes(release.table("plan-types.json"), types) == {}
    assert losses(release.table("plan-tables.json"), columns) == {}


def same_figures(released):
    return pytest.approx(released, rel=1e-6, abs=1e-6)


@each_release
def test_the_released_commands_keep_their_keys_and_tables(svne, release):
    release.copy_inputs()
    documents, columns = run_plans(svne, release.commands["plans"])
    assert_same_keys_and_tables(release, documents, columns)


@each_release
def test_the_released_figures_stay(svne, release):
    release.copy_inputs()
    plans = release.commands["plans"]
    # A release without this flag always folded a matrix to each pair's larger direction.
    if "--fold" not in release.table("commands.json")["svne plan"]:
        for name in plans:
            plans[name] = plans[name].replace("--traffic", "--fold --traffic")
    # That release passed over the duct in links.csv unless it was asked to try groups.
    for name, command in plans.items():
        if "links.csv" in command and "--survive" not in command:
            plans[name] += " --survive link"
    documents, columns = run_plans(svne, plans)
    changed = {}
    for name, released in release.table("plan-figures.json").items():
        today = plan_figures(documents[name])
        assert today.keys() == released.keys(), name
        for figure, value in released.items():
            if today[figure] != same_figures(value):
                changed[f"{name}: {figure}"] = f"was {value}, is {today[figure]}"
    assert changed == {}
    assert_same_keys_and_tables(release, documents, columns)


def test_the_function_folds_as_the_first_planner_did(tmp_path, monkeypatch):
    release = Release("2c92783")
    monkeypatch.chdir(tmp_path)
    release.copy_inputs()
    settings = {"requests.traffic": "traffic.csv"}
    # That release passed over the duct in links.csv.
    plan = svne_planning.plan(
        "links.csv", survive=["link"], upgrade=True, settings=settings, fold=True
    )
    assert plan.fits
    assert not plan.survives
    released = release.table("plan-figures.json")["reroute"]
    assert plan_figures(plan.to_dict()) == same_figures(released)
