"""Follow the tutorial: save each file that it shows, and run each command."""

import json
import re
import shlex

import pandas as pd

from tests.workflow.folder import ROOT, Folder

BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def test_the_tutorial_leads_to_a_report(tmp_path):
    folder = Folder(tmp_path)
    for name, language, text in BLOCK.findall((ROOT / "docs/tutorial.md").read_text()):
        if language != "sh":
            (folder.path / name).write_text(text)
            continue
        for program, *arguments in map(shlex.split, text.splitlines()):
            if program == "cd":
                folder = Folder(folder.path / arguments[0])
            elif program == "mkdir":
                (folder.path / arguments[0]).mkdir()
            else:
                assert "warning" not in folder.run(program, *arguments).lower()

    decisions = pd.read_csv(folder.path / "decisions.csv", index_col=0)
    assert decisions.served_mw.tolist() == [50, 0, 30, 20]
    assert decisions.available_mw["homes"] == 40 and "Town" in decisions.limited_by["homes"]
    report = (folder.path / "results/mine/report.html").read_text()
    assert "reinforced" in report and "not defined" in report
    assert not json.loads((folder.path / "results/mine/config.json").read_text())["analysis"][
        "claims"
    ]
