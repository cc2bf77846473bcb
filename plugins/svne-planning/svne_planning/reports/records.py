"""Builds the result from the case and from what the analyses found."""

from collections.abc import Sequence

from msgspec import UnsetType, structs

from ..inputs.case import Case
from ..model import results
from ..model.outcomes import RoutingName
from ..model.results import Assessment, PlanResult, TuningResult, UpgradeResult
from .lower import lower_layer
from .notes import method_notes
from .summary import summarise


def plan_result(
    case: Case,
    routing: RoutingName,
    today: Assessment,
    other_routing: results.UnderIgp | results.IfEngineered | None,
    tuning: TuningResult | UnsetType,
    upgrade: UpgradeResult | UnsetType,
    notes: Sequence[str],
    untried_groups: Sequence[str] = (),
) -> PlanResult:
    """Put the question, the answers and their summary together.

    Args:
        case: The question, with any candidates.
        routing: The routing of all assessments.
        today: The assessment of the network as it is.
        other_routing: The answer for the other routing, if the network has metrics.
        tuning: The new metrics, if they were asked for.
        upgrade: The upgrade, if one was asked for.
        notes: What the answer rests on, beyond the notes of `case` and those on the methods.
        untried_groups: The names of the risk groups that were left out.
    """
    substrate = case.workload.substrate
    units = results.Units(substrate.units.bandwidth, substrate.units.delay)
    result = PlanResult(
        **structs.asdict(today),
        network=case.name,
        summary=[],
        assumptions=[*case.notes, *notes],
        drawn=[results.Drawn(*entry) for entry in case.grounds.drawn],
        unread=[results.Unread(**entry) for entry in case.grounds.unread_to_list()],
        untried_groups=list(untried_groups),
        directions=case.directions,
        routing=routing,
        max_utilisation=case.problem.network.max_utilisation,
        down=_maintenance(case),
        matrices=_matrices(case),
        units=units,
        file_units=results.FileUnits(
            _file_unit(case, "bandwidth", units.bandwidth), _file_unit(case, "delay", units.delay)
        ),
        coordinates=substrate.coordinates,
        sites=_sites(case),
        links=_links(case),
        demands=_demands(case),
        unplaced=[
            results.Unplaced(request, rejection.cause, rejection.detail)
            for request, rejection in case.unplaced.items()
        ],
        other_routing=other_routing,
        lower=lower_layer(case),
        tuning=tuning,
        upgrade=upgrade,
    )
    result.assumptions += method_notes(result)
    result.summary = summarise(result, case.grounds.clause)
    return result


def _file_unit(case: Case, dimension: str, result_unit: str | None) -> results.FileUnit:
    unit = case.written_in.get(dimension)
    if unit is None or result_unit is None:
        return results.FileUnit(result_unit, 1.0)
    return results.FileUnit(unit.name, unit.factor)


def _sites(case: Case) -> list[results.Site]:
    return [
        results.Site(node.id, name, list(node.location) if node.location else None)
        for node, name in zip(case.workload.substrate.nodes, case.network.labels, strict=False)
    ]


def _links(case: Case) -> list[results.Link]:
    capacities = case.real_capacities.reshape(-1, 2).tolist()
    metric = case.problem.network.metric
    metrics = None if metric is None else metric.reshape(-1, 2).tolist()
    return [
        results.Link(
            name=case.link_names[position],
            source=link.source,
            target=link.target,
            circuit=link.id,
            capacity=min(capacities[position]),
            capacities=capacities[position],
            delay=link.delay,
            candidate=position >= case.built_links,
            metrics=None if metrics is None else metrics[position],
        )
        for position, link in enumerate(case.workload.substrate.links)
    ]


def _maintenance(case: Case) -> results.Maintenance | None:
    down = case.down
    if down.kind == "none":
        return None
    stranded = case.stranded_by_maintenance
    return results.Maintenance(down.name, sorted(down.links), sorted(down.sites), stranded)


def _matrices(case: Case) -> list[results.Matrix] | None:
    if case.problem.matrices is None:
        return None
    totals = case.problem.matrices.sum(axis=1).tolist()
    return [results.Matrix(*matrix) for matrix in zip(case.matrix_names, totals, strict=True)]


def _demands(case: Case) -> list[results.Demand]:
    site_ids = case.network.ids
    return [
        results.Demand(
            request=request.id,
            source=site_ids[source],
            target=site_ids[target],
            bandwidth=link.bandwidth,
            one_way=request.id in case.one_way,
            max_delay=link.max_delay,
            splittable=request.splittable,
        )
        for request, link, source, target in case.demands
    ]
