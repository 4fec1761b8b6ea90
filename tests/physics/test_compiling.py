import numpy as np
import pytest
from numba.core.errors import NumbaError

from gridclear.physics.compiling import allocation_free, compiled


def test_numba_still_takes_the_flag_that_turns_its_runtime_off():
    def allocates(length):
        return np.zeros(length).sum()

    assert compiled(allocates)(2) == 0
    with pytest.raises((NumbaError, RuntimeError), match="NRT"):
        allocation_free(lambda length: np.zeros(length).sum())(2)


def test_a_kernel_runs_where_no_cache_can_be_written():
    # Numba finds no place for the cache of a function without a file, as in a read-only install.
    assert compiled(eval("lambda number: number + 1"))(1) == 2
