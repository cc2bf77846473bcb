"""Turns `--set`, `--column` and the flags that name input files into one dict of settings."""

from typing import Any

from ..model.errors import InputError

# Flags that stand for a scenario key.
SHORTHANDS = {
    "format": "substrate.format",
    "substrate": "substrate.topology",
    "nodes": "substrate.node_table",
    "over": "substrate.over",
    "requests": "requests.file",
    "traffic": "requests.traffic",
    "failures": "failures.log",
}


def gather_settings(
    shorthands: dict[str, Any], columns: tuple[str, ...], pairs: tuple[str, ...]
) -> dict[str, Any]:
    """Merge the flags that describe the input.

    Args:
        shorthands: The value of each flag in `SHORTHANDS`, by the flag's name.
        columns: Each `ROLE=NAME` of `--column`.
        pairs: Each `KEY=VALUE` of `--set`.

    Returns:
        The values by scenario key or option.

    Raises:
        InputError: If a flag is malformed, or two flags name different files for one key.
    """
    from_flags = {}
    for flag, value in shorthands.items():
        given = _traffic_setting(value) if flag == "traffic" else value
        if given is not None:
            from_flags[SHORTHANDS[flag]] = given
    _refuse_two_files(from_flags, pairs)
    return from_flags | _parse_columns(columns) | parse_settings(pairs)


def _traffic_setting(files: tuple[str, ...]) -> str | list[str] | None:
    """Return the one file of `--traffic`, or the list of files that make a series."""
    if not files:
        return None
    if len(files) == 1:
        return files[0]
    return list(files)


def parse_settings(pairs: tuple[str, ...]) -> dict[str, Any]:
    """Read `KEY=VALUE` pairs. A value is TOML where it parses as such, and else text.

    Raises:
        InputError: If a pair has no `=`.
    """
    settings = {}
    for pair in pairs:
        key, equals, text = map(str.strip, pair.partition("="))
        if not equals:
            raise InputError(f"--set {pair}: write KEY=VALUE, such as failures.gamma=2")
        settings[key] = _parse_value(text)
        # A matrix is named as its time is written, even if that is a number or a date to TOML.
        if key == "requests.matrix" and not isinstance(settings[key], str):
            settings[key] = text
    return settings


def _parse_value(text: str) -> Any:
    import tomllib

    # TOML has no `True` and no `.5`, which people type all the same.
    as_toml = text
    if text in ("True", "False"):
        as_toml = text.lower()
    elif text.startswith("."):
        as_toml = f"0{text}"
    try:
        return tomllib.loads(f"value = {as_toml}")["value"]
    except (ValueError, RecursionError):
        return text


def _parse_columns(pairs: tuple[str, ...]) -> dict[str, list[str]]:
    settings: dict[str, list[str]] = {}
    for pair in pairs:
        role, _, name = map(str.strip, pair.partition("="))
        if not role or not name:
            raise InputError(f"--column {pair}: write ROLE=NAME, such as bandwidth=Throughput")
        settings.setdefault(f"substrate.columns.{role}", []).append(name)
    return settings


def _refuse_two_files(from_flags: dict[str, Any], pairs: tuple[str, ...]) -> None:
    """Raise InputError if `--set` names a file in place of one that is given too."""
    from ..inputs.scenario import FILE_KEYS

    named = dict(from_flags)
    for pair in pairs:
        for key, value in parse_settings((pair,)).items():
            if key not in FILE_KEYS:
                continue
            first_file = named.setdefault(key, value)
            if first_file != value:
                advice = "give one"
                if key == "requests.traffic":
                    advice = "repeat --traffic for a series"
                raise InputError(f"{key} is given twice, as {first_file} and {value}; {advice}")
