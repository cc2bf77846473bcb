"""The `svne` command, and for plugins that add commands, the flags that they all share."""

from .flags import (
    InputFile,
    input_options,
    json_option,
    keep_inputs,
    policy_options,
    print_json,
    seed_option,
)
from .group import main

__all__ = [
    "InputFile",
    "input_options",
    "json_option",
    "keep_inputs",
    "main",
    "policy_options",
    "print_json",
    "seed_option",
]
