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
