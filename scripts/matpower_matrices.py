"""A second reading of MATPOWER's own cases, which shares no code with gridclear's.

It takes the matrices from matpowercaseframes, and applies the few conversions that those files
use, each recognised by its exact text.
"""

from typing import Any

import numpy as np
from matpowercaseframes.reader import parse_file


def read_matrices(text: str) -> dict[str, Any]:
    """The case as PYPOWER takes it."""
    case = {
        name: np.array([[_number(cell) for cell in row] for row in parse_file(name, text) or []])
        for name in ("baseMVA", "bus", "gen", "branch", "dcline")
    }
    base_mva, bus = case["baseMVA"].item(), case["bus"]
    if "mpc.bus(:, [PD, QD]) / 1e3;" in text:
        bus[:, 2] /= 1e3
    if "mpc.bus(:, PD) * pf;" in text:
        bus[:, 2] *= 0.85
    if "/ (Vbase^2 / Sbase);" in text:
        case["branch"][:, 2:4] /= bus[0, 9] ** 2 / base_mva
    return case | {"baseMVA": base_mva, "version": "2"}


def _number(cell: float | str) -> float:
    """matpowercaseframes leaves a cell such as 50/3 or 12/sqrt(3) as text."""
    top, _, bottom = str(cell).replace("sqrt(3)", str(3**0.5)).partition("/")
    return float(top) / float(bottom or 1)
