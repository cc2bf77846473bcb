"""`pip install` for tox. One build backend serves all projects, where pip would fetch one each."""

import subprocess
import sys

if __name__ == "__main__":
    install = [sys.executable, "-I", "-m", "pip", "install", "--no-compile"]
    subprocess.run([*install, "hatchling>=1.27", "editables"], check=True)
    subprocess.run([*install, "--no-build-isolation", *sys.argv[1:]], check=True)
