"""Runs the linters beside the tests, as mypy alone would leave all but one core idle.

The arguments are passed to pytest. The exit status is 0 only if everything passes.
"""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

LINTERS = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"])


def lint():
    """Run each linter, and return what each did."""
    return [
        subprocess.run(command, capture_output=True, text=True, check=False) for command in LINTERS
    ]


def main():
    with ThreadPoolExecutor() as pool:
        linting = pool.submit(lint)
        tests = subprocess.run(["pytest", *sys.argv[1:]], check=False)
    for linter in linting.result():
        print(f"{' '.join(linter.args)}: {'FAILED' if linter.returncode else 'passed'}")
        if linter.returncode:
            print(linter.stdout, linter.stderr)
    return int(any(done.returncode for done in (tests, *linting.result())))


if __name__ == "__main__":
    sys.exit(main())
