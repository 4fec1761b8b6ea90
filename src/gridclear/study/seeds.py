"""Every random stream of a study. Each depends on its own names alone, never on a position."""

import hashlib
import json

import numpy as np


def stream(seed: int, scenario: str, replicate: int, *purpose: str | float) -> np.random.Generator:
    """The generator for one purpose in one replicate."""
    key = json.dumps([seed, scenario, replicate, *purpose]).encode()
    return np.random.Generator(np.random.PCG64(int.from_bytes(hashlib.sha256(key).digest())))
