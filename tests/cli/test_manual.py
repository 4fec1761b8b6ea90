"""The examples of the manual do what its pages show."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from gridclear.model.bundle import BUNDLE

MANUAL = (BUNDLE / "docs/command-line.md").read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", page, re.DOTALL)


@pytest.mark.parametrize("name", ["README.md", "docs/command-line.md", "docs/operator-tutorial.md"])
def test_each_command_prints_what_is_shown(run, monkeypatch, name):
    page = (BUNDLE / name).read_text(encoding="utf-8")
    if "$ gridclear init" not in page:
        run("init", ".")
    _, *steps = re.split(r"(?m)^\$ ", "".join(blocks(page, "console")).replace("\\\n", ""))
    assert steps
    for command, _, shown in (step.partition("\n") for step in steps):
        program, *arguments = shlex.split(command)
        if program == "cd":
            monkeypatch.chdir(*arguments)
            continue
        status, out, err = run(*arguments)
        assert (status, err) == (0, "")
        assert re.fullmatch(".*".join(map(re.escape, shown.split("...\n"))), out, re.DOTALL), out


def test_python_example(run, capsys):
    for folder in ("resources/networks/colorado", "resources/examples"):
        shutil.copytree(BUNDLE / folder, Path(folder))
    (example,) = blocks(MANUAL, "python")
    exec(example, {})
    assert capsys.readouterr().out.startswith("192 of 206 accepted\nC4: 25.586 MW more would fit")


def test_every_option_is_listed(run):
    helps = "".join(run(name, "--help").out for name in ("clear", "compare", "atc", "network"))
    offered = set(re.findall(r"^  (--[\w-]+)", helps, re.MULTILINE))
    assert set(re.findall(r"^\| `(--[\w-]+)", MANUAL, re.MULTILINE)) == offered
