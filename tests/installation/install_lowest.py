"""Install the host and every plugin, with the lowest version of each library that they allow."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXTRAS = {"svne-experiments": "[dask]"}

if __name__ == "__main__":
    plugins = [f"{p}{EXTRAS.get(p.name, '')}" for p in sorted(ROOT.glob("plugins/svne-*"))]
    editable = [word for package in [f"{ROOT}[test]", *plugins] for word in ("-e", package)]
    install = [sys.executable, "-m", "uv", "pip", "install", "--resolution", "lowest-direct"]
    subprocess.run([*install, *editable], check=True)
