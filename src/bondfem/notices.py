"""Warnings and reasons for stopping, each with a stable code. Logic reads the code, and never the English."""

from collections.abc import Iterable
from typing import Any, Literal, Self

# docs/warnings.md explains each. Scripts rely on them, so a released code keeps its meaning.
Code = Literal[
    # The case
    "unit_check",
    "unused_key",
    "assumed_value",
    "unbalanced_layup",
    "curve_tidied",
    "no_crack",
    "elastic_analysis",
    "adhesive_thickness_ignored",
    # Meshes and decks
    "coarse_mesh",
    "stiff_mesh",
    "layers_raised",
    "element_replaced",
    "unmatched_nodes",
    "unnamed_crack",
    "snapped_to_mesh",
    "flipped_elements",
    "unequal_widths",
    "fixed_pressure_direction",
    "step_order",
    "elastic_interface",
    "integer_division",
    "export_incomplete",
    # Debonding
    "no_peak",
    "load_rose_after_peak",
    "peak_provisional",
    "stalled",
    "energy_balance",
    "thermal_damage",
    "load_dropped",
    "load_not_reached",
    "large_rotation",
    "second_order_effects",
    "roller_rotation",
    "large_strain",
    "plastic_strain",
    "volumetric_locking",
    # Fracture and corners
    "no_critical_load",
    "growth_incomplete",
    "tips_not_focused",
    "g_from_j",
    "methods_disagree",
    "contour_spread",
    "crack_faces_touch",
    "mix_outside_curve",
    "mix_length_sensitive",
    "long_process_zone",
    "bond_yields_first",
    "not_singular",
    "oscillating_singularity",
    "unlike_corners",
    "intensity_scatter",
    # Closed forms and the convergence check
    "formula_range",
    "not_converged",
    "check_incomplete",
    "check_interrupted",
    # Test curves, fits and sweeps
    "unreadable_cells",
    "unit_overridden",
    "rows_sorted",
    "spikes_removed",
    "columns_look_swapped",
    "columns_exchanged",
    "stiffness_mismatch",
    "slack_mismatch",
    "load_offset",
    "noisy_load",
    "no_plateau",
    "unstable_growth",
    "crack_beyond_specimen",
    "few_crack_readings",
    "crack_mismatch",
    "large_displacement",
    "exponents_not_fitted",
    "exponent_misfit",
    "cases_differ",
    "law_misfit",
    "not_determined",
    "mode_not_fitted",
    "runs_failed",
    "sheets_ignored",
    "column_as_note",
    "unknown_encoding",
    "case_failed",
    "more_warnings",
    "unclassified",
]

StopReason = Literal[
    "finished",  # of any work that has only one way to end well
    "displacement_reached",
    "load_reached",
    "temperature_applied",
    "separated",
    "crack_limit",
    "yield_limit",
    "stalled",
    "interrupted",
]


# Warnings about the case as it is written, which hold whatever analysis or variant of it is run.
ABOUT_THE_CASE: frozenset[Code] = frozenset(
    [
        "unit_check",
        "unused_key",
        "assumed_value",
        "unbalanced_layup",
        "curve_tidied",
        "no_crack",
        "element_replaced",
        "unmatched_nodes",
        "unnamed_crack",
        "snapped_to_mesh",
        "flipped_elements",
        "unequal_widths",
        "fixed_pressure_direction",
        "step_order",
        "elastic_interface",
        "integer_division",
    ]
)


class Notice(str):
    """The text of a warning, with its `code`. It is a string, so it prints, compares and saves as one.

    If the text begins with the name of what it is about, `subject` is that name.
    """

    code: Code
    subject: str

    def __new__(cls, code: Code, text: str, subject: str = "") -> Self:
        notice = super().__new__(cls, text)
        notice.code = code
        notice.subject = subject
        return notice

    def __reduce__(self) -> tuple[Any, ...]:
        return Notice, (self.code, str(self), self.subject)

    def about(self, subject: str) -> "Notice":
        """The same warning, after the name of the file, case or method that it comes from."""
        return Notice(self.code, f"{subject}: {self}", subject)


def warning_fields(notices: Iterable[Notice]) -> dict[str, list[str]]:
    """The `warnings` and `warning_codes` of a summary."""
    notices = list(notices)
    return {"warnings": [str(notice) for notice in notices], "warning_codes": [notice.code for notice in notices]}


def merged(notices: Iterable[Notice]) -> list[Notice]:
    """Each warning once. Those that differ only in their subject become one, which lists the subjects."""
    subjects: dict[tuple[Code, str], dict[str, None]] = {}
    for notice in notices:
        predicate = notice.removeprefix(notice.subject)
        subjects.setdefault((notice.code, predicate), {})[notice.subject] = None
    lists = {key: ", ".join(names) for key, names in subjects.items()}
    return [Notice(code, names + predicate, names) for (code, predicate), names in lists.items()]


class Warned:
    """For a result that has `warnings`."""

    warnings: list[Notice]

    @property
    def warning_codes(self) -> list[str]:
        """A stable word for each of `warnings`, in the same order."""
        return [notice.code for notice in self.warnings]
