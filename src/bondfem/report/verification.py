"""The verification table as Markdown. All of it together is docs/verification.md."""

from collections.abc import Sequence

from bondfem.studies.verification.check import Check, Topic

HEAD = """# Verification

This page is the output of `bondfem verify`. Each run has the automatic mesh, unless its case gives one. A source
marked † was read in public code that quotes it, and not checked against the original.
"""


def topic_text(topic: Topic, checks: Sequence[Check]) -> str:
    rows = [["case", "quantity", "reference", "source", "bondfem", "difference", "limit"], *map(_row, checks)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    table = ("| " + " | ".join(cell.ljust(w) for cell, w in zip(row, widths, strict=True)) + " |" for row in rows)
    return "\n".join([f"## {topic.title}", "", *table, "", topic.note, ""])


def tally(checks: Sequence[Check]) -> str:
    limited, missed = sum(c.tolerance is not None or c.missed for c in checks), sum(c.missed for c in checks)
    return f"{limited - missed} of {limited} checks are within their limits." + f" {missed} missed." * bool(missed)


def _row(check: Check) -> list[str]:
    digits = 6 if (check.tolerance or 1) < 1e-4 else 5 if (check.tolerance or 1) < 2e-3 else 4
    ours = "none" if check.ours is None else f"{check.ours:.{digits}g}"
    difference = "" if check.difference is None else f"{round(100 * check.difference, 2) + 0:+.2f} %"
    limit = "-" if check.tolerance is None else f"{100 * check.tolerance:.2g} %"
    return [
        check.case,
        check.quantity,
        f"{check.reference:.{digits}g}",
        check.source,
        ours,
        difference,
        limit + " MISSED" * check.missed,
    ]
