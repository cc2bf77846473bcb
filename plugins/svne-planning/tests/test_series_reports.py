"""Series of traffic matrices, through the command and `plan()`, on a triangle of links of 20."""

import json
from pathlib import Path

import pytest

from svne_planning import plan

# Each demand peaks in another hour. Both cross Ash→Fir when Ash–Elm fails.
DAY = """time,source,target,demand
morning,Ash,Elm,16
morning,Ash,Fir,2
noon,Ash,Elm,5
noon,Ash,Fir,5
night,Ash,Elm,3
night,Ash,Fir,14
"""
ROUTINGS = ["optimal", "igp"]


@pytest.fixture
def answer(svne):
    links = [f"{ends},20,1,99,1" for ends in ("Ash,Elm", "Ash,Fir", "Fir,Elm")]
    Path("links.csv").write_text("\n".join(["source,target,capacity,metric,mtbf,mttr", *links]))
    Path("day.csv").write_text(DAY)
    for name, amount in (("peak.csv", 27), ("lull.csv", 3)):
        Path(name).write_text(f"source,target,demand\nAsh,Elm,{amount}\n")

    def plan_series(*flags, traffic=("day.csv",), status=0):
        files = [word for file in traffic for word in ("--traffic", file)]
        arguments = ("plan", "links.csv", *files, "--directed", "--json", *flags)
        return json.loads(svne(*arguments, status=status).stdout)

    return plan_series


@pytest.mark.parametrize("routing", ROUTINGS)
def test_neither_the_hours_nor_the_peaks_are_added_up(answer, routing):
    found = answer("--routing", routing, "--check")
    assert found["matrices"] == [
        {"name": "morning", "bandwidth": 18},
        {"name": "noon", "bandwidth": 10},
        {"name": "night", "bandwidth": 17},
    ]
    assert [demand["bandwidth"] for demand in found["demands"]] == [16, 14]
    assert "(2 demands in 3 matrices, up to 18 at a time) fits" in found["summary"][1]
    assert found["intact"]["matrix"] == found["worst_matrix"] == "morning"


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("files", [("peak.csv", "lull.csv"), ("lull.csv", "peak.csv")])
def test_the_last_file_does_not_win(answer, routing, files):
    found = answer("--routing", routing, "--check", traffic=files, status=1)
    worst = found["failures"][0]
    assert (worst["lost"], worst["matrix"]) == (pytest.approx(7), "peak.csv")
    assert "loses 7 in the matrix peak.csv." in " ".join(found["summary"])
    same = plan("links.csv", traffic=map(Path, files), directed=True, routing=routing)
    assert same.to_dict() == found


def test_what_does_not_fit_is_a_share_of_its_own_matrix(answer):
    summary = answer("--scale", 2.5)["summary"]
    assert summary[0].startswith(
        "The traffic does not fit, even with nothing down: 5 of 45 in the matrix morning cannot"
    )


def test_each_link_names_its_own_worst_matrix(answer):
    worst = answer("--routing", "igp")["worst_utilisation"]
    onward, back = worst[2]
    assert (onward["load"], onward["failure"], onward["matrix"]) == (16, "Ash–Elm", "morning")
    assert (back["load"], back["failure"], back["matrix"]) == (14, "Ash–Fir", "night")


@pytest.mark.parametrize("routing", ROUTINGS)
def test_an_upgrade_serves_every_matrix(answer, routing):
    found = answer("--routing", routing, "--scale", 2, "--upgrade")
    # Either link at Ash must carry the morning's 36 alone, and Fir–Elm the 32 for Elm.
    assert found["upgrade"]["cost"] == pytest.approx(16 + 16 + 12)
    assert found["upgrade"]["survives"]
    assert "in every matrix" in found["summary"][-1]


@pytest.mark.parametrize("protection", ["restore", "dedicated"])
def test_fixed_routes_are_sized_for_each_peak_and_say_so(answer, protection):
    found = answer("--upgrade", "--protection", protection, "--availability")
    assert found["survives"]
    assert found["upgrade"]["cost"] >= 10 + 10
    (paragraph,) = [text for text in found["summary"] if text.startswith("To survive")]
    assert "No plan that is sized for each demand's peak costs less" in paragraph


@pytest.mark.parametrize("routing", ROUTINGS)
def test_availability_is_for_the_worst_matrix_and_names_it(answer, routing):
    flags = ("--routing", routing, "--availability")
    found = answer(*flags, traffic=("lull.csv", "peak.csv"))
    alone = answer(*flags, traffic=("peak.csv",))
    assert found["availability"][0]["minutes"] == pytest.approx(alone["availability"][0]["minutes"])
    assert found["availability"][0]["high"] < 0.98
    assert "if the traffic were always that of the matrix peak.csv" in found["summary"][-1]
