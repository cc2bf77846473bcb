"""Lays out the figures that a strategy adds to a run, as small tables."""

from typing import Any

from rich.table import Table

from .numbers import amount
from .terminal import literal, new_table


def strategy_tables(strategy: str, figures: dict[str, Any]) -> list[Table]:
    """Lay out a `strategy`'s single `figures` in one table, and each dict in one of its own."""
    single = {key: value for key, value in figures.items() if not isinstance(value, dict)}
    tables = [_list_table(strategy, single)] if single else []
    for key, value in figures.items():
        if not isinstance(value, dict) or not value:
            continue
        title = f"{strategy}: {_in_words(key)}"
        if all(isinstance(row, dict) for row in value.values()):
            tables.append(_grid_table(title, value))
        else:
            tables.append(_list_table(title, value))
    return tables


def _list_table(title: str, figures: dict[str, Any]) -> Table:
    table = new_table("", ">", title=title)
    for key, value in figures.items():
        table.add_row(literal(_in_words(key)), literal(_written(value)))
    return table


def _grid_table(title: str, rows: dict[str, dict[str, Any]]) -> Table:
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    table = new_table("", *(f">{_in_words(column)}" for column in columns), title=title)
    for name, row in rows.items():
        table.add_row(literal(name), *(literal(_written(row.get(column))) for column in columns))
    return table


def _in_words(key: str) -> str:
    return key.replace("_", " ")


def _written(value: object) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        return amount(value)
    if isinstance(value, list):
        return ", ".join(map(_written, value))
    return str(value)
