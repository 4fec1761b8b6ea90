"""Settings for our own short-lived processes. A library call never applies them."""

import atexit
import gc

_OBJECTS_BETWEEN_COLLECTIONS = 200_000


def spare_the_collector() -> None:
    """Imports make many objects and no garbage, so searching them often only costs time."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # else Python searches them all again as it exits
