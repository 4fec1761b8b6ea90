"""How kernels are compiled. The one place that leans on an internal of Numba.

`_nrt=False` turns off Numba's runtime, which would count references to each array of a named
tuple at each call. Numba has an upper bound for this, and `test_compiling` fails if it moves.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import njit

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(kernel: Kernel, **options: Any) -> Kernel:
    """Compile on first use, and keep the result on disk if there is anywhere to write."""
    try:
        return njit(cache=True, **options)(kernel)
    except RuntimeError:
        return njit(**options)(kernel)


def inlined(kernel: Kernel) -> Kernel:
    return compiled(kernel, inline="always")


def allocation_free(kernel: Kernel) -> Kernel:
    return compiled(kernel, _nrt=False)
