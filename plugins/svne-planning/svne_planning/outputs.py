"""The files that a plan writes: the improved network, the page and the tables."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from svne_framework import InputError, batch
from svne_framework.cli import keep_inputs

from .inputs.case import Case
from .model.results import PlanResult
from .options import File


@dataclass(frozen=True)
class Outputs:
    """Where the improved network, the page and the folder of tables are to be written."""

    network: File | None
    page: File | None
    tables: File | None

    def files(self) -> list[File]:
        """List every file that may be written or removed."""
        files = [file for file in (self.network, self.page) if file]
        if self.network:
            from .reports.network_file import network_files

            files += network_files(self.network)
        if self.tables:
            from .reports.csv import TABLES

            files += [Path(self.tables, name) for name in TABLES]
        return files

    def check(self, source: batch.Input, settings: Mapping[str, Any], more: Sequence[Any]) -> None:
        """Raise InputError if an output would replace another, or an input.

        The inputs are `source`, the files that `settings` name, and the paths among `more`.
        """
        source_file = os.fspath(source) if isinstance(source, str | os.PathLike) else None
        more_files = [os.fspath(file) for file in more if isinstance(file, str | os.PathLike)]
        inputs = {"settings": settings, "plugins": more_files}
        taken = set()
        for file in self.files():
            keep_inputs(os.fspath(file), source_file, inputs)
            is_device = os.path.exists(file) and not os.path.isfile(file)
            if os.path.realpath(file) in taken and not is_device:
                raise InputError(f"{file}: two outputs would be written there; name another file")
            taken.add(os.path.realpath(file))

    def write(self, result: PlanResult, improved: Case) -> None:
        """Write the `improved` network, and the tables and the page of `result`, where asked.

        Raises:
            InputError: If a file cannot be written.
        """
        # A writer loads only when it is used: the page's alone takes longer than a small plan.
        if self.network is not None:
            from .reports.network_file import write_network

            write_network(improved, self.network)
        if self.tables is not None:
            from .reports.csv import write_tables

            write_tables(result, self.tables)
        if self.page is not None:
            from .reports.html import write_page

            write_page(result, self.page)
