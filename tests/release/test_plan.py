"""`svne plan` keeps the released keys, types and tables, and with `--fold` the released figures."""

import pytest
from release.json_types import json_types, type_changes
from release.losses import losses
from release.outputs import run_plans
from release.releases import RELEASES

PLANNERS = [release for release in RELEASES if release.commands["plans"]]


def assert_same_keys_and_tables(release, documents, columns):
    types = json_types("plan", list(documents.values()))
    assert type_changes(release.table("plan-types.json"), types) == {}
    assert losses(release.table("plan-tables.json"), columns) == {}


@pytest.mark.parametrize("release", PLANNERS, ids=str)
def test_the_released_commands_keep_their_keys_and_tables(svne, release):
    release.copy_inputs()
    documents, columns = run_plans(svne, release.commands["plans"])
    assert_same_keys_and_tables(release, documents, columns)
