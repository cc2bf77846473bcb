"""Workbooks as people make them: errors, merged cells, formats, spare sheets and passwords."""

import os
import threading
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

import svne_framework
from svne_framework import InputError
from svne_framework.files.spreadsheets.number_formats import shown_number
from svne_framework.files.text import read_text
from svne_framework.model.limits import LIMITS
from svne_framework.model.notes import Unread
from svne_framework.readers import Source

RING = [["source", "target", "capacity"], ["Oslo", "Bodo", 10], ["Bodo", "Alta", 10]]
RING += [["Alta", "Oslo", 10]]
TRAFFIC = [["source", "target", "demand"], ["Oslo", "Bodo", 4]]
DUCTS = [["duct", "source", "target"], ["fjord", "Oslo", "Bodo"], ["fjord", "Bodo", "Alta"]]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def book_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book, name="b.xlsx"):
    book.save(name)
    return name


def ods(rows, styles="", manifest="<manifest/>"):
    content = f'<d>{styles}<spreadsheet><table name="Links">{rows}</table></spreadsheet></d>'
    with zipfile.ZipFile("b.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", manifest)
        archive.writestr("content.xml", content)
    return "b.ods"


def ods_row(*cells, attributes=""):
    written = [c if c.startswith("<") else f"<table-cell><p>{c}</p></table-cell>" for c in cells]
    return f"<table-row {attributes}>{''.join(written)}</table-row>"


def links_of(name):
    """Return the rows of a workbook's links, the notes, and the name and concern of each doubt."""
    source = Source(name)
    rows = source.sheet_of("links").text.splitlines()
    doubts = [(note.name, note.concern) for note in source.notes if isinstance(note, Unread)]
    return rows, "\n".join(source.notes), doubts


def said(result):
    return " ".join(result.output.split())


@pytest.mark.parametrize(("value", "text"), [("#DIV/0!", "#DIV/0!"), ("=2*5", "no stored value")])
def test_an_error_or_a_formula_without_a_value_is_named(svne, value, text):
    book = book_of({"Links": RING, "Traffic": TRAFFIC})
    book["Traffic"]["C2"] = value
    message = said(svne("plan", saved(book), "--check", status=2))
    assert text in message and "C2" in message


