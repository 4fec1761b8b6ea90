import re

import pytest

from gridclear.model.bundle import PACKAGE

LAYERS = [
    "model",
    "formats",
    "physics",
    "solvers",
    "programs",
    "algorithms",
    "config",
    "study",
    "provenance",
    "analysis",
    "report",
    "pipeline",
    "cli",
]


@pytest.mark.parametrize("layer", LAYERS)
def test_a_folder_imports_only_from_those_before_it(layer):
    source = "".join(path.read_text() for path in (PACKAGE / layer).rglob("*.py"))
    imported = set(re.findall(r"(?:from|import) gridclear\.(\w+)", source))
    assert imported and imported <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert not re.search(r"(from|import) snakemake", source)
