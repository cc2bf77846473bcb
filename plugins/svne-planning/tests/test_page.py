"""The page in a real browser. Any error in its console, or any request, fails the test."""

import itertools
import os
import shutil

import pytest
from msgspec.structs import replace
from support import ROOT, network, pinned

from svne_framework import Workload
from svne_planning import plan
from svne_planning.reports import html as pages
from svne_planning.reports.wording import figure, percent

PLANNER = ROOT / "examples" / "planner"
CORE = PLANNER / "core"
OVERLOADED = "#e6194b"
# So that the browser itself reaches for nothing either.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
BROKEN_WORDS = """() => {
    const broken = [];
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
        for (const word of texts.currentNode.data.matchAll(/\\p{L}+/gu)) {
            const range = document.createRange();
            range.setStart(texts.currentNode, word.index);
            range.setEnd(texts.currentNode, word.index + word[0].length);
            if (range.getClientRects().length > 1) broken.push(word[0]);
        }
    }
    return broken;
}"""
BOXES = """() => [...document.querySelectorAll("#map text")].filter((t) => !t.style.display)
    .map((t) => t.getBoundingClientRect()).map((b) => [b.left, b.top, b.right, b.bottom])"""


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("SVNE_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    if not (program := next(filter(None, map(shutil.which, names)), None)):
        assert not os.environ.get("SVNE_BROWSER"), "the browser of SVNE_BROWSER is not installed"
        pytest.skip("the page's tests need chromium, which is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def opened(browser, tmp_path):
    faults, path = [], tmp_path / "plan.html"
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))

    def open_plan(source, **arguments):
        record = plan(source, html=path, **arguments).to_dict()
        page.goto(path.as_uri())
        return page, record

    yield open_plan
    page.close()
    assert faults == []


@pytest.fixture
def example(opened):
    return opened(
        PLANNER / "links.csv",
        traffic=PLANNER / "traffic.csv",
        survive=["link", "group"],
        upgrade=True,
        candidates=PLANNER / "candidates.csv",
        availability=True,
        states=30,
    )


def gbps(mbps):
    return figure(mbps / 1000)


def column(page, table, position):
    return page.locator(f"#{table} tbody td:nth-child({position})").all_inner_texts()


def listed(page, title):
    return page.get_by_role("list", name=title).locator("li").all_inner_texts()


def settled(page):
    page.evaluate(
        "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
    )


def test_a_click_on_a_fibre_shows_what_rides_on_it_and_what_its_cut_loses(opened):
    layers = ROOT / "examples" / "layers"
    page, _ = opened(
        layers / "circuits.csv", over=layers / "fibres.csv", traffic=layers / "traffic.csv"
    )
    assert page.locator("#map > :first-child .fibre").count() == 6
    assert page.locator("#map .fibre.losing").count() == 1
    assert page.locator("#map circle.below").count() == 2
    assert column(page, "failures", 2)[0] == "fibre"

    def click_on_fibre(position):
        page.locator("#map").scroll_into_view_if_needed()
        settled(page)
        box = page.locator(f"[data-fibre='{position}']").bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)

    page.get_by_role("switch", name="Fibres in front").check()
    click_on_fibre(0)
    assert page.inner_text("#failure h2") == "fibre Aston–Brook fails"
    assert "50 Gbit/s is lost" in page.inner_text("#failure")
    riders = [line.split()[0] for line in listed(page, "Circuits that ride on it")]
    assert riders == ["Aston–Brook", "Aston–Colby"]
    assert page.get_attribute("#map .fibre.chosen", "data-fibre") == "0"

    circuits = page.get_by_role("list", name="Circuits that ride on it")
    circuits.get_by_role("button", name="Aston–Colby").click()
    assert listed(page, "Rides on") == ["fibre Aston–Brook", "fibre Brook–Elm", "fibre Elm–Colby"]
    click_on_fibre(2)
    assert "No circuit rides on it" in page.inner_text("#lower")


