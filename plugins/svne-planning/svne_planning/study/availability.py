"""The step that bounds how long each request is down."""

from dataclasses import replace

from ..analysis.availability import bound_availability
from ..analysis.components import rated_components
from ..inputs.case import Case
from ..model.deadline import Deadline
from ..model.outcomes import RoutingName, Upgrade
from ..model.results import Assessment
from ..options import AvailabilityOptions
from ..reports.availability_records import record_availability
from ..routing.base import Routing
from ..routing.choice import make_routing
from ..routing.protection import routing_after
from .pace import Pace


def routing_for_availability(
    case: Case, name: RoutingName, matrix: str | None, upgrade: Upgrade | None
) -> Routing:
    """Return the routing `name`, or that of the `upgrade`; in a series, for one `matrix`."""
    problem = case.problem
    if matrix is not None:
        problem = problem.with_only_matrix(case.matrix_names.index(matrix))
    if upgrade is None:
        return make_routing(problem, name)
    return routing_after(problem, upgrade)


def add_availability(
    assessment: Assessment,
    case: Case,
    routing: Routing,
    options: AvailabilityOptions,
    tries_groups: bool,
    deadline: Deadline,
    pace: Pace,
) -> list[str]:
    """Bound the availability of `case`, and record it in `assessment`.

    Risk groups without rates of their own count only with `tries_groups`.

    Returns:
        The notes on the rates that were assumed.
    """
    components, notes = rated_components(case, options.cuts, options.mttr, tries_groups)
    found = bound_availability(
        case,
        routing,
        components,
        most_states=options.most_states,
        deadline=deadline,
        seed=options.seed,
        progress=pace.tell,
    )
    record_availability(assessment, case, replace(found, stopped=pace.heed(found.stopped)))
    return notes
