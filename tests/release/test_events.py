"""Every released policy keeps its trace's events.

A policy that is improved on purpose loses its line in the releases' `events.json`.
"""

import pytest
from release.outputs import events_digest
from release.releases import RELEASES

CASES = [(release, policy) for release in RELEASES for policy in release.table("events.json")]


@pytest.mark.parametrize(("release", "policy"), CASES, ids=str)
def test_a_released_policy_keeps_its_events(svne, release, policy):
    release.copy_inputs()
    assert events_digest(svne, policy) == release.table("events.json")[policy]
