"""Run svne's commands without starting a process for each.

As a program, this runs each of its arguments as a command, and prints a JSON list of their outputs.
"""

import json
import shlex
import sys

from click.testing import CliRunner

from svne_framework.cli import main


def svne(*arguments):
    """Run the command line, which must succeed, and return click's result."""
    words = [str(argument) for argument in arguments]
    result = CliRunner().invoke(main, words, catch_exceptions=False)
    assert result.exit_code == 0, f"svne {shlex.join(words)}\n{result.output}"
    return result


if __name__ == "__main__":
    print(json.dumps([svne(*shlex.split(command)).stdout for command in sys.argv[1:]]))
