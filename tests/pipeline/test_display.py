import io
import logging
import sys

from gridclear.pipeline.display import Brief, SolveProgress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_a_bar_and_other_lines_go_above_it(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    handler, log = logging.StreamHandler(), tmp_path / "1.log"
    log.write_text("12:00 solved: a, replicate 1, greedy\n12:00 a warning\n" * 3)
    SolveProgress([str(log), str(tmp_path / "not started.log")], 4, [handler]).stop()
    assert "Solving" in terminal.getvalue() and "3/4" in terminal.getvalue()
    assert handler.stream is sys.stderr is terminal


def test_a_long_failure_is_shown_whole_in_short_lines(tmp_path):
    handler, log = logging.StreamHandler(shown := io.StringIO()), tmp_path / "1.log"
    words = [f"word{number}" for number in range(300)]
    log.write_text(f"12:00 failed\n  a frame\nerror: {' '.join(words)}\n")
    Brief(handler)
    listing = f"Error in rule solve:\n    input: {'a/file, ' * 300}"
    handler.handle(logging.makeLogRecord({"msg": listing, "event": "job_error", "log": [log]}))
    assert set(words) | {str(log)} <= set(shown.getvalue().split())
    assert max(map(len, shown.getvalue().splitlines())) < 400
