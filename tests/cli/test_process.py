"""What only a real process or terminal shows."""

import os
import pty
import subprocess
import sys
from contextlib import redirect_stderr
from pathlib import Path

from gridclear.cli import progress

COMMAND = [sys.executable, "-m", "gridclear.cli.app"]


def imported(log):
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_clear_on_an_ascii_terminal_without_pandas(tmp_path):
    (tmp_path / "lines.csv").write_text("from,to,mw\nZürich,B,1\n", encoding="utf-8")
    (tmp_path / "book.csv").write_text("seller,buyer,mw\nZürich,B,5\n", encoding="utf-8")
    done = subprocess.run(
        [*COMMAND, "clear", "--network", ".", "--contracts", "book.csv", "--out", "out.csv"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONPROFILEIMPORTTIME": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert r"line L1 (Z\xfcrich - B)" in done.stdout
    assert "numpy" in imported(done.stderr)
    assert not imported(done.stderr) & {"pandas", "pyarrow", "openpyxl", "pyomo", "jinja2"}


def test_clear_needs_nothing_that_windows_lacks(tmp_path):
    case = Path(__file__).parents[1] / "cases/loop-flow"
    lacking = ["cmeel", "fcntl", "grp", "pty", "pwd", "resource", "termios"]
    script = (
        f"import sys, os; sys.modules.update(dict.fromkeys({lacking})); del os.sched_getaffinity;"
        "from gridclear.cli.app import main; sys.exit(main())"
    )
    flags = ["--network", case, "--contracts", case / "contracts.csv", "--algorithm", "exact"]
    flags += ["--out", tmp_path / "out.xlsx", "--report", tmp_path / "page.html"]
    shown = subprocess.check_output([sys.executable, "-c", script, "clear", *flags], text=True)
    assert shown.startswith("Accepted 3 of 3")


def test_help_into_a_closed_pipe_is_quiet_and_light():
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        done = subprocess.run(
            [*COMMAND, "--help"],
            env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"},
            stdout=pipe,
            stderr=subprocess.PIPE,
            text=True,
        )
    assert done.returncode == 141
    assert all(line.startswith("import time:") for line in done.stderr.splitlines())
    assert "numpy" not in imported(done.stderr)


def test_progress_on_a_terminal_shows_names_as_they_are(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, device = pty.openpty()
    with os.fdopen(screen, "rb", buffering=0) as shown, os.fdopen(device, "w") as stream:
        with redirect_stderr(stream), progress.stages() as announce:
            announce("Writing [red]\x07.csv")
        print("end", file=stream, flush=True)
        text = b""
        while b"end" not in text:
            text += shown.read(4096)
    assert rb"Writing [red]\x07.csv" in text
