"""Putting a record the right way round: its columns, its signs and the order of its rows."""

from dataclasses import replace

import numpy as np

from bondfem.arrays import Floats, Ints
from bondfem.errors import InputError
from bondfem.lab.headings import DISPLACEMENT, LOAD
from bondfem.lab.reading import Record
from bondfem.lab.signals import noise, smoothed, spikes, steadied
from bondfem.notices import Notice

SWAPPED = "The load and displacement columns look swapped"


def ordered(record: Record) -> Record:
    """With the load positive, and the displacement rising from the first row on."""
    for name, values in ((DISPLACEMENT, record.displacement), (LOAD, record.load)):
        if not np.ptp(steadied(values)) > 1e-9:
            raise InputError(f"{record.name}: the {name} never changes; choose another column with --{name}")
    displacement, load = np.abs(record.displacement), np.abs(record.load)
    if np.abs(np.diff(displacement)).sum() > max(len(load) / 8, 4) * np.ptp(displacement) > 0:
        warning = Notice("rows_sorted", "The rows are in no order, so they were sorted.")
        record = _noted(_rows(record, np.argsort(displacement)), warning)
    elif load[0] > 0.25 * load.max() and load[-1] < 0.1 * load.max() and displacement[-1] < 0.2 * displacement[0]:
        record = _rows(record, np.arange(len(load))[::-1])
    stray = spikes(record.displacement) | spikes(record.load)
    displacement, load = np.abs(record.displacement), np.abs(record.load)
    stray &= (displacement >= steadied(displacement)) | (load >= steadied(load))  # else it is the foot of a loop
    if stray.any():
        text = f"Readings far from their neighbours are left out: {stray.sum():,}, from line {record.lines[stray][0]}."
        record = _noted(_rows(record, np.flatnonzero(~stray)), Notice("spikes_removed", text))

    top = np.abs(record.load).argmax()
    travel = record.displacement[top] - record.displacement[0]
    record = replace(
        record, load=record.load * np.sign(record.load[top]), displacement=record.displacement * np.copysign(1, travel)
    )
    if not _look_swapped(record.displacement, record.load):
        return record
    if record.named:
        text = f"{SWAPPED}: the displacement falls while the load goes on rising. Check --load and --displacement."
        return _noted(record, Notice("columns_look_swapped", text))
    return _swapped(record)


def _swapped(record: Record) -> Record:
    """For two columns without names, whose order was a guess."""
    columns = record.columns
    exchanged = {
        one: columns[one] | {key: columns[other][key] for key in ("number", "name")}
        for one, other in ((DISPLACEMENT, LOAD), (LOAD, DISPLACEMENT))
    }
    if any(columns[quantity]["unit_from"] != "assumed" for quantity in exchanged):
        raise InputError(
            f"{record.name}: the first column looks like the load; settle it with --load and --displacement"
        )
    turned = replace(
        record, displacement=record.load, load=record.displacement, columns=columns | exchanged, named=True
    )
    text = "The columns have no known names and look swapped, so the first is taken as the load."
    return _noted(turned, Notice("columns_exchanged", text))


def _look_swapped(displacement: Floats, load: Floats) -> bool:
    """No specimen takes more load while its displacement is taken back."""
    displacement, load = smoothed(displacement), smoothed(load)
    back = (np.maximum.accumulate(displacement) - displacement) / np.ptp(displacement)
    top = int(load.argmax())
    since = int(displacement[: top + 1].argmax())
    steady = (np.maximum.accumulate(load) - load)[since : top + 1].max() < 0.02 * load[top] + 6 * noise(load)
    falls = back[top] > 0.03 + 6 * noise(displacement) / np.ptp(displacement)
    return bool(falls and steady and load[top] > 1.05 * load[since])


def _rows(record: Record, rows: Ints) -> Record:
    return replace(record, **{name: getattr(record, name)[rows] for name in ("lines", "displacement", "load", "crack")})


def _noted(record: Record, warning: Notice) -> Record:
    return replace(record, warnings=(*record.warnings, warning))