def test_the_top_and_the_tables_are_the_json_s(example):
    page, record = example
    assert [page.inner_text("h1"), *page.locator("#summary li").all_inner_texts()] == record[
        "summary"
    ]
    assert page.locator(".grounds li").all_inner_texts() == record["assumptions"]
    assert column(page, "buy", 4) == [figure(link["cost"]) for link in record["upgrade"]["links"]]
    page.select_option("#colour", "load")
    for verdict in (record, record["upgrade"]):
        page.get_by_role("switch").set_checked(verdict is not record)
        assert column(page, "failures", 1) == [f["name"] for f in verdict["failures"][:15]]
        assert column(page, "failures", 4) == [gbps(f["lost"]) for f in verdict["failures"][:15]]
        loads = [gbps(load) for pair in verdict["loads_by_direction"] for load in pair]
        assert column(page, "links", 3) == loads[:15]
        links = 14 if verdict is record else 15
        assert page.locator("[data-arc]").count() == 2 * links
        assert f"15 of {2 * links} shown" in page.inner_text("#links")
    assert page.locator("#failures th").all_inner_texts()[:4] == [
        "Failure",
        "Kind",
        "Outcome",
        "Lost (Gbit/s)",
    ]


def test_a_failure_from_the_table_and_from_the_map(example):
    page, record = example
    failure = next(f for f in record["failures"] if f["name"] == "Arnhem–Zwolle")
    page.locator("#failures").get_by_role("button", name="Arnhem–Zwolle").click()
    from_table = page.inner_text("#details")
    assert "5 Gbit/s is lost" in from_table
    assert listed(page, "Bottleneck") == ["Amsterdam→Zwolle"]
    assert [row.split("\n")[0] for row in listed(page, "Who suffers")] == [
        r["request"] for r in failure["requests"]
    ]
    assert "Amsterdam→Zwolle\n40 Gbit/s · 100 %" in listed(page, "Fullest links")
    assert [page.locator(f"#map path.{kind}").count() for kind in ("down", "bottleneck")] == [1, 1]
    page.keyboard.press("Escape")
    assert "Before the upgrade" in page.inner_text("#details")
    page.locator(f"[data-link='{failure['down_links'][0]}']").click()
    assert page.inner_text("#details") == from_table
    page.get_by_role("switch").check()
    assert "Arnhem–Zwolle fails\nClose\n\nAll traffic is carried." in page.inner_text("#details")


def test_a_service_before_and_after_a_failure_by_keyboard(example):
    page, record = example
    name = "Amsterdam→Eindhoven"
    page.get_by_label("Filter: Services").fill("→eindhoven amster")
    for _ in range(page.locator("#services th").count() + 1):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    (row,) = [row for row in record["availability"] if row["request"] == name]
    assert f"Down {figure(row['minutes'][0])}" in page.inner_text("#service")
    page.get_by_role("list", name="Failures that touch it").get_by_role("button").first.press(
        "Enter"
    )
    (failure,) = [
        f for f in record["failures"] if f"{f['name']} fails" == page.inner_text("#failure h2")
    ]
    for title, routes in (
        ("with nothing down", record["routes"]),
        ("Paths when", failure["routes"]),
    ):
        own = [route for route in routes if record["demands"][route["demand"]]["request"] == name]
        shown = [text.replace(" (west)", "").replace(" (east)", "") for text in listed(page, title)]
        assert shown == [
            " → ".join(r["path"])
            + f"\n{gbps(r['bandwidth'])} Gbit/s\ndelay {figure(r['delay'])} ms"
            for r in own
        ]
    assert page.locator("#map path.before").count() and page.locator("#map path.now").count()


def test_sorting_colours_and_circuits(example):
    page, record = example
    page.locator("#links").get_by_role("button", name="Delay").click()
    assert column(page, "links", 1)[:2] == ["Amsterdam→Zwolle", "Zwolle→Amsterdam"]
    page.locator("#links").get_by_role("button", name="Delay").click()
    assert column(page, "links", 1)[0] == "Amsterdam→Haarlem"
    page.select_option("#colour", "add")
    west, east = (page.get_attribute(f"[data-line='{link}']", "d") for link in (4, 5))
    assert west != east
    for colour, link in (("loss", 13), ("add", record["upgrade"]["links"][0]["link"])):
        page.select_option("#colour", colour)
        assert page.get_attribute(f"[data-line='{link}']", "stroke") == "#440154"
        assert page.get_attribute("[data-line='0']", "stroke") == "#b4bcc8"


