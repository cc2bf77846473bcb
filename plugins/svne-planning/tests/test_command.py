"""The command `svne plan` and the function `plan`: their flags, their files and their limits."""

import csv
import json
import math
import shutil
import time
from pathlib import Path

import pytest
from support import ROOT

import svne_framework
from svne_planning import plan, progress_line
from svne_planning.study import availability as availability_step
from svne_planning.study import upgrade as upgrade_step

TRAFFIC = ("links.csv", "--traffic", "traffic.csv")


@pytest.fixture
def planner(svne, tmp_path):
    shutil.copytree(ROOT / "examples" / "planner", tmp_path, dirs_exist_ok=True)
    return lambda *arguments, **more: svne("plan", *arguments, **more)


def test_a_bridge_is_beyond_repair_and_the_rest_is_planned(planner):
    found = json.loads(planner(*TRAFFIC, "--upgrade", "--json").stdout)["upgrade"]
    # 45 Gbit/s go to Zwolle and Groningen, over either of two links of 40.
    assert [(s["name"], s["add"], s["cost"]) for s in found["links"]] == [
        ("Amsterdam–Zwolle", 5000, 5 * 80),
        ("Arnhem–Zwolle", 5000, 5 * 55),
    ]
    ((name, (mend,)),) = [(row["name"], row["mend"]) for row in found["beyond_repair"]]
    # The nearest site to Groningen after Zwolle, whose link is the one that fails.
    assert name == "Zwolle–Groningen"
    assert {mend["source"], mend["target"]} == {"Arnhem", "Groningen"}


@pytest.mark.parametrize("output", ["new.csv", "new.json"])
def test_a_candidate_mends_it_and_the_written_network_passes(planner, output):
    planner(*TRAFFIC, "--check", status=1)
    buy = ("--upgrade", "--candidates", "candidates.csv", "--module", 10, "-o", output, "--json")
    found = json.loads(planner(*TRAFFIC, *buy).stdout)["upgrade"]
    assert [(s["name"], s["add"]) for s in found["links"]] == [("Arnhem–Groningen", 30_000)]
    assert found["cost"] == found["bound"] == 7500 + 30 * 100
    planner(
        output, "--traffic", "traffic.csv", "--survive", "link", "--survive", "group", "--check"
    )


def test_requests_without_a_unit_mean_the_same_beside_the_written_network(planner, tmp_path):
    (tmp_path / "bare.csv").write_text("source,target,bandwidth\nZwolle,Breda,70\n")
    planner("links.csv", "--requests", "bare.csv", "--upgrade", "-o", "new.csv")
    found = json.loads(planner("new.csv", "--requests", "bare.csv", "--check", "--json").stdout)
    assert found["demands"][0]["bandwidth"] == 70_000


def test_the_tables_keep_names_as_text(planner, tmp_path):
    (tmp_path / "r.csv").write_text("request,source,target,bandwidth\n=1+1,Zwolle,Groningen,5\n")
    report = planner(
        "links.csv", "--requests", "r.csv", "--upgrade", "--availability", "--csv", "out"
    )
    verdict = "The network does not survive every failure of a link or risk group."
    assert report.stdout.startswith(verdict)
    with (tmp_path / "out" / "suffering.csv").open() as file:
        assert list(csv.reader(file))[1:] == [
            ["link", "Zwolle–Groningen", "'=1+1", "5000.0", "5.0"]
        ]
    assert len(list((tmp_path / "out").iterdir())) == 8


@pytest.mark.parametrize(
    ("flags", "text", "message"),
    [
        (
            "--upgrade --candidates x.csv",
            "source,target,cost\nBreda,Zwole,1",
            "line 2: 'Zwole' is no",
        ),
        (
            "--upgrade --candidates x.csv",
            "source,target,cost\nBreda,Zwolle,-1",
            "must be 0 or more",
        ),
        ("--upgrade --module 0", "", "--module: expected a bandwidth above 0"),
        ("--module 10", "", "--module has no effect without --upgrade"),
        ("--time-limit 5", "", "--time-limit has no effect without --upgrade or --availability"),
        ("--states 5", "", "--states has no effect without --availability"),
        ("--directed --fold", "", "give one of them"),
        ("--upgrade -o out/upgrade.csv --csv out", "", "two outputs would be written there"),
        ("--scale nan", "", "--scale: expected a number above 0"),
        ("--upgrade -o nodes.csv", "", "that is an input"),
        ("--upgrade --protection dedicated --survive double", "", "cannot survive double"),
    ],
)
def test_bad_flags(planner, tmp_path, flags, text, message):
    (tmp_path / "x.csv").write_text(text + "\n")
    assert message in planner(*TRAFFIC, *flags.split(), status=2).stderr


