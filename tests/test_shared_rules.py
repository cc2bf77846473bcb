"""The rules that several commands share: the failures to try, CSV tables, positions on a map."""

import csv

import numpy as np
import pytest

from svne_framework import (
    GroupDetails,
    InputError,
    Network,
    Substrate,
    SubstrateLink,
    SubstrateNode,
)
from svne_framework.bundled.whatif.commands import KINDS
from svne_framework.reports import csv_text, map_positions, write_csv
from svne_framework.toolkit import FAILURE_KINDS, list_failures

# A and B are joined by two circuits, and C hangs on B.
NETWORK = Network(
    Substrate(
        nodes=(
            SubstrateNode("A", 1.0, domain="west"),
            SubstrateNode("B", 1.0, domain="west"),
            SubstrateNode("C", 1.0),
        ),
        links=(
            SubstrateLink("A", "B", 1.0, id="north"),
            SubstrateLink("A", "B", 1.0, id="south"),
            SubstrateLink("B", "C", 1.0),
        ),
        groups={"duct": (("A", "B"),), "flood": ("north",), "empty": ()},
        group_details={"flood": GroupDetails(nodes=("C",))},
    )
)
# By kind: each failure's name, links and sites, worked by hand.
FAILURES = {
    "link": [("A–B (north)", {0}, set()), ("A–B (south)", {1}, set()), ("B–C", {2}, set())],
    "node": [("A", {0, 1}, {0}), ("B", {0, 1, 2}, {1}), ("C", {2}, {2})],
    "group": [("duct", {0, 1}, set()), ("flood", {0, 2}, {2}), ("empty", set(), set())],
    "double": [
        ("A–B (north) + A–B (south)", {0, 1}, set()),
        ("A–B (north) + B–C", {0, 2}, set()),
        ("A–B (south) + B–C", {1, 2}, set()),
    ],
    "domain": [("west", {0, 1, 2}, {0, 1})],
}


@pytest.mark.parametrize("kind", FAILURE_KINDS)
def test_each_failure_has_its_name_and_what_it_takes_down(kind):
    listed = list_failures(NETWORK, kind)
    assert [(entry.name, entry.links, entry.sites) for entry in listed] == FAILURES[kind]
    for entry in listed:
        assert entry.kind == kind
        assert NETWORK.taken_down(entry.failure) == (entry.links, entry.sites)


def test_a_link_that_is_left_out_fails_neither_alone_nor_in_a_pair():
    singles = list_failures(NETWORK, "link", without_links={1})
    pairs = list_failures(NETWORK, "double", without_links={1})
    assert [entry.links for entry in singles] == [{0}, {2}]
    assert [entry.links for entry in pairs] == [{0, 2}]


def test_an_unknown_kind_and_too_many_pairs_are_refused():
    with pytest.raises(InputError, match="got 'duct'"):
        list_failures(NETWORK, "duct")
    nodes = tuple(SubstrateNode(str(site), 1.0) for site in range(318))
    links = tuple(SubstrateLink(str(site), str(site + 1), 1.0) for site in range(317))
    with pytest.raises(InputError, match="50,086 pairs"):
        list_failures(Network(Substrate(nodes, links)), "double")


def test_the_flag_of_stress_offers_every_kind():
    assert KINDS == FAILURE_KINDS


def test_a_csv_file_keeps_text_as_text(tmp_path):
    write_csv(tmp_path / "t.csv", [["=1+1", -2.5, None, "two\nlines", "Zürich, HB"]])
    with open(tmp_path / "t.csv", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [["'=1+1", "-2.5", "", "two\\nlines", "Zürich, HB"]]
    assert csv_text([["a\tb", "\t=1"]], keep_control_characters=True) == "a\tb,'\t=1\n"


def test_a_csv_file_that_breaks_off_leaves_the_old_one(tmp_path):
    def rows():
        yield ["new"]
        raise InputError("no more rows")

    write_csv(tmp_path / "t.csv", [["old"]])
    with pytest.raises(InputError):
        write_csv(tmp_path / "t.csv", rows())
    assert [file.read_text() for file in tmp_path.glob("*t.csv*")] == ["old\n"]


def test_a_map_has_north_on_top_and_a_site_without_coordinates_between_its_neighbours():
    locations = np.array([[0.0, 0.0], [np.nan, np.nan], [4.0, 2.0]])
    places = map_positions(locations, False, np.array([[0, 1], [1, 2]]))
    assert np.allclose(places, [[0, 0.5], [0.5, 0.25], [1, 0]])


@pytest.mark.parametrize("sites", [1, 2, 5])
def test_a_map_places_sites_that_have_neither_coordinates_nor_links(sites):
    places = map_positions(np.full((sites, 2), np.nan), False, np.empty((0, 2), dtype=np.intp))
    assert np.isfinite(places).all()
    assert len(np.unique(places, axis=0)) == sites
