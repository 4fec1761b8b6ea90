"""Import a library of the extra `formats`, or say how to install it."""

import shlex
import sys
from importlib import import_module, metadata
from importlib.util import find_spec
from typing import Any

from gridclear.model.bundle import BUNDLE
from gridclear.model.errors import InputError


def require(library: str, source: str) -> Any:
    """The module `library`, which reading `source` needs."""
    try:
        return import_module(library)
    except ImportError as error:
        raise InputError(
            f"{source}: this format needs {library}, of the extra 'formats' ({error}). "
            f"Install it with: {_install_command()}"
        ) from None


def _install_command() -> str:
    """gridclear is on no index. Its name will do only where the installed copy has the extra."""
    installed = next(iter(metadata.distributions(name="gridclear")), None)
    extras = installed.metadata.get_all("Provides-Extra", []) if installed else []
    target = ["gridclear[formats]"] if "formats" in extras else ["-e", f"{BUNDLE}[formats]"]
    if find_spec("pip"):
        return shlex.join([sys.executable, "-m", "pip", "install", *target])
    return shlex.join(["uv", "pip", "install", "--python", sys.executable, *target])
