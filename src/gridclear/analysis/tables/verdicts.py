"""Each test of the paper's conclusions, at each setting of the sweep and at each ε."""

from collections.abc import Iterator

from gridclear.analysis.columns import Row
from gridclear.analysis.paper.robustness import everywhere
from gridclear.analysis.results import Results

COLUMNS = "number:int measure:str setting:str epsilon value evidence:str verdict:str"


def make(results: Results) -> Iterator[Row]:
    for row in everywhere(results):
        yield {key: row[key] for key in row if key not in ("claim", "test", "threshold", "swept")}
