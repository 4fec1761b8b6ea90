"""Names of choices and outcomes. Imports nothing heavy, since the Snakefile reads it."""

from typing import Literal

Objective = Literal["contracts", "volume", "revenue"]
Satisfaction = Literal["whole", "integral", "fractional"]
Base = Literal["none", "case"]
RatingName = Literal["A", "B", "C"]
Status = Literal["feasible", "optimal", "no-guarantee", "time-limit", "draw-limit", "failed"]

# Runs with any other status are listed, but never averaged.
COMPLETE: tuple[Status, ...] = ("feasible", "optimal", "no-guarantee")
