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
from gridclear.report import catalog, describe, findings, grid_findings, paper, remarks
from gridclear.report.contents import contents
from gridclear.report.reading import read_summaries
from gridclear.report.sheets import as_stored
from gridclear.study.design import design

_TOGETHER = re.compile(r"\b[pεFλ] [<=≥] |\d (MW|ms|s)\b")


def render(folder: Path, study: Study, provenance: Mapping[str, Mapping[str, Any]]) -> str:
    """The page of the study whose results are in `folder`.

    `provenance` holds the record of each file, by its path within the folder.
    """
    data = read_summaries(folder / "tables", study)
    captions = catalog.charts(study) | catalog.maps(study)
    sources = [f"tables/{name}.parquet" for name in (*SUMMARIES, "scenarios", "notes", "skipped")]
    sources += sorted(path for path in provenance if path.endswith(".parquet"))
    sources += [f"figures/{stem}.png" for stem in captions]

    sheets, unplaced = contents(data), dict.fromkeys(captions)

    def picture(stem: str) -> str:
        del unplaced[stem]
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
        measured=paper.measured,
        named=wording.named,
        typeset=_typesetter(study),
        as_json=lambda value: json.dumps(value, ensure_ascii=False, default=str),
    )
    environment.tests.update(
        on_colorado=published.on_colorado,
        same_problem=published.same_problem,
        filled=sheets.get,
        of=lambda name, stem: name.endswith(f"/{stem}"),
    )
    environment.globals.update(
        study=study,
        design=design(study),
        data=data,
        describe=describe,
        remarks=remarks,
        findings=[
            *grid_findings.on_sweeps(data),
            *findings.on_algorithms(data),
            *grid_findings.on_losses(data),
            *(paper.finding(data) if study.analysis.claims else ()),
        ],
        conclusions=paper.conclusions(data),
        catalog=catalog,
        unplaced=unplaced,
        as_stored=as_stored,
        sheets=sheets,
        summaries=SUMMARIES,
        captions=captions,
        picture=picture,
        records={path: provenance.get(path) for path in sources},
        rounds=any(variant.uses_epsilon for variant in study.algorithms),
    )
    return environment.get_template("report.html").render()


def anchor(path: str) -> str:
    """The id of a file's entry in the appendix. Users' names may hold any letter."""
    return "source-" + hashlib.sha256(path.encode()).hexdigest()[:10]


def _typesetter(study: Study) -> Callable[[str], Markup]:
    """A filter that escapes a sentence, and sets its quoted names in a type of their own.

    A point is shown by its values, since its name is long.
    """
    names = [each.name for each in study.algorithms] + [each.name for each in study.scenarios]
    names += [area.title for area in catalog.areas(study).values()]
    shown = {name: name for name in names} | describe.point_names(study)
    quoted = re.compile(wording.named(f"({'|'.join(map(re.escape, shown))})"))

    def typeset(sentence: str) -> Markup:
        return Markup().join(
            Markup('<var title="{}">{}</var>').format(part, shown[part])
            if i % 2
            else _TOGETHER.sub(_unbroken, part)
            for i, part in enumerate(quoted.split(sentence))
        )

    return typeset


def _unbroken(match: re.Match[str]) -> str:
    return match[0].replace(" ", "\N{NO-BREAK SPACE}")
