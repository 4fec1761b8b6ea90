"""Draw a study's figures by name, and save them."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure

from gridclear.analysis.results import Results
from gridclear.config.schema import Study
from gridclear.report.catalog import areas, offered
from gridclear.report.plots.style import house_style

_UNDATED = {".pdf": {"CreationDate": None}, ".png": {}}


def draw(stems: Iterable[str], tables: Path, study: Study) -> Iterator[tuple[str, Figure]]:
    """Each chart or map that `catalog` names, from the raw and summary tables in `tables`."""
    results, atlas = Results.of(tables, study), None
    charts, maps = offered(study), areas(study)
    for stem in stems:
        with house_style():
            if stem in maps:
                from gridclear.report.plots.atlas import Atlas  # charts need no graph library

                atlas = atlas or Atlas(results)
                figure = atlas.draw(maps[stem])
            else:
                module, function = charts[stem].function.split(".")
                plots = import_module(f"gridclear.report.plots.{module}")
                figure = getattr(plots, function)(results, *charts[stem].arguments)
            # Lay it out once, so that each save is quick and none depends on an earlier one.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
                figure.set_layout_engine(None)
        yield stem, figure


def save(figure: Figure, path: Path) -> None:
    """Write a .pdf or a .png. The same figure gives the same bytes."""
    suffix, content = path.suffix.lower(), BytesIO()
    if suffix not in _UNDATED:
        raise ValueError(f"{path.name} must end in .pdf or .png.")
    with house_style():
        figure.savefig(content, format=suffix[1:], metadata=_UNDATED[suffix])
    path.write_bytes(content.getvalue())
