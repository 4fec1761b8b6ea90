"""The last release, installed apart from the history of this repository."""

import os
import sys
from functools import cache
from pathlib import Path

from benchmarks.measure import OUT, ROOT, command

COMMIT = "b14ca07"


@cache
def installed() -> Path:
    """The folder of its programs. GRIDCLEAR_RELEASE may name a checkout that has its .venv."""
    if named := os.environ.get("GRIDCLEAR_RELEASE"):
        return Path(named).absolute() / ".venv/bin"
    checkout = OUT / COMMIT
    if not (checkout / ".venv/.run").exists():
        checkout.mkdir(parents=True, exist_ok=True)
        command("git", "archive", "--output", checkout / "source.tar", COMMIT, folder=ROOT)
        command("tar", "-xf", "source.tar", folder=checkout)
        command("make", ".venv/.run", f"PYTHON={sys.executable}", folder=checkout)
    return checkout / ".venv/bin"
