"""Nothing that a release made public goes, or changes its type. More may come."""

import pytest
from release import outputs, surface
from release.json_types import type_changes
from release.losses import losses
from release.releases import RELEASES

from svne_framework.cli import main

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=str)


def test_names_members_and_parameters(svne, release):
    release.copy_inputs()
    released = release.table("names.json")
    assert losses(released, surface.python_names(released["modules"])) == {}


def test_commands_and_flags(release):
    assert losses(release.table("commands.json"), surface.commands(main)) == {}


def test_json_keys_and_their_types(svne, release):
    release.copy_inputs()
    today = outputs.types_of_commands(svne, release.commands["json"])
    assert type_changes(release.table("json-types.json"), today) == {}


def test_hooks_strategies_and_options(svne, release):
    assert losses(release.table("strategies.json"), surface.strategies(svne)) == {}
