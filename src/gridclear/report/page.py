"""The report: one HTML file that needs nothing else to be read."""

import hashlib
import json
import re
from base64 import b64encode
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from gridclear.analysis import wording
from gridclear.analysis.catalog import SUMMARIES
from gridclear.analysis.paper import published
from gridclear.config.schema import Study
from gridclear.report import catalog, describe, remarks
from gridclear.report.contents import contents
from gridclear.report.findings import conclusions, findings
from gridclear.report.reading import Row, read_summaries
from gridclear.study.design import design

_TOGETHER = re.compile(r"\b[pεFλ] [<=≥] |\d (MW|ms|s)\b")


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
        named=wording.named,
        typeset=_typesetter(study),
        as_json=lambda value: json.dumps(value, ensure_ascii=False, default=str),
    )
    environment.globals.update(
        study=study,
        design=design(study),
        data=data,
        describe=describe,
        remarks=remarks,
        findings=findings(data),
        conclusions=conclusions(data),
        sheets=contents(data),
        summaries=SUMMARIES,
        captions=captions,
        picture=picture,
        records={path: provenance.get(path) for path in sources},
        on_colorado=published.on_colorado(study),
        rounds=any(variant.uses_epsilon for variant in study.algorithms),
    )
    return environment.get_template("report.html").render()


def anchor(path: str) -> str:
    """The id of a file's entry in the appendix. Users' names may hold any letter."""
    return "source-" + hashlib.sha256(path.encode()).hexdigest()[:10]


def _typesetter(study: Study) -> Callable[[str], Markup]:
    """A filter that escapes a sentence, and sets its quoted names in a type of their own."""
    names = [entry.name for entry in study.algorithms] + [entry.name for entry in study.scenarios]
    quoted = re.compile(wording.named(f"({'|'.join(map(re.escape, names))})"))

    def typeset(sentence: str) -> Markup:
        return Markup().join(
            Markup("<var>{}</var>").format(part) if i % 2 else _TOGETHER.sub(_unbroken, part)
            for i, part in enumerate(quoted.split(sentence))
        )

    return typeset


def _unbroken(match: re.Match[str]) -> str:
    return match[0].replace(" ", "\N{NO-BREAK SPACE}")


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
