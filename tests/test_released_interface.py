"""A program written against a released version keeps working: today's interface holds all of each release's."""

import copy
import json
import runpy

import pytest
from helpers import ROOT

import bondfem as bf

RECORDS = sorted((ROOT / "tests/stored").glob("interface-*.json"))
POSITIONAL = ("positional_only", "positional_or_keyword")
BY_KEYWORD = ("positional_or_keyword", "keyword_only")
VARIADIC = ("var_positional", "var_keyword")


@pytest.fixture(scope="module")
def today():
    record = runpy.run_path(str(ROOT / "scripts/record_release.py"))["record"]
    return json.loads(json.dumps(record()))


def losses(released, today):
    """A sentence for each thing that a program could do with the release, and cannot do today."""
    found = []
    for name, facts in released.items():
        if name in today:
            found += [f"{name}: {loss}" for loss in lost_facts(facts, today[name])]
        else:
            found.append(f"{name}: is gone")
    for name, facts in today.items():
        if is_new_required_key(name, facts, released):
            found.append(f"{name}: is new and has no default, so older cases lack it")
    return found


def is_new_required_key(name, facts, released):
    """The keys of a wholly new table may be required."""
    if not name.startswith("key ") or name in released or "default" in facts:
        return False
    table = name.rpartition(" ")[0]
    return any(known.rpartition(" ")[0] == table for known in released)


def lost_facts(old, new):
    for fact, before in old.items():
        now = new.get(fact)
        if fact == "parameters" and now is None:
            yield "can no longer be called as it was"
        elif fact == "parameters":
            yield from lost_calls(before, now)
        elif fact == "required":
            yield from (f"now requires {each}" for each in now if each not in before)
        elif fact == "default":
            if now != before:
                yield f"its default was {before}, and is {now or 'gone'}"
        else:
            yield from (f"has lost {each!r} from its {fact}" for each in before if each not in (now or ()))


def lost_calls(old, new):
    """Each parameter is its name, its kind and any default. The positional ones come first."""
    places = {name: place for place, (name, *_) in enumerate(new)}
    kinds = [kind for _, kind, *_ in new]
    for place, (name, kind, *default) in enumerate(old):
        if kind in VARIADIC:
            if kind not in kinds:
                yield f"no longer takes any number of {name}"
            elif kind == "var_positional" and kinds.index(kind) != place:
                yield f"{name} has moved from place {place + 1} to place {kinds.index(kind) + 1}"
            continue
        if name not in places:
            yield f"the parameter {name} is gone"
            continue
        _, new_kind, *new_default = new[places[name]]
        if kind in POSITIONAL and new_kind not in POSITIONAL:
            yield f"{name} can no longer be given by position"
        elif kind in POSITIONAL and places[name] != place:
            yield f"{name} has moved from place {place + 1} to place {places[name] + 1}"
        if kind in BY_KEYWORD and new_kind not in BY_KEYWORD:
            yield f"{name} can no longer be given by name"
        if default and new_default != default:
            yield f"the default of {name} was {default[0]}, and is {new_default[0] if new_default else 'gone'}"
    known = {name for name, *_ in old}
    for name, kind, *default in new:
        if name not in known and kind not in VARIADIC and not default:
            yield f"the new parameter {name} has no default"


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_nothing_of_a_released_interface_is_lost(record, today):
    lost = losses(json.loads(record.read_text(encoding="utf-8")), today)
    assert not lost, f"Programs written against {record.stem} would break:\n" + "\n".join(lost)


def test_a_lost_name_a_lost_flag_and_a_moved_argument_are_each_reported(today):
    released = copy.deepcopy(today)
    released["bondfem.solve"] = {"parameters": []}
    released["command bondfem run --fast"] = {"takes": ["no value"]}
    released["bondfem.analytical.root_rotation"]["parameters"][:2] = [
        ["E2", "positional_or_keyword"],
        ["E1", "positional_or_keyword"],
    ]
    assert sorted(losses(released, today)) == [
        "bondfem.analytical.root_rotation: E1 has moved from place 2 to place 1",
        "bondfem.analytical.root_rotation: E2 has moved from place 1 to place 2",
        "bondfem.solve: is gone",
        "command bondfem run --fast: is gone",
    ]


CASE = ["case", "positional_or_keyword"]
DATA = ["data", "var_positional"]


@pytest.mark.parametrize(
    ("old", "new", "loss"),
    [
        ({"attributes": ["G", "J"]}, {"attributes": ["G"]}, "has lost 'J' from its attributes"),
        ({"spellings": ["spew"]}, {}, "has lost 'spew' from its spellings"),
        ({"default": "50"}, {"default": "40"}, "its default was 50, and is 40"),
        ({"required": []}, {"required": ["-o"]}, "now requires -o"),
        ({"parameters": [CASE]}, {"parameters": []}, "the parameter case is gone"),
        ({"parameters": []}, {"parameters": [CASE]}, "the new parameter case has no default"),
        ({"parameters": [[*CASE, "None"]]}, {"parameters": [CASE]}, "the default of case was None, and is gone"),
        ({"parameters": [CASE]}, {"parameters": [["case", "keyword_only"]]}, "case can no longer be given by position"),
        ({"parameters": [DATA]}, {"parameters": [[*CASE, "None"], DATA]}, "data has moved from place 1 to place 2"),
    ],
)
def test_each_kind_of_loss_is_reported(old, new, loss):
    assert losses({"thing": old}, {"thing": new}) == [f"thing: {loss}"]


def test_a_new_key_of_an_old_table_needs_a_default(today):
    (loss,) = losses(today, today | {"key [bond] colour": {}, "key [specimen peel] angle": {}})
    assert loss.startswith("key [bond] colour: is new and has no default")


def test_additions_pass(today):
    extended = copy.deepcopy(today)
    extended["bondfem.solve"] = {"parameters": []}
    extended["bondfem.load_case"]["parameters"].append(["strict", "positional_or_keyword", "False"])
    extended["bondfem.Result"]["attributes"].append("colour")
    extended["key [mesh] element"]["choices"].append("quad9")
    assert losses(today, extended) == []


def test_the_specimen_of_the_released_guide_still_runs():
    """The class and its imports are those of docs/extending.md in release 999d8c4."""
    from typing import Literal

    import numpy as np

    from bondfem.specimens.arm import X, Y
    from bondfem.specimens.specimen import Outline, Specimen
    from bondfem.tables.quantities import Length

    class SingleCantilever(Specimen):
        """One arm is peeled from another, whose back is clamped."""

        kind: Literal["single-cantilever"] = "single-cantilever"
        length: Length
        crack: Length

        def outline(self, thickness):
            whole = (0.0, self.length)
            return Outline(lower=whole, upper=whole, bonded=(self.crack, self.length), initial_crack=self.crack)

        def supports(self, lower, upper):
            back = lower.along(lower.bottom, 0, self.length)
            return {"load": upper.pin(0, Y), "fixed": np.r_[2 * back + X, 2 * back + Y]}

    case = bf.Case(
        specimen=SingleCantilever(length=150, crack=60, width=25),
        adherend=bf.Adherend(thickness=2, E=70000, nu=0.33),
        bond=bf.Bond(strength=(20, 20), toughness=(0.5, 0.5)),
        analysis=bf.Analysis(displacement=8),
    )
    result = bf.run(case)

    # The release gave these figures.
    assert result.status == "complete"
    assert result.peak_load == pytest.approx(88.7011, rel=1e-4)
    assert result.initial_stiffness == pytest.approx(17.1664, rel=1e-4)
