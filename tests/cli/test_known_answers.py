"""The answers of cases/operations, through the command line."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.cli.conftest import CASES

KNOWN = [
    pytest.param(path.parent.name, line, known, id=f"{path.parent.name}: {line}")
    for path in sorted(CASES.glob("operations/*/expected.json"))
    for known in json.loads(path.read_text())
    for solver in (["", " --solver glpk"] if "auction" in known["arguments"] else [""])
    for line in [known["arguments"] + solver]
]


@pytest.mark.parametrize(("case", "line", "known"), KNOWN)
def test_known_answer(on, case, line, known):
    found = on(f"operations/{case}")(f"{line} --json --out out.csv").json
    # Rounding compounds where contracts are served in part, one after another.
    compounds = "pro-rata" in line or "fractional" in line
    allowed = 0.01 * known["json"]["served_mw"] if compounds else 0.01
    for key, value in known["json"].items():
        revenue = "auction" in line  # whole kW cost it a little
        assert found[key] == pytest.approx(value, abs=allowed, rel=1e-5 * revenue)
    if "first_limit" in known:
        assert [found["limits"][0][key] for key in ("element", "outage")] == known["first_limit"]
    rows = pd.read_csv(Path("out.csv"))
    if "served_mw" in known:
        gaps = (rows.served_mw - known["served_mw"]).abs()
        assert (gaps.sum() if compounds else gaps.max()) <= allowed
    if "clearing_price" in known:
        assert rows.clearing_price.tolist() == pytest.approx(known["clearing_price"], abs=0.01)
