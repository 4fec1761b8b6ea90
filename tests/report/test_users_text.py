"""Names from a user's files and config are shown as they are, and never run or parsed."""

import csv
from io import StringIO

import pandas as pd
import pytest
from matplotlib.text import Text

from gridclear.report.export import escape, to_csv, to_latex
from gridclear.report.figures import draw, save
from gridclear.report.plots.style import label
from tests.analysis.made_up import fail, make_runs, paper_study
from tests.report.pages import broken_links, read_page, write_summaries

SCRIPT, MATHS, FORMULA, HIDDEN = "<script>x()</script>", r"$\nope{$ 5%", "=cmd|' /C x'!A0", "_a&b"
BUSES = ("<b>", r"$\x$", "=1+1", "{{ 7*7 }}")
STUDY = paper_study(
    replicates=2,
    scenarios=[{"name": "_north 1.5+"}],
    algorithms=[{"name": n, "algorithm": "first-come"} for n in (SCRIPT, MATHS, FORMULA, HIDDEN)],
)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    runs = make_runs(STUDY)
    runs = fail(runs, runs.index == 1, message='<img src="x" onerror="x()">')
    return write_summaries(tmp_path_factory.mktemp("names"), STUDY, runs, buses=BUSES)


def test_in_html(tables):
    page = read_page(tables.parent, STUDY)
    assert not [*page.all("script"), *page.all("b")]
    assert not any("onerror" in element.attributes for element in page.all())
    assert not broken_links(page)
    cells = {cell.text for cell in page.all("td")}
    assert {SCRIPT, MATHS, FORMULA, HIDDEN, *BUSES[:3], '<img src="x" onerror="x()">'} <= cells
    assert SCRIPT in {name.text for name in page.by_id("findings").all("var")}
    assert "figures/map-_north%201.5%2B.pdf" in {link.attributes["href"] for link in page.all("a")}


@pytest.mark.filterwarnings("error")
def test_in_figures(tables, tmp_path):
    names = {SCRIPT, MATHS, FORMULA, HIDDEN}
    expected = {"time": names, "tradeoff": names, "map-_north 1.5+": {*BUSES, "_north 1.5+"}}
    for stem, figure in draw(expected, tables, STUDY):
        save(figure, tmp_path / "figure.png")  # as mathtext, `\nope` would raise here
        texts = [text for text in figure.findobj(Text) if text.get_text() in expected[stem]]
        assert {text.get_text() for text in texts} == expected[stem]
        assert not any(text.get_parse_math() for text in texts)


def test_a_long_name_keeps_both_ends_and_a_letter_that_no_font_has_becomes_its_code():
    assert label("north-" + "x" * 50 + "-2030", 14) == "north-x…x-2030"
    assert label("Zürich \U0010fffd") == "Zürich [10FFFD]"


def test_in_csv():
    names = [FORMULA, "@SUM(A1)", "+x", "-3", 'a,"b"\nc', "50%_$", None]
    frame = pd.DataFrame({"name": pd.array(names, "string"), "value": -1 / 3})
    _, *rows = csv.reader(StringIO(to_csv(frame), newline=""))
    assert [name for name, _ in rows] == ["'" + name for name in names[:3]] + [*names[3:6], ""]
    assert {float(value) for _, value in rows} == {-1 / 3}


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("50% of $a_b & #{c}", r"50\% of \$a\_b \& \#\{c\}"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("<script>~^", r"$<$script$>$\textasciitilde{}\textasciicircum{}"),
        ("[1]*a--b\n\nc", "{[}1{]}{*}a-{}-b  c"),
        ("ε ≥ λ", r"$\varepsilon$ $\geq$ $\lambda$"),
    ],
)
def test_in_latex(text, latex):
    assert escape(text) == latex
    assert f"\n{latex} \\\\\n" in to_latex("means", pd.DataFrame({"algorithm": [text]}))


def test_a_latex_table_has_a_panel_for_each_measure_and_no_empty_column():
    frame = pd.DataFrame(
        {"measure": ["quality", "cpu_seconds"], "sum_sq": [21152.4, 8e-9], "p": [1e-30, 0.25]}
    )
    lines = to_latex("blocked_anova", frame.assign(note=["", None])).splitlines()
    assert r"\begin{longtable}{rr}" in lines and r"SS & $p$ \\" in lines
    assert any(line.startswith(r"\caption{ANOVA") and "tab:blocked-anova" in line for line in lines)
    assert lines[-8:-3] == [
        r"\multicolumn{2}{l}{\emph{Quality}} \\*",
        r"$21152$ & $<0.001$ \\",
        r"\addlinespace",
        r"\multicolumn{2}{l}{\emph{CPU time (s)}} \\*",
        r"$8.0{\cdot}10^{-9}$ & $0.250$ \\",
    ]


def test_a_wide_latex_table_comes_in_parts_that_each_name_the_row():
    frame = pd.DataFrame({"algorithm": ["mine"], **{f"c{n}": 1000.0 + n for n in range(30)}})
    rows = [line for line in to_latex("ranking", frame).splitlines() if line.startswith("mine &")]
    assert len(rows) == 2 and sum(row.count("&") for row in rows) == 30
