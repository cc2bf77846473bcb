"""Tables as planners save them: units, headers, traffic, dates, workbooks and limits."""

import zipfile

import pytest
from hypothesis import given, strategies

import svne_framework as svne
from svne_framework import InputError

RING = "source,target,bandwidth\nA,B,100\nB,C,100\nC,A,100\n"
ONE = "source,target,bandwidth\nA,B,10\n"
RATES = {"kbps": 1e-3, "Mbit/s": 1, "Gbps": 1e3, "GB/s": 8e3}


@pytest.fixture
def load(tmp_path):
    def from_texts(links, settings=None, **files):
        for name, text in {"net": links, **files}.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        paths = {name.replace("_", "."): tmp_path / f"{name}.csv" for name in files}
        values = {"requests.count": 9} | paths | (settings or {})
        return svne.load(tmp_path / "net.csv", settings=values)

    return from_texts


def capacities(workload):
    return [link.bandwidth for link in workload.substrate.links]


@given(*[strategies.sampled_from([*RATES, None])] * 2, strategies.integers(1, 999))
def test_two_files_come_to_one_scale(load, ours, theirs, amount):
    links = f"source,target,capacity{f' [{ours}]' * bool(ours)}\nA,B,{amount}\n"
    workload = load(links, requests_file=f"source,target,bandwidth\nA,B,7 {theirs or ''}\n")
    assert capacities(workload) == pytest.approx([amount * RATES.get(ours or theirs, 1)])
    assert workload.requests[0].bandwidth == pytest.approx(7 * RATES.get(theirs or ours, 1))
    assert workload.substrate.units.bandwidth == ("Mbit/s" if ours or theirs else None)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("source,target,bw\nA,B,1G\nB,C,5M\n", "has no unit, and others are in"),
        ("source,target,bw (E1)\nA,B,1\n", "not understood"),
        ("West,East,Size\nA,B,200\nB,C,400\n", "--column ROLE=NAME"),
        (",A,B\nA,,7\nB,6,\n", "--traffic"),
        ("source,target" + ",x" * 20_000, "limit of 16,384 columns"),
        ("source,target\nA," + "x" * 200_000, "characters in a cell"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_open_is_an_error(load, links, message):
    with pytest.raises(InputError, match=message):
        load(links, requests_file=ONE)


def test_names_totals_thousands_and_chosen_columns(load):
    links = 'Node A,Node Z,Size\nA,B,"10,000"\nb ,C,400\nTotal,,"10,400"\n'
    workload = load(links, {"substrate.columns.bandwidth": "size"})
    assert (capacities(workload), len(workload.substrate.nodes)) == ([10_000, 400], 3)


@pytest.mark.parametrize("text", [",B,A\nA,70,-\nB,,60\n", "from,to,demand\nA,B,70\nB,A,60\n"])
def test_traffic_is_folded(load, text):
    assert [r.bandwidth for r in load(RING, requests_traffic=text).requests] == [70]


@pytest.mark.parametrize(
    "row",
    [
        "25.03.2025 8:00,25.03.2025 12:00",
        "3/13/2025 10:00 AM,3/13/2025 2:00 PM",
        "2025-03-01 10:00 CET,2025-03-01 13:00 UTC",
    ],
)
def test_requests_without_times_cover_a_dated_log(load, row):
    workload = load(RING, requests_file=ONE, failures_log=f"start,end,link\n{row},A-B\n")
    assert [(f.time, f.duration) for f in workload.failures] == [(1, 4)]
    assert workload.requests[0].arrival == 0


def test_circuits_go_by_id(load):
    links = "circuit,source,target,bw,duct\nnorth,A,B,9,D 1\nsouth,A,B,9,\neast,B,C,9,d1\n"
    workload = load(links, requests_file=ONE, failures_log="start,end,link\n2,3,South\n")
    assert workload.substrate.groups == {"D 1": ("north", "east")}
    assert workload.failures[0].links == ("south",)


def workbook(path, repeats=1, **sheets):
    def row(line):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        cells = "".join(map(cell.format, line.split(",")))
        return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'

    body = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, text.splitlines()))}</table:table>'
        for name, text in sheets.items()
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{body}</office:spreadsheet>")
    return path


def test_one_workbook_holds_everything(tmp_path):
    sheets = {"First": RING, "Services": ONE, "Third": "start,end,link\n2,3,A-B"}
    sheets |= {"Sites": "site,cpu,RAM (TB)\nA,1,2\nB,1,\nC,1,", "Fifth": ",A,B\nA,0,7\nB,6,0"}
    workload = svne.load(workbook(tmp_path / "plan.ods", **sheets))
    assert (capacities(workload), workload.requests[0].bandwidth) == ([100] * 3, 10)
    assert (len(workload.failures), sum(d.bandwidth for d in workload.traffic)) == (1, 13)
    assert workload.substrate.nodes[0].resources == {"ram": 2000}


def test_a_workbook_that_unfolds_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"bomb\.ods"):
        svne.load(workbook(tmp_path / "bomb.ods", 1_000_000, Links="x," * 90))