@pytest.mark.parametrize(
    ("stored", "text"),
    [('"><f>2*5</f><v>10</v>', "10"), ('"><f>2*5</f><v>0</v>', "#NO VALUE!")],
)
def test_a_zero_that_awaits_calculation_is_no_result(stored, text):
    saved(book_of({"Links": [*RING, ["Alta", "Moss", 77]]}), "plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile("b.xlsx", "w") as edited:
        for part in plain.namelist():
            edited.writestr(part, plain.read(part).replace(b'"><v>77</v>', stored.encode()))
    assert links_of("b.xlsx")[0][-1] == f"Alta,Moss,{text}"


def test_a_merged_cell_fills_its_rows_but_a_title_or_header_does_not():
    header = [["Backbone"], ["source", "target", "Link", None], [None, None, "capacity", "duct"]]
    book = book_of({"Links": [*header, [*RING[1], "fjord"], *RING[2:], ["Total", None, 30]]})
    for cells in ("A1:D1", "A2:A3", "B2:B3", "C2:D2", "D4:D5", "A7:B7"):
        book["Links"].merge_cells(cells)
    rows, _, doubts = links_of(saved(book))
    assert rows[:3] == ["Backbone,,,", "", "source,target,Link capacity,duct"]
    assert rows[3:] == ["Oslo,Bodo,10,fjord", "Bodo,Alta,10,fjord", "Alta,Oslo,10,", "Total,,30,"]
    assert doubts == []


def test_a_merged_capacity_stops_a_check_until_it_is_dismissed(svne):
    book = book_of({"Links": RING, "Traffic": TRAFFIC})
    book["Links"].merge_cells("C2:C3")
    assert "merged" in said(svne("plan", saved(book), "--check", status=2))
    svne("plan", "b.xlsx", "--check", "--column", "ignore=merged cell")


@pytest.mark.parametrize(
    ("value", "number_format", "shown"),
    [
        (10, '0 "Gbps"', (10, "Gbps")),
        (10, r"0\ \G\b\p\s", (10, "Gbps")),
        (10, 'General" Gbit/s"', (10, "Gbit/s")),
        (2_500_000, '#,##0.0,," Mbps"', (2.5, "Mbps")),
        (2500, '[>=1000]0.0," Gbps";0" Mbps"', (2.5, "Gbps")),
        (250, '[>=1000]0.0," Gbps";0" Mbps"', (250, "Mbps")),
        (0.5, "0.0%", (50, "%")),
        (2500, "#,##0.00;[Red]-#,##0.00", (2500, "")),
        (2500, "0.00E+00", (2500, "")),
        (2500, '_-* #,##0\\ [$€-407]_-;_-* "-"??_-;@', (2500, "")),
    ],
)
def test_what_a_number_format_shows(value, number_format, shown):
    assert shown_number(value, number_format) == shown


def test_a_format_gives_a_unit_to_amounts_only():
    book = book_of({"Links": [[*RING[0], "alpha"], *([*row, 0.8] for row in RING[1:])]})
    for cell, number_format in {"C2": '0 "Gbps"', "D2": "0%", "C3": "0.00,"}.items():
        book["Links"][cell].number_format = number_format
    rows, _, doubts = links_of(saved(book))
    assert rows[1:3] == ["Oslo,Bodo,10 Gbps,0.8", "Bodo,Alta,10,0.8"]
    assert doubts == [("number format", "capacity")]


def test_a_unit_in_a_merged_title():
    book = book_of({"Links": [["Backbone, capacities in Gbit/s"], *RING]})
    book["Links"].merge_cells("A1:C1")
    workload = svne_framework.load(saved(book), settings={"requests.count": 1})
    assert [link.bandwidth for link in workload.substrate.links] == [10_000] * 3


def test_hidden_struck_and_far_cells_are_told():
    book = book_of({"Links": RING})
    sheet = book["Links"]
    sheet.row_dimensions[2].hidden = True
    sheet.column_dimensions["C"].hidden = True
    sheet["A3"].font = Font(strike=True)
    sheet["XFD1048576"] = "x"
    sheet["ZZ2"] = "y"
    rows, notes, doubts = links_of(saved(book))
    assert rows == [",".join(map(str, row)) for row in RING]
    assert "hidden rows of sheet 'Links' read like the others (2)" in notes
    assert "hidden columns of sheet 'Links' read like the others (C)" in notes
    assert "left out (XFD1048576, ZZ2)" in notes
    assert doubts == [("strikethrough", "status")]


def test_an_ods_file_tells_as_much():
    styles = (
        '<number-style name="N"><number display-factor="1000"/><text> Gbps</text></number-style>'
        '<style name="G" data-style-name="N"/><style name="child" parent-style-name="G"/>'
        '<style name="S"><text-properties text-line-through-style="solid"/></style>'
    )
    amount = '<table-cell style-name="child" value-type="float" value="2000"/>'
    merged = '<table-cell number-rows-spanned="2"><p>fjord</p></table-cell>'
    error = '<table-cell formula="=A" calcext:value-type="error"><p>#REF!</p></table-cell>'
    struck = '<table-cell style-name="S"><p>Alta</p></table-cell>'
    table = [
        ods_row("source", "target", "capacity", "duct"),
        ods_row("Oslo", "Bodo", amount, merged),
        ods_row("Bodo", "Alta", error, "<covered-table-cell/>", attributes='visibility="filter"'),
        ods_row(struck, "Oslo", '<table-cell formula="=1"/>'),
        ods_row("<table-cell/>", attributes='number-rows-repeated="1000000"'),
        ods_row("x"),
    ]
    rows, notes, doubts = links_of(ods("".join(table), styles))
    assert rows[1:] == ["Oslo,Bodo,2 Gbps,fjord", "Bodo,Alta,#REF!,fjord", "Alta,Oslo,#NO VALUE!,"]
    assert "hidden rows" in notes and "A1000005" in notes
    assert doubts == [("strikethrough", "status")]


def test_a_password_is_named():
    Path("b.xlsx").write_bytes(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))
    for name in ("b.xlsx", ods("", manifest="<manifest><encryption-data/></manifest>")):
        with pytest.raises(InputError, match="has a password"):
            svne_framework.load(name)


def test_sheets_that_are_none_of_ours_stop_nobody(svne):
    sheets = {
        "Links": RING,
        "Sheet2": TRAFFIC,
        "Change log": [["date", "who", "status"], ["May", "Kari", "done"]],
        "Traffic totals": [["site", "bandwidth"], ["Oslo", 4]],
        "Service": [["desk", "phone"], ["north", 123]],
    }
    message = said(svne("plan", saved(book_of(sheets)), "--check"))
    assert "Change log, Traffic totals, Service" in message


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("Ducts", [["what", "where"], ["fjord", "Oslo to Bodo"]]),
        ("Extra", [["source", "target", "shared trench"], ["Oslo", "Bodo", "t1"]]),
        ("Traffic 2030", [["source", "target", "Q3"], ["Oslo", "Bodo", 40]]),
        ("Access links", RING),
    ],
)
def test_a_sheet_that_may_matter_stops_a_check_until_it_is_dismissed(svne, name, rows):
    saved(book_of({"Links": RING, "Traffic": TRAFFIC, name: rows}))
    assert name in said(svne("plan", "b.xlsx", "--check", status=2))
    svne("plan", "b.xlsx", "--check", "--column", f"ignore={name}")


