"""`svne plan` against figures that a second program found for public networks."""

import os
from pathlib import Path

import pytest

from svne_planning import plan

REFERENCE = Path(os.environ["SVNE_REFERENCE"])
RF1755 = REFERENCE / "field/repetita/rf1755_real_hard.graph"


def planned(name, **arguments):
    """Plan a Topology Zoo network, by default for its first matrix."""
    arguments.setdefault("traffic", REFERENCE / f"networks/{name}.0000.demands")
    return plan(REFERENCE / f"networks/{name}.graph", **arguments).to_dict()


@pytest.mark.parametrize(
    ("name", "headroom", "worst_loss", "upgrade"),
    [("Abilene", 1.11111, 11_823_522, 39_422_259), ("Gridnet", 1.11117, 26_991, 35_988)],
)
def test_optimal_routing_by_direction(name, headroom, worst_loss, upgrade):
    found = planned(name, upgrade=True)
    assert found["headroom"] == pytest.approx(headroom, abs=5e-6)
    assert found["failures"][0]["lost"] == pytest.approx(worst_loss, abs=0.5)
    assert found["upgrade"]["cost"] == found["upgrade"]["bound"] == pytest.approx(upgrade, rel=1e-6)


def test_rf1755_fits_by_direction():
    found = plan(RF1755, traffic=RF1755.with_suffix(".demands")).to_dict()
    assert (found["fits"], round(found["headroom"], 4)) == (True, 1.3146)


@pytest.mark.parametrize(("case", "cost"), [("wide-costs", 13_117.553), ("hundred-sites", 5_495)])
def test_the_upgrades_of_the_cases(case, cost):
    folder = REFERENCE / "cases" / case
    found = plan(folder / "links.csv", traffic=folder / "traffic.csv", upgrade=True).to_dict()
    assert found["upgrade"]["cost"] == pytest.approx(cost, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "intact", "worst", "upgrade", "ideal"),
    [
        ("Abilene", 1.27701, 1.80000, 43_780_105, 39_422_259),
        ("Gridnet", 1.40328, 1.83036, 67_356.17, 35_988),
    ],
)
def test_routing_by_metric(name, intact, worst, upgrade, ideal):
    found = planned(name, routing="igp", upgrade=True)
    assert utilisations(found) == (intact, worst)
    assert found["upgrade"]["cost"] == found["upgrade"]["bound"] == pytest.approx(upgrade, rel=1e-6)
    assert found["upgrade"]["ideal"]["cost"] == pytest.approx(ideal, rel=1e-6)


def utilisations(found):
    worst = max(failure["utilisation"] for failure in found["failures"])
    return round(found["intact"]["utilisation"], 5), round(worst, 5)


def test_rf1755_by_metric():
    found = plan(RF1755, traffic=RF1755.with_suffix(".demands"), routing="igp").to_dict()
    assert utilisations(found) == (1.42329, 3.05945)


@pytest.mark.parametrize(("routing", "cost"), [("optimal", 44_682_197), ("igp", 49_733_934)])
def test_the_upgrade_for_three_matrices(routing, cost):
    series = [REFERENCE / f"networks/Abilene.000{number}.demands" for number in range(3)]
    found = planned("Abilene", traffic=series, routing=routing, upgrade=True)
    assert found["upgrade"]["cost"] == pytest.approx(cost, rel=1e-6)


def losses(found, prefix, kind):
    """What each failure of a kind loses, by its name without the prefix."""
    return {
        failure["name"].removeprefix(prefix): failure["lost"]
        for failure in found["failures"]
        if failure["kind"] == kind and failure["name"].startswith(prefix)
    }


def test_b4_over_its_fibres():
    folder = REFERENCE / "networks/b4"
    files = {"traffic": folder / "traffic.csv", "over": folder / "fibres.csv"}
    found = plan(folder / "links.csv", **files).to_dict()
    circuits = losses(found, "", "link")
    fibres = losses(found, "fibre ", "group")
    assert (len(circuits), len(fibres)) == (55, 19)
    assert not any(circuits.values())
    losing = {name: lost for name, lost in fibres.items() if lost}
    assert losing == pytest.approx({"s5–s6": 920_000, "s2–s5": 120_000}, abs=50)  # in Mbit/s


def test_net2plan_s_ip_over_wdm():
    found = plan(REFERENCE / "networks/example7nodes_ipOverWDM.n2p").to_dict()
    circuits = losses(found, "", "link")
    fibres = losses(found, "fibre ", "group")
    assert found["headroom"] == pytest.approx(1.09002, abs=5e-6)
    assert (len(circuits), len(fibres)) == (65, 8)
    assert not any(circuits.values())
    assert sum(lost > 0 for lost in fibres.values()) == 6
    assert fibres["Madrid–Valencia"] == max(fibres.values()) == pytest.approx(5_223.67, abs=5e-3)
