"""Pin a release: `tox -e record -- COMMIT`.

This installs the commit in a new environment, where its own code writes `recorded/COMMIT`.
A new release starts with the inputs of the latest one. To pin more, add to its `inputs` folder
and record it again. The tests and `tox -e released` find the new folder by themselves.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from installation.environments import Environment, build_wheels, export_commit, git
from release.releases import RELEASES, Release


def commit_time(release):
    return int(git("show", "--no-patch", "--format=%ct", release.commit))


def record(revision):
    release = Release(git("rev-parse", "--short=7", f"{revision}^{{commit}}"))
    if not release.inputs.exists():
        shutil.copytree(max(RELEASES, key=commit_time).inputs, release.inputs)

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = export_commit(release.commit, folder / "source")
        projects = [source, *sorted(source.glob("plugins/svne-*"))]
        environment = Environment(folder)
        environment.install(*build_wheels(folder / "dist", projects))
        environment.run_module("release.recorder", release.commit, source)
    print(f"Recorded {release.folder}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    record(sys.argv[1])
