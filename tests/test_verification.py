"""`bondfem verify`, and the manual's page that is its output."""

import json
import re

import pytest
from helpers import ROOT, bondfem

from bondfem.report.verification import HEAD
from bondfem.studies import verification
from bondfem.studies.verification.check import Check, Topic

PAGE = (ROOT / "docs/verification.md").read_text(encoding="utf-8")


def parts(text):
    """Its prose, and the cells of its tables' rows."""
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in re.findall(r"^\| .*", text, re.MULTILINE)]
    return re.sub(r"^\| .*\n", "", text, flags=re.MULTILINE).strip(), rows[2:]


@pytest.mark.parametrize("topic", verification.TOPICS, ids=lambda topic: topic.name)
def test_every_check_holds_and_is_in_the_manual(topic):
    done = bondfem("verify", topic.name)
    assert (done.exit_code, done.stdout.startswith(HEAD)) == (0, True)
    section = f"## {re.escape(topic.title)}\n.*?(?=\n## |\n\\d+ of \\d+ checks)"
    (prose, rows), (printed_prose, printed) = (parts(re.search(section, t, re.DOTALL)[0]) for t in (PAGE, done.stdout))
    assert prose == printed_prose
    for row, ours in zip(rows, printed, strict=True):
        assert [row[i] for i in (0, 1, 3, 6)] == [ours[i] for i in (0, 1, 3, 6)]
        # A load on a rippling curve moves with the steps, and so with the machine's rounding.
        slack = max(2e-3, float(row[6].strip("-% ") or 0) / 200)
        assert [float(row[2]), float(row[4])] == pytest.approx([float(ours[2]), float(ours[4])], rel=slack)


@pytest.mark.parametrize("ours", [1.02, None, float("nan")])
def test_a_miss_fails_the_command(ours, monkeypatch):
    checks = [Check("good", "load", 1, "exact", 1.005, 0.01), Check("bad", "load", 1, "exact", ours, 0.01)]
    monkeypatch.setattr(verification, "TOPICS", (Topic("own", "Own", lambda: iter(checks), ""),))
    done = bondfem("verify")
    assert (done.exit_code, done.stdout.count("MISSED"), "Missed: bad" in done.stderr) == (1, 1, True)
    assert [row["missed"] for row in json.loads(bondfem("verify", "--json").stdout)["checks"]] == [False, True]


def test_an_unknown_topic_is_refused():
    done = bondfem("verify", "corners")
    assert (done.exit_code, "did you mean corner?" in done.stderr) == (2, True)