def test_labels_never_collide_and_zooming_shows_more(opened):
    settings = {"substrate.nodes": 200, "substrate.link_probability": 0.01, "requests.count": 1}
    page, _ = opened(None, settings=settings | {"requests.nodes": 3})

    def labelled():
        settled(page)
        boxes = page.evaluate(BOXES)
        for a, b in itertools.combinations(boxes, 2):
            assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
        seen = "() => map.sites.filter((site) => map.inView(site.left, site.top)).length"
        return len(boxes) / page.evaluate(seen)

    whole, spot = labelled(), lambda: float(page.get_attribute("[data-site='7']", "cx"))
    start = spot()
    page.press("#map", "ArrowLeft")
    settled(page)
    assert spot() == pytest.approx(start + 60, abs=0.11)
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 140, box["y"] + 200)
    page.mouse.up()
    settled(page)
    assert spot() == pytest.approx(start, abs=0.11)
    for _ in range(3):
        page.get_by_label("Zoom in").click()
    assert labelled() > whole
    page.fill("#query", "123")
    page.keyboard.press("Enter")
    settled(page)
    assert page.inner_text("#place h2") == "123"
    assert float(page.get_attribute("[data-site='123']", "cx")) == pytest.approx(
        box["width"] / 2, abs=1
    )


def test_a_phone_and_print(example):
    page, _ = example
    page.set_viewport_size({"width": 360, "height": 700})
    settled(page)
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 360
    page.emulate_media(media="print")
    assert page.is_hidden(".tools")
    assert all(page.is_visible(part) for part in ("h1", ".grounds", "#map", "#buy table"))
    assert page.pdf().startswith(b"%PDF")


def test_names_stay_text(opened):
    names = [
        "</script><script>alert(1)</script>",
        "<img src=x onerror=alert(1)>\"'$data",
        "東京\x1b[2J\u202e",
    ]
    substrate = network("AB BC")
    nodes = tuple(
        replace(node, name=name) for node, name in zip(substrate.nodes, names, strict=True)
    )
    workload = Workload(replace(substrate, nodes=nodes), (pinned("<!--<b>&amp;", "AC", 1),))
    page, _ = opened(workload, upgrade=True, survive=["link", "node"])
    assert page.locator("script").count() == 2
    assert page.locator("img, b").count() == 0
    assert column(page, "links", 1)[::2] == [
        f"{names[0]}→{names[1]}",
        f"{names[1]}→東京\\u001b[2J\\u202e",
    ]
    page.locator("#services").get_by_role("button", name="<!--<b>&amp;").click()
    assert names[0] in page.inner_text("#service")
    assert names[0] in page.inner_text("h1")


def test_what_is_left_out_for_size_is_said(opened, monkeypatch):
    monkeypatch.setattr(pages, "MOST_BYTES", 1)
    page, _ = opened("sndlib/polska", settings={"substrate.bandwidth": 2000})
    assert "Left out for size: the services' paths." in page.inner_text(".grounds")
    page.locator("#services tbody button").first.click()
    page.locator("#failures tbody button").first.click()
    assert page.inner_text("#service").count("Left out for size.") == 2


def test_the_page_rounds_as_the_summary_does(example):
    page, record = example
    assert "(headroom 1.42)" in " ".join(record["summary"])
    assert "Headroom\n1.42 ×" in listed(page, "Answer")
    values = [0, 1e-7, 0.01235, 0.9996, 1.5, 2.675, 12.125, 99.995, 100.25, 99_999.95, 1234567.5]
    assert page.evaluate("(values) => values.map(figure)", values) == list(map(figure, values))


@pytest.mark.parametrize("width", [1280, 360])
def test_no_name_is_broken_inside_a_word(opened, tmp_path, width):
    west, east = "Llanfairpwllgwyngyllgogerych", "Winterswijkmiste"
    (tmp_path / "l.csv").write_text(f"source,target,capacity (kbps)\n{west},{east},123456789\n")
    (tmp_path / "t.csv").write_text(f"source,target,demand (kbps)\n{west},{east},987654321\n")
    page, _ = opened(tmp_path / "l.csv", traffic=tmp_path / "t.csv", directed=True, upgrade=True)
    page.set_viewport_size({"width": width, "height": 700})
    assert page.evaluate(BROKEN_WORDS) == []
    page.locator("#services tbody button").first.click()
    page.locator("#failures tbody button").first.click()
    assert page.evaluate(BROKEN_WORDS) == []


