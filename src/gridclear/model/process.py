"""Settings for our own short-lived processes. A library call never applies them."""

import atexit
import gc
import os

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def spare_the_collector() -> None:
    """Imports make many objects and no garbage, so searching them often only costs time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # else Python searches them all again as it exits


def keep_blas_to_one_thread() -> None:
    """On our narrow matrices more threads only spin. Call it before NumPy is imported."""
    if "OMP_NUM_THREADS" not in os.environ:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
