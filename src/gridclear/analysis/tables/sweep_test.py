"""The effect of each swept key on each algorithm, with the book as a block within its scenario."""

from collections.abc import Iterator

from gridclear.analysis.blocked import blocked_anova
from gridclear.analysis.columns import F_TEST, Row
from gridclear.analysis.results import Results
from gridclear.analysis.sweeps import comparisons

COLUMNS = f"measure:str key:str algorithm:str {F_TEST} instances:int note:str"


def make(results: Results) -> Iterator[Row]:
    for each in comparisons(results):
        for algorithm, wide in each.by_algorithm():
            for row in blocked_anova(wide):
                if "value" in row["source"]:
                    source = row["source"].replace("value", each.key)
                    named = {"measure": each.measure, "key": each.key, "algorithm": algorithm}
                    yield named | row | {"source": source}
