"""Stage 2: each file is decoded and read, apart from the others.

The readers of tables, graphs and workbooks are imported where they are used, as a stored workload
needs none of them.
"""

from copy import copy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ..model import LowerLayer, Workload
from ..model.errors import InputError
from ..model.notes import Unread
from ..readers import Dataset, Source, UnusedChoiceError
from ..readers.source import ColumnChoices
from ..registry import Registry
from .ask import Question
from .read_file import read_file
from .read_tables import Sheets, read_tables, source_for
from .workload_file import checked

if TYPE_CHECKING:
    from ..readers import Topology


@dataclass(frozen=True)
class Reading:
    """What the files hold.

    Attributes:
        question: What the user asked to have read.
        name: What reports call the input.
        format: The name of the main input's format.
        base: The main input. None means that the scenario draws the substrate too.
        sheets: The further tables.
        notes: What reading guessed or left out.
        below: The layer below the network, in which its routes are still to be followed.
        stored_lower: The lower layer of a stored workload that serves as a scenario's network.
    """

    question: Question
    name: str
    format: str
    base: Workload | Dataset | None
    sheets: Sheets
    notes: tuple[str, ...]
    below: "Topology | None" = None
    stored_lower: LowerLayer | None = None


def read(question: Question, registry: Registry) -> Reading:
    """Have each file of a question read by the reader in the registry that recognises it.

    Raises:
        InputError: If a file cannot be read, or a choice of `--column` matches nothing.
    """
    subject = question.subject
    substrate = question.settings.scenario().substrate
    shared = _shared_source(question)
    source = _main_source(question, shared)

    base: Workload | Dataset | None
    stored_lower = None
    if source is not None:
        name = source.name
        base, form = read_file(source, substrate.format, registry)
        if subject is None:
            if isinstance(base, Workload):
                stored_lower = base.substrate.lower
            base = _without_requests(base, name)
    elif subject is None:
        name = "the paper's scenario"
        form = "scenario"
        base = None
    elif isinstance(subject, Workload):
        name = "the workload"
        form = "Python"
        base = checked(subject)
    else:
        from ..readers.attributes import topology_of_graph

        assert not isinstance(subject, Source)
        name = "the graph"
        form = "Python"
        base = Dataset(topology_of_graph(subject, shared.columns))

    if isinstance(base, Dataset):
        if _has_only_traffic(base):
            from ..readers.link_table import NO_NETWORK

            raise InputError(f"{name}: {NO_NETWORK}")
        shared.notes += base.topology.notes(substrate.parallel == "merge")
    below = None
    if substrate.over is not None or isinstance(base, Dataset):
        from .layers_read import read_lower_layer, refuse_second_layer

        if stored_lower is not None:
            refuse_second_layer(substrate.over)
        below = read_lower_layer(substrate.over, base, source, shared, registry)
    sheets = read_tables(question.settings, shared, source, registry)
    if base and base.traffic:
        from .traffic import Traffic

        if traffic := Traffic.of(base, name):
            sheets = sheets._replace(own_traffic=(traffic,))
    if shared.workbooks:
        from ..readers.unread_sheets import unread_sheet_notes

        shared.notes += unread_sheet_notes(shared.workbooks)
    _require_choices_used(shared)
    name = question.scenario_file or name
    return Reading(question, name, form, base, sheets, tuple(shared.notes), below, stored_lower)


def _shared_source(question: Question) -> Source:
    """Return the holder of the notes and the choices of columns, of which each file is a part."""
    columns = question.settings.scenario().substrate.columns
    chosen = {role: [names] if isinstance(names, str) else names for role, names in columns.items()}
    shared = Source("")
    shared.notes = list(question.notes)
    shared.columns = ColumnChoices(chosen)
    return shared


def _main_source(question: Question, shared: Source) -> Source | None:
    """Return the file that the user named, or else the scenario's topology, with its companion."""
    subject = question.subject
    substrate = question.settings.scenario().substrate
    sites = source_for("sites", substrate.node_table, shared) if substrate.node_table else None
    network = source_for("links", substrate.topology, shared) if substrate.topology else None
    if isinstance(subject, Source):
        if network and not subject.path.is_dir():
            cause = "it has its own substrate; only a folder of requests takes one"
            raise subject.error(None, cause)
        if subject.sheet is None:
            shared.notes += subject.notes
        source = copy(subject)  # with the text that it has already decoded
        source.notes = shared.notes
        source.columns = shared.columns
        source.workbooks = shared.workbooks
        source.purpose = "links"
        source.companion = network or sites
    elif subject is None and network:
        source = network
        source.companion = sites
    else:
        return None
    # The named sheet gives the links, and the workbook's other sheets still count.
    return source if source.sheet is None else source.workbook("links")


def _without_requests(base: Workload | Dataset, name: str) -> Dataset:
    """Keep the network and its traffic, as a scenario's topology gives no more."""
    if isinstance(base, Dataset):
        return replace(base, requests=None)
    from ..readers import Topology

    topology = Topology.of(base.substrate, name)
    return Dataset(
        topology,
        traffic=base.traffic,
        traffic_unit=min(topology.stated.get("bandwidth", ()), default=None),
        traffic_is_directed=base.traffic_directions == "one-way",
    )


def _has_only_traffic(dataset: Dataset) -> bool:
    if dataset.traffic is None or dataset.topology.spans:
        return False
    return bool(dataset.traffic) or not dataset.topology.sites


def _require_choices_used(shared: Source) -> None:
    """Refuse a choice of `--column` that matches nothing, as it may be mistyped."""
    for note in shared.notes:
        if isinstance(note, Unread):
            shared.columns.dismisses(note.name)
    for role, names in shared.columns.chosen.items():
        for name in names:
            if (role, name) not in shared.columns.used:
                raise UnusedChoiceError(role, name)
