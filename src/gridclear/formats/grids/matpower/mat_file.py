"""Read a MATPOWER case that is a .mat file."""

from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from gridclear.formats.grids.matpower.case import build_case
from gridclear.formats.grids.matpower.values import Variable
from gridclear.formats.text import read_bytes
from gridclear.model.errors import InputError
from gridclear.model.network import Network


def read(path: Path, source: str) -> Network:
    """The case at `path`: a struct of any name, or version 1's loose matrices."""
    data = read_bytes(path)
    fix = "Save the case again in MATLAB or Octave, with save('case.mat', 'mpc', '-v7')."
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{source}: version 7.3 of the .mat format cannot be read. {fix}")
    try:
        loaded = loadmat(BytesIO(data))
    except Exception as error:  # SciPy's reader fails in many ways on damaged bytes
        raise InputError(
            f"{source}: this is not a .mat file, or it is cut short ({error}). {fix}"
        ) from None
    found = {name: value for name, value in loaded.items() if not name.startswith("__")}
    cases = {
        name: value
        for name, value in found.items()
        if isinstance(value, np.ndarray) and "bus" in (value.dtype.names or ())
    }
    if sum(case.size for case in cases.values()) > 1:
        raise InputError(
            f"{source}: the file holds several cases, in {' and '.join(cases)}. Save one by itself."
        )
    for name, case in cases.items():
        del found[name]
        found |= {field: struct[field] for struct in case.flat for field in case.dtype.names}
    return build_case({name: _field(value) for name, value in found.items()}, source)


def _field(value: Any) -> Variable | tuple[str, ...] | None:
    if not isinstance(value, np.ndarray):
        return None
    if value.dtype.kind in "biuf" and value.ndim == 2:
        return Variable(value.astype(float), ())
    cells = [np.asarray(cell) for cell in value.flat] if value.dtype.kind in "OU" else []
    if cells and all(cell.dtype.kind == "U" for cell in cells):
        return tuple("".join(cell.flat) for cell in cells)
    return None
