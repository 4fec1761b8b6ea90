"""The paper's eight conclusions, each with its test, threshold and verdict."""

from collections.abc import Iterator

from gridclear.analysis.columns import Row
from gridclear.analysis.paper.robustness import overall_rows
from gridclear.analysis.results import Results

COLUMNS = "number:int claim:str measure:str test:str threshold:str value evidence:str verdict:str"


def make(results: Results) -> Iterator[Row]:
    for row in overall_rows(results):
        yield {key: row[key] for key in row if key not in ("setting", "epsilon", "swept")}
