"""The page of `--report`, and users' text in every new file."""

import re
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pytest


class Page(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tags, self.texts, self.source = [], [], Path("page.html").read_text(encoding="utf-8")
        self.feed(self.source)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts += [data.strip()] * bool(data.strip())

    def strokes(self):
        return re.findall(r'class="band(\d)" d="[^"]+"><title>(\S+) .*?: ([\d.]+)%', self.source)


@pytest.fixture
def on_files(run):
    def command(line, lines, book):
        Path("grid.csv").write_text(f"line,from,to,mw,x\n{lines}")
        Path("book.csv").write_text(f"contract,seller,buyer,mw,price,<i>\n{book}")
        inputs = "--network grid.csv" + " --contracts book.csv" * (not line.startswith("atc"))
        outcome = run(*f"{line} {inputs}".split())
        assert outcome.status == 0, outcome.err
        return outcome

    return command


def test_the_page_shows_the_loading_the_limits_and_the_refusals(on_files):
    lines = "AB,A,B,62,1\nBC,B,C,100,1\nAC,A,C,50,1\n"
    on_files("clear --physics dc --report page.html", lines, "in,A,B,90,1,\nout,A,B,95,1,\n")
    page = Page()
    assert page.strokes() == [("0", "BC", "30.0"), ("1", "AC", "60.0"), ("3", "AB", "96.8")]
    assert "1 line AB (A - B) 1 95 62 0 60 96.8% 2 line AC" in page.text
    assert "out 95 0 3 A B line AB (A - B)" in page.text
    assert "Not used book.csv: the column '<i>'" in page.text and "reserve 0.0" in page.text
    assert not any({"src", "href"} & set(attributes) for _, attributes in page.tags)
    assert not re.search(r"<script|url\(|@import", page.source)


def test_a_large_grid_is_an_outline_with_the_worst_limit_close_up(on_files):
    ring = "".join(f"L{n},{n},{(n + 1) % 400},{10 if n == 7 else 999},1\n" for n in range(400))
    on_files("clear --physics dc --report page.html", ring, "in,7,8,10,1,\nout,7,8,11,1,\n")
    page = Page()
    assert "Around limit 1" in page.text and "400 buses in outline" in page.text
    assert page.strokes().count(("3", "L7", "99.8")) == 2
    assert len(page.strokes()) < 120


@pytest.mark.parametrize("physics", ["transport", "dc-n-1"])
@pytest.mark.parametrize("lines", ["L,A,A,0,1\n", "L,A,B,inf,1\nM,A,B,0,1\nN,C,D,1,1\n"])
@pytest.mark.parametrize("book", ["", "c,A,A,1,,\n"])
def test_an_odd_grid_is_drawn(on_files, physics, lines, book):
    on_files(f"clear --physics {physics} --report page.html", lines, book)
    assert Page().strokes() and not re.search(r"\bnan\b", Page().source)


LINES = "=A1,<b>,=A2,5,1\n</style>,<b>,=A2,5,1\n"
BOOK = "<script>,<b>,=A2,20,3,\n"


@pytest.mark.parametrize(
    "line", ["clear --algorithm auction", "compare --algorithm queue --algorithm pro-rata"]
)
def test_names_stay_text_on_the_page(on_files, line):
    on_files(f"{line} --physics dc-n-1 --report page.html", LINES, BOOK)
    page = Page()
    assert not {"b", "i", "script"} & {tag for tag, _ in page.tags}
    assert {"<b>", "<script>", "</style>", "line =A1 (<b> - =A2)"} <= set(page.texts)


@pytest.mark.parametrize("line", ["clear --flows", "atc --from <b> --to =A2 --out"])
def test_names_stay_text_in_the_tables(on_files, line):
    for name in ("out.csv", "out.xlsx"):
        on_files(f"{line} {name} --physics dc-n-1", LINES, BOOK)
    text = Path("out.csv").read_text()
    assert "'=A2" in text and not re.search("(^|,)=", text, re.MULTILINE)
    cells = [cell for row in openpyxl.load_workbook("out.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}


def test_the_page_and_the_json_repeat_the_warnings(on_files):
    book = "a,A,B,1,9,OK\nb,A,B,1,9,WITHDRAWN\n"
    outcome = on_files("clear --json --report page.html", "L,A,B,5,1\n", book)
    (warning,) = outcome.json["warnings"]
    assert "WITHDRAWN" in warning and warning in outcome.err and warning in Page().texts
