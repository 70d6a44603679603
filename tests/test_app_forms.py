"""The forms, drawings and closed forms follow from the case's own classes."""

import os
import signal
import time
from typing import Annotated, Literal

import numpy as np
import pytest
from helpers import example

import bondfem as bf
from bondfem.app import jobs
from bondfem.app.cases import BUILT_IN, built_case, fingerprint
from bondfem.app.drawing import drawing
from bondfem.app.folder import Folder
from bondfem.app.forms import forms, table_form
from bondfem.app.preview import preview
from bondfem.case.case import joint_of
from bondfem.specimens import KINDS
from bondfem.tables.quantities import PAIR, Length, Stress


def test_a_new_key_appears_with_its_unit_choices_and_default():
    class Tabbed(bf.DCB):
        tab_length: Length
        finish: Literal["etched", "blasted"] = "etched"
        limits: Annotated[tuple[Stress, Stress], PAIR] | None = None

    fields = table_form("specimen", Tabbed)["fields"][-3:]
    assert [[field[key] for key in ("label", "kind", "unit", "choices", "default", "main")] for field in fields] == [
        ["Tab length", "value", "mm", [], None, True],
        ["Finish", "choice", "", ["etched", "blasted"], "etched", False],
        ["Limits", "pair", "MPa", [], None, False],
    ]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "mesh"])
def test_every_kind_starts_from_a_working_case_and_is_drawn_to_scale(kind, tmp_path):
    case = built_case(forms()["kinds"][kind]["starter"], Folder(tmp_path))
    shown, keys = preview(case), case.specimen.given()
    assert isinstance(case.specimen, BUILT_IN[kind]) and not shown["faults"]
    assert shown["closed_forms"]["rows"] or shown["closed_forms"]["left_out"]
    drawn = shown["drawing"]
    points = np.concatenate([part["points"] for part in drawn["parts"]])
    length = keys.get("span") or keys["length"] + (keys["grip"] if kind == "els" else 0)
    assert np.ptp(points[:, 0]) == pytest.approx(length, rel=1e-4)
    assert drawn["loads"] and (drawn["pins"] or drawn["fixed"]) and drawn["dimensions"]
    for each in drawn["dimensions"]:
        assert np.ptp(each["ends"]) == pytest.approx(keys[each["text"].split()[0]])


def test_an_enf_is_drawn_on_its_rollers_with_the_load_pressing_at_mid_span():
    drawn = drawing(joint_of(example("enf-araldite", specimen__overhang=10)))
    assert [(load["at"], load["way"]) for load in drawn["loads"]] == [([100, 1.25], [0, -1])]
    assert [pin["at"] for pin in drawn["pins"] if pin["way"][1]] == [[0, -1.25], [200, -1.25]]
    assert drawn["cracks"] == [[[-10, 0], [70, 0]]]


def test_a_closed_form_is_that_of_its_own_run_or_says_why_it_does_not_apply():
    case = example("single-lap-formula")
    rows = {row["name"]: row["figures"] for row in preview(case)["closed_forms"]["rows"]}
    with pytest.warns(bf.ResultWarning):
        own = bf.run(case)
    figures = own.critical_load, own.load, own.G, own.max_peel, own.max_shear
    assert list(map(float, rows["Goland-Reissner"])) == pytest.approx(figures, rel=1e-3)
    assert "needs like adherends" in preview(example("single-lap-hybrid"))["closed_forms"]["left_out"][0]


def test_only_what_bears_on_the_result_changes_the_fingerprint():
    same, other = example("dcb-araldite", title="x", adhesive__E="1.85 GPa"), example("dcb-araldite", adhesive__E=1851)
    assert fingerprint(same) == fingerprint(example("dcb-araldite")) != fingerprint(other)


@pytest.mark.skipif(os.name != "posix", reason="freezes the worker with a signal")
def test_a_worker_that_hangs_or_dies_is_replaced(tmp_path, monkeypatch):
    def ended(job):
        for _ in range(2000):
            if not job.busy:
                break
            time.sleep(0.01)
        return job.faults[0]["message"]

    monkeypatch.setattr(jobs, "GRACE_SECONDS", 0.1)
    own, data = jobs.Jobs(tmp_path), [example("dcb-araldite")]
    try:
        os.kill(own._process.pid, signal.SIGSTOP)
        own.cancel(hung := own.start("run", {}, data, {}, {}))
        assert ended(hung).startswith("Cancelled")
        dying = own.start("run", {}, data, {}, {})
        assert own._process.is_alive()
        own._process.kill()
        assert "ended unexpectedly" in ended(dying)
    finally:
        own.close()
