"""The summary tables' names and captions, read without running them: the Snakefile asks."""

import ast
from pathlib import Path

SUMMARIES = {
    path.stem: ast.get_docstring(ast.parse(path.read_bytes())) or path.stem
    for path in sorted(Path(__file__).with_name("tables").glob("[a-z]*.py"))
}
