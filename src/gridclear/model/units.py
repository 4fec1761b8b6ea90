"""Power is held as whole kW in 64-bit integers, so that transport physics is exact."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

KW_PER_MW = 1000
# Above any sum of contracts, with room left to add a flow to it without overflow.
UNLIMITED = 2**60
DC_TOLERANCE_KW = 1e-3  # a DC flow may pass its limit by 1e-6 MW
UNSET: Any = None  # the default of an optional array; see `default_to`


def to_kw(mw: ArrayLike) -> Ints:
    """Round MW to the nearest kW. Infinity becomes `UNLIMITED`."""
    capped = np.minimum(np.asarray(mw, dtype=np.float64), 2.0 * UNLIMITED / KW_PER_MW)
    return np.minimum(np.rint(capped * KW_PER_MW), UNLIMITED).astype(np.int64)


def to_mw(kw: ArrayLike) -> Floats:
    """Turn kW into MW. `UNLIMITED` becomes infinity."""
    values = np.asarray(kw)
    return np.where(values >= UNLIMITED, np.inf, values / KW_PER_MW)


def sum_at(index: Ints, kw: Ints, length: int) -> Ints:
    """Total `kw` by `index` without leaving the integers, as `np.bincount` would."""
    totals = np.zeros(length, dtype=np.int64)
    np.add.at(totals, index, kw)
    return totals


def apportion(exact: Floats) -> Ints:
    """Round to whole numbers that keep the total, by largest remainders."""
    whole = np.floor(exact + 1e-9).astype(np.int64)
    missing = round(float((exact - whole).sum()))
    whole[np.argsort(whole - exact, kind="stable")[:missing]] += 1
    return whole


def default_to(value: Any, length: int, **defaults: Any) -> None:
    """Fill the named fields of a frozen dataclass, where they were left as `UNSET`."""
    for name, default in defaults.items():
        if getattr(value, name) is UNSET:
            object.__setattr__(value, name, np.broadcast_to(default, length))


def freeze(value: Any, **dtypes: type | str) -> None:
    """Replace the named fields of a frozen dataclass by read-only copies."""
    for name, dtype in dtypes.items():
        array: NDArray[Any] = np.array(getattr(value, name), dtype=dtype)
        array.flags.writeable = False
        object.__setattr__(value, name, array)