def test_bad_networks(planner, tmp_path):
    unfolded = planner("links.csv", "--requests", "requests.toml", "--fold", status=2)
    assert "--fold has no effect without a traffic matrix" in unfolded.stderr
    assert "it has no demands" in planner("links.csv", status=2).stderr
    assert "drawn values" in planner("sndlib/polska", "--check", status=2).stderr
    assert "on drawn values" in " ".join(planner("sndlib/polska").stdout.split())
    assert "no risk groups" in planner("sndlib/polska", "--survive", "group", status=2).stderr
    assert "needs the columns mtbf" in planner("sndlib/polska", "--availability", status=2).stderr
    svne_framework.save(svne_framework.load(settings={"requests.count": 1}), "dense.json")
    assert "the limit of 50,000" in planner("dense.json", "--survive", "double", status=2).stderr


@pytest.fixture
def answer(svne):
    """Plans for a table of links and one of traffic, each given as its rows."""

    def plan_rows(links, traffic, *flags, link_columns="source,target,capacity", status=0):
        Path("links.csv").write_text("\n".join([link_columns, *links.split()]))
        Path("traffic.csv").write_text("\n".join(["source,target,demand", *traffic.split()]))
        result = svne("plan", *TRAFFIC, "--json", *flags, status=status)
        return result.stderr if status == 2 else json.loads(result.stdout)

    return plan_rows


def test_traffic_that_circles_fits_by_direction_and_not_when_folded(answer):
    star = "X,A,20 X,B,20 X,C,20"
    circling = "A,B,16 B,C,16 C,A,16 B,A,2"
    found = answer(star, circling)
    assert (found["fits"], found["directions"]) == (True, "one-way")
    assert found["headroom"] == pytest.approx(20 / 18)
    assert found["loads_by_direction"] == [[18, 16], [16, 18], [16, 16]]
    assert found["loads"] == [18, 18, 16]
    folded = answer(star, circling, "--fold")
    assert (folded["fits"], folded["directions"]) == (False, "folded")
    assert folded["headroom"] == pytest.approx(20 / 32)


def test_each_direction_has_its_own_capacity(answer):
    found = answer("A,B,600 B,A,40", "A,B,200 B,A,10")
    assert found["headroom"] == pytest.approx(3)
    (link,) = found["links"]
    assert (link["capacity"], link["capacities"]) == (40, [600, 40])
    assert [demand["one_way"] for demand in found["demands"]] == [True, True]
    (failure,) = found["failures"]
    assert (failure["loads"], failure["loads_by_direction"]) == ([[0, 0]], [[0, 0, 0]])


def test_merging_two_directions_does_not_add_their_capacities(answer):
    merge = ("--set", "substrate.parallel=merge", "--directed")
    intact = answer("A,B,80 B,A,8", "B,A,30", *merge)["intact"]
    assert (intact["carried"], intact["lost"]) == ("no", pytest.approx(22))
    assert (intact["bottleneck"], intact["bottleneck_directions"]) == (["A–B"], ["backward"])


def test_a_pair_that_is_listed_once_goes_both_ways_unless_directed(answer):
    each_way = answer("A,B,10", "A,B,4")
    assert (each_way["directions"], each_way["loads_by_direction"]) == ("each-way", [[4, 4]])
    assert any("--directed" in note for note in each_way["assumptions"])
    assert answer("A,B,10", "A,B,4", "--directed")["loads_by_direction"] == [[4, 0]]


def test_a_check_with_nothing_to_try_does_not_pass(answer):
    error = answer("A,B,10", "A,B,4", "--survive", "double", "--check", status=2)
    assert "there is no pair to try" in error


def test_availability_after_an_upgrade_follows_its_protection(answer):
    # Three routes from A to B. A link is down 2 % of the time.
    links = " ".join(f"{ends},30,49,1" for ends in ("A,B", "A,C", "C,B", "A,D", "D,B"))
    flags = ("--upgrade", "--protection", "dedicated", "--availability")
    found = answer(links, "A,B,5", *flags, link_columns="source,target,capacity,mtbf,mttr")
    detour_down = 1 - 0.98**2
    for network, routes in ((found, 3), (found["upgrade"], 2)):
        minutes = 525_600 * 0.02 * detour_down ** (routes - 1)
        least, most = network["availability"][0]["minutes"]
        assert least - 1e-6 <= minutes <= most + 1e-6
        assert most - least <= 0.1


