"""The work of `bondfem verify`."""

import json
from dataclasses import asdict

from bondfem.cli.console import say
from bondfem.errors import InputError
from bondfem.fem.kernels import COMPILING, on_first_compilation
from bondfem.report.verification import HEAD, tally, topic_text
from bondfem.studies import verification
from bondfem.studies.verification.check import Check
from bondfem.tables.table import suggest


def verify_topics(names: list[str], as_json: bool, quiet: bool) -> bool:
    """Whether every check is within its limit."""
    topics = {topic.name: topic for topic in verification.TOPICS}
    for name in names:
        if name not in topics:
            raise InputError(f"there is no topic {name!r} to verify; {suggest(name, list(topics))}")
    shown, checks = not (as_json or quiet), list[Check]()
    if shown:
        say(HEAD)
    with on_first_compilation(lambda: None if quiet else say(COMPILING, error=True)):
        for topic in (topics[name] for name in dict.fromkeys(names or topics)):
            checks += (found := list(topic.checks()))
            if shown:
                say(topic_text(topic, found))
    missed = [check for check in checks if check.missed]
    for check in missed:
        say(f"Missed: {check.case}, {check.quantity}: {check.ours} against {check.reference:.6g}", error=True)
    if as_json:
        rows = [asdict(check) | {"difference": check.difference, "missed": check.missed} for check in checks]
        say(json.dumps({"passed": not missed, "checks": rows}, indent=2))
    elif shown:
        say(tally(checks))
    return not missed
