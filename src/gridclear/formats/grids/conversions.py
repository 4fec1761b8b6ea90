"""Conversions that several importers need."""

from typing import Any

import numpy as np

from gridclear.model.units import Floats


def star_legs(first_second: Any, second_third: Any, third_first: Any) -> list[Any]:
    """The impedance from each of three windings to the star point, from those between them."""
    half = (first_second + second_third + third_first) / 2
    legs = [half - opposite for opposite in (second_third, third_first, first_second)]
    return [leg * (abs(leg) > 1e-9 * abs(half)) for leg in legs]  # a true 0, not rounding's


def degrees_of(latitude: Any, longitude: Any) -> dict[str, Floats]:
    """The coordinates by name, or nothing if they are all 0 or cannot be degrees."""
    north, east = np.asarray(latitude, dtype=float), np.asarray(longitude, dtype=float)
    if (abs(north) > 90).any() or (abs(east) > 360).any() or not (north.any() or east.any()):
        return {}
    return {"latitude": north, "longitude": east}
