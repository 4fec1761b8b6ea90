"""The paper's eight conclusions, each with its test, threshold and verdict."""

from collections.abc import Iterator

from gridclear.analysis.columns import Row
from gridclear.analysis.paper.conclusions import CLAIMS, conclusion
from gridclear.analysis.results import Results

COLUMNS = "number:int claim:str measure:str test:str threshold:str value evidence:str verdict:str"


def make(results: Results) -> Iterator[Row]:
    for number in range(1, len(CLAIMS) + 1):
        yield from conclusion(results, number)
