"""Every random stream of a study. Each depends on its own names alone, never on a position."""

import hashlib
import json

import numpy as np


def stream(seed: int, scenario: str, replicate: int, *purpose: str | float) -> np.random.Generator:
    """The generator for one purpose in one replicate."""
    key = json.dumps([seed, scenario, replicate, *purpose]).encode()
    return np.random.Generator(np.random.PCG64(int.from_bytes(hashlib.sha256(key).digest())))


def described(
    seed: int, scenario: str, replicates: range, purposes: list[str]
) -> dict[str, object]:
    """What a provenance record says of the streams that a job used."""
    span = {"first": replicates[0], "last": replicates[-1]}
    return {"seed": seed, "scenario": scenario, "replicates": span, "purposes": purposes}
