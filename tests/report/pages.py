"""A report of made-up tables, and a way to read it as a browser would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser

from gridclear.report import catalog
from gridclear.report.page import render
from tests.analysis.made_up import summaries

_UNCLOSED = {"br", "img", "link", "meta", "wbr"}


@dataclass
class Element:
    tag: str
    attributes: dict
    children: list = field(default_factory=list)

    @property
    def text(self):
        return " ".join(self._raw().split())

    def all(self, tag=None):
        for child in self.children:
            if isinstance(child, Element):
                if tag in (None, child.tag):
                    yield child
                yield from child.all(tag)

    def by_id(self, name):
        (element,) = (each for each in self.all() if each.attributes.get("id") == name)
        return element

    def _raw(self):
        inner = "".join(c if isinstance(c, str) else c._raw() for c in self.children)
        return inner + " " * (self.tag in ("td", "th"))


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("document", {})]

    def handle_starttag(self, tag, attributes):
        element = Element(tag, dict(attributes))
        self.open[-1].children.append(element)
        if tag not in _UNCLOSED:
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag

    def handle_data(self, data):
        self.open[-1].children.append(data)


def stems(study):
    return [*catalog.charts(study), *catalog.maps(study)]


def write_summaries(folder, study, runs=None, **options):
    """All the tables that the figures and the page read. Returns their folder."""
    tables = folder / "tables"
    for name, frame in summaries(tables, study, runs, **options).items():
        frame.to_parquet(tables / f"{name}.parquet")
    return tables


def read_page(folder, study, provenance=None):
    """The page, with each picture's name standing in for its bytes, since drawing is slow."""
    (folder / "figures").mkdir(exist_ok=True)
    for stem in stems(study):
        (folder / "figures" / f"{stem}.png").write_bytes(stem.encode())
    parser = _Parser()
    parser.feed(render(folder, study, provenance or {}))
    (document,) = parser.open
    return document


def page_of(folder, study, runs=None, **options):
    write_summaries(folder, study, runs, **options)
    return read_page(folder, study)


def broken_links(page):
    ids = {element.attributes.get("id") for element in page.all()}
    links = (link.attributes["href"] for link in page.all("a"))
    return [link for link in links if link.startswith("#") and link[1:] not in ids]
