"""The comparisons with a release allow additions, and catch removals and changes of type."""

import pytest
from release.json_types import json_types, type_changes
from release.losses import losses


@pytest.mark.parametrize(
    ("today", "breaks"),
    [
        ("a b=1 * c=2", False),
        ("a=0 b=1 c=2 d=3 **more", False),
        ("a b=1", True),
        ("a b=2 * c=2", True),
        ("a b * c=2", True),
        ("a d=0 b=1 * c=2", True),
        ("a * b=1 c=2", True),
        ("a / b=1 * c=2", True),
        ("a b=1 * c=2 d", True),
    ],
)
def test_only_a_change_that_breaks_a_call_is_a_loss(today, breaks):
    released = {"f()": ["a", "b=1", "*", "c=2"]}
    assert bool(losses(released, {"f()": today.split()})) == breaks


def test_losing_a_catch_all_parameter_is_a_loss():
    assert losses({"f()": ["*args", "**more"]}, {"f()": ["*others"]}) == {"f()": ["** is gone"]}


def test_only_what_goes_is_a_loss():
    released = {"m": ["a", "b"], "n": ["a"]}
    today = {"m": ["a", "c"], "new": ["d"]}
    assert losses(released, today) == {"m": ["b"], "n": ["gone"]}


@pytest.mark.parametrize(
    ("released", "today", "changed"),
    [
        ([{"a": 1.5}], [{"a": 2, "new": "x"}], []),
        ([{"a": None}], [{"a": "x"}], []),
        ([{"a": None}, {"a": 1}], [{"a": 1}], []),
        ([{"a": 1}, {}], [{"a": 1}], []),
        ([{"a": 1}], [{}], ["x.a"]),
        ([{"a": 1}], [{"a": 1}, {}], ["x.a"]),
        ([{"a": None}], [{"a": None}, {}], ["x.a"]),
        ([{"a": 1}], [{"a": 1.5}], ["x.a"]),
        ([{"a": True}], [{"a": 1}], ["x.a"]),
        ([{"a": 1}], [{"a": 1}, {"a": None}], ["x.a"]),
        ([{"a": None}, {"a": 1}], [{"a": None}], ["x.a"]),
        ([{"a": [1.5]}], [{"a": [[1.5, 2.5]]}], ["x.a[]"]),
        ([{"a": [{"b": "x"}]}], [{"a": [{"c": "x"}]}], ["x.a[].b"]),
    ],
)
def test_json_may_gain_keys_but_keeps_its_types(released, today, changed):
    assert list(type_changes(json_types("x", released), json_types("x", today))) == changed
