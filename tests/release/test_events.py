"""Every policy of release 470f33c keeps its trace's events.

A policy that is improved on purpose loses its line in `files/events.json`.
"""

import json

import pytest
from release.outputs import events_digest
from release.surface import FILES

DIGESTS = json.loads((FILES / "events.json").read_text())


@pytest.mark.parametrize("policy", DIGESTS)
def test_a_released_policy_keeps_its_events(svne, policy):
    assert events_digest(svne, policy) == DIGESTS[policy]
