"""The examples of docs/command-line.md do what the page shows."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from gridclear.cli.app import main

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(f"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.fixture(autouse=True)
def beside_the_resources(tmp_path, monkeypatch):
    for folder in ("resources/networks/colorado", "resources/examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("block", blocks("console"), ids=lambda block: block.split()[2])
def test_command(block, capsys):
    command, _, shown = block.replace("\\\n", "").partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == shown


def test_python_example(capsys):
    (example,) = blocks("python")
    exec(example, {})
    assert capsys.readouterr().out.startswith("192 of 206 accepted\nC4: 25.586 MW more would fit")


def test_every_option_is_listed(capsys):
    main(["clear", "--help"])
    offered = set(re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE))
    assert set(re.findall(r"^\| `(--[\w-]+)", MANUAL, re.MULTILINE)) == offered