def test_a_loss_of_folded_traffic_is_called_folded(opened):
    page, _ = opened(PLANNER / "links.csv", traffic=PLANNER / "traffic.csv", fold=True)
    assert "folded" in page.inner_text("h1")
    assert "Survives every failure tried\nNot when folded" in listed(page, "Answer")
    assert column(page, "failures", 3)[0] == "loses folded traffic"
    page.locator("#failures tbody button").first.click()
    assert "28 Gbit/s is lost, however the folded traffic is routed." in page.inner_text("#failure")


def test_a_full_link_leads_to_the_failure_that_fills_it(opened):
    page, _ = opened(CORE / "links.csv", traffic=CORE / "traffic.csv", routing="igp")
    assert [column(page, "fullest", position)[0] for position in range(1, 6)] == [
        "Rotterdam→Utrecht",
        "140 %",
        "56",
        "40",
        "Amsterdam–Utrecht",
    ]
    page.locator("#fullest tbody button").first.click()
    assert page.inner_text("#failure h2") == "Amsterdam–Utrecht fails"
    assert "16 Gbit/s of the traffic is lost under these metrics." in page.inner_text("#failure")
    forward, backward = (page.get_attribute(f"[data-arc='{arc}']", "stroke") for arc in (4, 5))
    assert forward == OVERLOADED != backward


def test_beside_the_best_routes_the_fullest_links_are_those_under_the_metrics(opened):
    page, _ = opened(CORE / "links.csv", traffic=CORE / "traffic.csv")
    assert "under the network's own metrics" in page.inner_text("#fullest h2")
    assert "Survives under its own metrics\nNo" in listed(page, "Answer")
    page.select_option("#colour", "metrics")
    assert page.get_attribute("[data-arc='4']", "stroke") == OVERLOADED
    page.locator("#fullest tbody button").first.click()
    assert "All traffic is carried." in page.inner_text("#failure")
    assert "the fullest link reaches 140 %, and 16 Gbit/s is lost" in page.inner_text("#failure")


def test_the_worst_hour_the_maintenance_and_tuning(opened):
    arguments = {"down": "Utrecht-Arnhem", "tune_metrics": True, "upgrade": True}
    page, record = opened(CORE / "links.csv", traffic=CORE / "day.csv", **arguments)
    assert "The worst matrix is 09:00, with 62 Gbit/s in all." in page.inner_text("#series")
    assert column(page, "fullest", 6)[:2] == ["09:00", "20:00"]
    assert "Down for maintenance\nUtrecht–Arnhem" in listed(page, "Answer")
    page.locator("#fullest tbody button").first.click()
    assert page.locator("#map path.maintenance").count() == 1
    assert page.locator("#map path.down").count() == 1
    assert column(page, "changes", 3) == [f"{c['new']:g}" for c in record["tuning"]["changes"]]

    page.get_by_label("After tuning", exact=True).check()
    assert "All traffic is carried." in page.inner_text("#failure")
    assert column(page, "fullest", 2)[0] == percent(record["tuning"]["after"])
    page.get_by_label("After the upgrade", exact=True).check()
    page.get_by_label("After tuning", exact=True).uncheck()
    assert column(page, "fullest", 2)[0] == "125 %"


def test_the_page_writes_a_utilisation_as_the_terminal_does(example):
    page, _ = example
    cases = [(0, 1), (0.125, 1), (1, 1), (1.0004, 1), (0.8012, 0.8), (12.345, 1)]
    texts = ["0 %", "13 %", "100 %", "100.1 %", "80.2 %", "1,235 %"]
    assert [percent(*case) for case in cases] == texts
    assert page.evaluate("(cases) => cases.map((pair) => utilisationText(...pair))", cases) == texts


def test_a_sampled_estimate_is_named_as_such(opened):
    page, record = opened(
        PLANNER / "links.csv", traffic=PLANNER / "traffic.csv", availability=True, states=3
    )
    assert page.locator("#services th").last.inner_text() == "Sampled estimate"
    longest = max(row["estimate"]["minutes"] for row in record["availability"])
    assert column(page, "services", 5)[0] == figure(longest)
    page.locator("#services tbody button").first.click()
    assert "A sampled estimate, which is no proof" in page.inner_text("#service")
