import warnings

import pytest

from gridclear import InputWarning, read_contracts, read_network
from tests.formats.samples import save, save_network


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning, append=True)  # a test's own mark goes first
        yield


@pytest.fixture(scope="session")
def grid(tmp_path_factory):
    return read_network(save_network(tmp_path_factory.mktemp("grid")))


@pytest.fixture
def read_book(tmp_path, grid):
    """Read text or bytes as the file book.csv, on the sample grid."""
    return lambda content: read_contracts(save(tmp_path / "book.csv", content), grid)
