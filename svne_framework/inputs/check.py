"""Stage 5: what was joined and drawn must be a valid workload."""

from ..model import Workload
from ..model.errors import InputError
from .complete import Completed
from .scenario import as_file_names
from .validation import check_workload


def check(completed: Completed) -> Completed:
    """The same value, or an InputError.

    A workload file was checked as it was read, and what is drawn alone is valid by construction.
    """
    workload, blueprint = completed.workload, completed.blueprint
    scenario = blueprint.settings.scenario()
    if blueprint.base is None:
        _check_drawn_links(completed)
    if blueprint.requests is not None:
        files = [*as_file_names(scenario.requests.traffic), blueprint.name]
        check_workload(workload, scenario.requests.file or files[0])
    elif blueprint.has_requests and not isinstance(blueprint.base, Workload):
        check_workload(workload, blueprint.name)
    return completed


def _check_drawn_links(completed: Completed) -> None:
    """Which links a random graph has was not known when the tables' names were looked up."""
    blueprint, files = completed.blueprint, completed.blueprint.settings.scenario().failures
    named = [(files.log, pair) for failure in blueprint.log or () for pair in failure.links]
    named += [(files.groups, pair) for group in blueprint.groups.values() for pair in group.links]
    named += [(files.rates, pair) for pair, _ in blueprint.rates.links]
    own = blueprint.own_groups.values()
    named += [(blueprint.settings.scenario().substrate.groups, p) for g in own for p in g.links]
    links = {(s.source, s.target) for s in completed.workload.substrate.links} if named else set()
    for file, pair in named:
        if pair not in links:
            raise InputError(f"{file}: the drawn substrate has no link {'–'.join(pair)}")
