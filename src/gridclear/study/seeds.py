"""Every random stream of a study. Each depends on its own names alone, never on a position."""

import hashlib
import json

import numpy as np


def stream(seed: int, family: str, replicate: int, *purpose: str | float) -> np.random.Generator:
    """The generator for one purpose in one replicate. The points of a family share it."""
    return np.random.Generator(np.random.PCG64(_number(seed, family, replicate, *purpose)))


def of_run(seed: int, family: str, replicate: int, algorithm: str, epsilon: float | None) -> int:
    """The seed of one run, as `clear` takes it.

    Variants of one algorithm share it, so that their differences are not luck.
    """
    return _number(seed, family, replicate, algorithm, *([] if epsilon is None else [epsilon]))


def described(seed: int, family: str, replicates: range, purposes: list[str]) -> dict[str, object]:
    """What a provenance record says of the streams that a job used."""
    span = {"first": replicates[0], "last": replicates[-1]}
    return {"seed": seed, "scenario": family, "replicates": span, "purposes": purposes}


def _number(*names: str | float) -> int:
    return int.from_bytes(hashlib.sha256(json.dumps(names).encode()).digest())