def test_a_dismissal_must_match_something(svne):
    saved(book_of({"Links": RING, "Traffic": TRAFFIC, "Ducts": DUCTS}))
    svne("plan", "b.xlsx", "--check", "--survive", "group", status=1)
    svne("plan", "b.xlsx", "--check", "--column", "ignore=ducts")
    assert "'Dux'" in said(svne("plan", "b.xlsx", "--column", "ignore=Dux", status=2))


def test_the_user_says_which_sheet(svne):
    heavy = [TRAFFIC[0], ["Oslo", "Bodo", 40]]
    sheets = {"Today": RING, "Next #2": RING[:3], "Calm": TRAFFIC, "Busy": heavy}
    saved(book_of(sheets))
    assert "b.xlsx#Today" in said(svne("plan", "b.xlsx", status=2))
    svne("plan", "b.xlsx#Today", "--traffic", "b.xlsx#calm", "--check")
    svne("plan", "b.xlsx#Today", "--traffic", "b.xlsx#Busy", "--check", status=1)
    svne("plan", "b.xlsx#Next #2", "--traffic", "b.xlsx#Calm", "--check", status=1)
    assert "Today" in said(svne("plan", "b.xlsx#Todai", status=2))


def test_a_named_sheet_keeps_the_groups_beside_it(svne):
    saved(book_of({"Today": RING, "Next": RING, "Traffic": TRAFFIC, "Ducts": DUCTS}))
    svne("plan", "b.xlsx#Today", "--check", "--survive", "group", status=1)


def test_a_scenario_names_sheets_and_no_output_replaces_their_file(svne):
    Path("net").mkdir()
    saved(book_of({"Today": RING, "Next": RING[:3], "Calm": TRAFFIC}), "net/b.xlsx")
    Path("net/s.toml").write_text('workload = "b.xlsx#Today"\nrequests.traffic = "b.xlsx#Calm"\n')
    svne("plan", "net/s.toml", "--check")
    for network in ("net/s.toml", "net/b.xlsx#Today"):
        assert "is an input" in said(
            svne("plan", network, "--upgrade", "-o", "net/b.xlsx", status=2)
        )


def test_a_file_with_a_hash_in_its_name_comes_first():
    saved(book_of({"Links": RING}))
    Path("b.xlsx#Links").write_text("mine")
    assert Source("b.xlsx#Links").text == "mine"


def test_visible_traffic_goes_before_hidden_traffic(svne):
    heavy = [["source", "target", "bandwidth"], ["Oslo", "Bodo", 40]]
    book = book_of({"2030": heavy, "Traffic": TRAFFIC})
    book["Traffic"].sheet_state = "hidden"
    links = saved(book_of({"Links": RING}))
    svne("plan", links, "--traffic", saved(book, "t.xlsx"), "--check", status=1)


def test_candidates_are_told_from_links():
    offers = [["source", "target", "fixed cost"], ["Alta", "Moss", 7]]
    book = Source(saved(book_of({"Sheet1": offers, "Sheet2": RING})))
    assert [book.sheet_of(kind).sheet for kind in ("candidates", "links")] == ["Sheet1", "Sheet2"]


def test_a_workbook_has_a_time_limit(monkeypatch):
    monkeypatch.setitem(LIMITS, "seconds for a workbook", 0)
    with pytest.raises(InputError, match="seconds for a workbook"):
        svne_framework.load(saved(book_of({"Slow": RING})))


@pytest.mark.skipif(os.name != "posix", reason="it needs named pipes")
def test_a_pipe_is_read_but_never_waited_on_for_ever(monkeypatch):
    pipe = Path("pipe")
    os.mkfifo(pipe)
    writer = threading.Thread(target=pipe.write_text, args=("x" * 200_000,))
    writer.start()
    assert read_text(pipe) == "x" * 200_000
    writer.join()
    monkeypatch.setitem(LIMITS, "seconds for a pipe", 0.1)
    with pytest.raises(InputError, match="no program writes"):
        read_text(pipe)
    silent_writer = os.open(pipe, os.O_RDWR)
    with pytest.raises(InputError, match="did not end"):
        read_text(pipe)
    os.close(silent_writer)
    with pytest.raises(InputError, match="it is a device"):
        read_text(Path("/dev/zero"))
