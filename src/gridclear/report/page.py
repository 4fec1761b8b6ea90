"""The report: one HTML file that needs nothing else to be read."""

import hashlib
import json
from base64 import b64encode
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from gridclear.analysis import published, wording
from gridclear.analysis.catalog import SUMMARIES
from gridclear.report import catalog, describe
from gridclear.report.contents import MOST_INCOMPLETE, contents
from gridclear.report.findings import conclusions, findings
from gridclear.report.reading import Row, read_summaries
from gridclear.study.config import Study
from gridclear.study.design import design


def render(folder: Path, study: Study, provenance: Mapping[str, Mapping[str, Any]]) -> str:
    """The page of the study whose results are in `folder`.

    `provenance` holds the record of each file, by its path within the folder.
    """
    data = read_summaries(folder / "tables", study)
    captions = catalog.charts(study) | catalog.maps(study)
    sources = [f"tables/{name}.parquet" for name in (*SUMMARIES, "scenarios")]
    sources += sorted(path for path in provenance if path.endswith(".parquet"))
    sources += [f"figures/{stem}.png" for stem in captions]

    def picture(stem: str) -> str:
        return b64encode((folder / "figures" / f"{stem}.png").read_bytes()).decode()

    environment = Environment(
        loader=PackageLoader("gridclear.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        anchor=anchor,
        counted=wording.counted,
        listed=wording.listed,
        measured=_measured,
        as_json=lambda value: json.dumps(value, ensure_ascii=False, default=str),
    )
    environment.globals.update(
        study=study,
        design=design(study),
        data=data,
        describe=describe,
        findings=findings(data),
        conclusions=conclusions(data),
        sheets=contents(data),
        summaries=SUMMARIES,
        captions=captions,
        picture=picture,
        records={path: provenance.get(path) for path in sources},
        on_colorado=published.on_colorado(study),
        rounds=any(variant.uses_epsilon for variant in study.algorithms),
        most_incomplete=MOST_INCOMPLETE,
    )
    return environment.get_template("report.html").render()


def anchor(path: str) -> str:
    """The id of a file's entry in the appendix. Users' names may hold any letter."""
    return "source-" + hashlib.sha256(path.encode()).hexdigest()[:10]


def _measured(claim: Row) -> str:
    """A claim's value, in the unit of its threshold."""
    value = claim["value"]
    if value is None:
        return wording.MISSING
    match claim["number"], claim["measure"]:
        case (2 | 3, "quality"):
            return f"{wording.fixed(100 * value)} points"
        case (2, _):
            return wording.duration(value)
        case (_, "cpu_seconds"):
            return wording.fixed(value, 2) + "×"
        case (_, "accepted"):
            return wording.p_clause(value)
        case (_, "lambda"):
            return "λ = " + wording.fixed(value, 2)
    return wording.percent(value)
