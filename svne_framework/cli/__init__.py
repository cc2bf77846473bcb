"""The `svne` command, and the shared flags with which a plugin adds a command of its own."""

from .flags import InputFile, input_options, json_option, policy_options, seed_option
from .group import main
from .output import keep_inputs, print_json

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