def test_the_function_takes_the_files_and_gives_the_command_s_json(planner):
    files = {"traffic": Path("traffic.csv"), "requests": "requests.toml"}
    for name, file in files.items():
        found = plan("links.csv", upgrade=True, availability=True, states=2, **{name: file})
        flags = (f"--{name}", file, "--upgrade", "--availability", "--states", 2, "--json")
        assert found.to_dict() == json.loads(planner("links.csv", *flags).stdout)
        assert (found.fits, found.survives) == (name == "traffic", False)


def test_no_table_of_an_earlier_run_is_left_among_the_new_ones(planner):
    planner(*TRAFFIC, "--upgrade", "--availability", "--states", 5, "--csv", "out")
    Path("out/notes.csv").write_text("mine")
    planner(*TRAFFIC, "--csv", "out")
    left = {path.name for path in Path("out").iterdir()}
    assert left == {
        "failures.csv",
        "suffering.csv",
        "loads.csv",
        "directions.csv",
        "utilisation.csv",
        "routes.csv",
        "notes.csv",
    }


def test_a_file_of_the_user_s_is_never_removed_as_a_stale_table(planner):
    planner(*TRAFFIC, "--upgrade", "--csv", "out")
    Path("out/availability.csv").write_text("link,promised\nZwolle-Groningen,0.999\n")
    refused = planner("out/upgrade.csv", "--traffic", "traffic.csv", "--csv", "out", status=2)
    assert "that is an input" in refused.stderr
    assert Path("out/upgrade.csv").exists()
    planner(*TRAFFIC, "--csv", "out")
    assert Path("out/availability.csv").read_text().startswith("link,promised")


def test_the_time_limit_serves_availability_alone(planner):
    found = json.loads(planner(*TRAFFIC, "--availability", "--time-limit", 1e-9, "--json").stdout)
    assert (found["availability_states"], found["availability_stopped_early"]) == (1, "time limit")
    assert found["summary"][-1].startswith("No request is down for more than")
    assert "stopped at the time limit" in found["summary"][-1]


def test_each_step_gets_its_share_of_the_time(planner, monkeypatch):
    seconds = []

    def watch(module, name, deadline_of):
        step = getattr(module, name)

        def watched(*arguments, **keywords):
            seconds.append(deadline_of(arguments, keywords).seconds_left())
            return step(*arguments, **keywords)

        monkeypatch.setattr(module, name, watched)

    watch(availability_step, "bound_availability", lambda arguments, keywords: keywords["deadline"])
    watch(upgrade_step, "cheapest_upgrade", lambda arguments, keywords: arguments[4])
    planner(*TRAFFIC, "--upgrade", "--availability", "--states", 5, "--time-limit", 12e6)
    assert seconds == pytest.approx([3e6, 8e6, 12e6], rel=1e-3)


def test_after_ctrl_c_the_later_steps_give_their_first_answer(planner):
    pressed = []

    def press_once(text):
        if text.startswith("Availability") and not pressed:
            pressed.append(text)
            raise KeyboardInterrupt

    arguments = {"upgrade": True, "availability": True, "progress": press_once}
    found = plan("links.csv", traffic="traffic.csv", **arguments).to_dict()
    upgrade = found["upgrade"]
    assert found["availability_stopped_early"] == "interrupted"
    assert upgrade["stopped_early"] == upgrade["availability_stopped_early"] == "interrupted"
    assert upgrade["availability_states"] == 1
    assert 675 <= upgrade["cost"] < math.inf
    assert "The search was interrupted" in " ".join(found["summary"])


def test_one_ctrl_c_during_the_check_does_not_lose_the_upgrade(planner, monkeypatch):
    verify = upgrade_step.verify_upgrade

    def interrupt(*arguments):
        monkeypatch.setattr(upgrade_step, "verify_upgrade", verify)
        raise KeyboardInterrupt

    monkeypatch.setattr(upgrade_step, "verify_upgrade", interrupt)
    assert json.loads(planner(*TRAFFIC, "--upgrade", "--json").stdout)["upgrade"]["cost"] == 675


def test_the_progress_line_moves_in_a_log_while_nothing_new_is_told(monkeypatch, capsys):
    monkeypatch.setattr(progress_line, "LOG_INTERVAL", 0.001)
    logged = ""
    with progress_line.progress_line() as tell:
        tell("one long LP")
        for _ in range(5000):
            time.sleep(0.002)
            output = capsys.readouterr()
            assert output.out == ""
            logged += output.err
            if logged.count("s] one long LP\n") >= 3:
                break
    assert logged.count("s] one long LP\n") >= 3
