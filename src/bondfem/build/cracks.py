"""The cracks of any mesh: their tips, and the same problem with them grown along the sides of its cells."""

from dataclasses import dataclass, replace

import numpy as np

from bondfem.arrays import Floats, Ints, Pair
from bondfem.build.options import adhesive_modulus, automatic_crack_lengths
from bondfem.case.toughness import Envelope
from bondfem.errors import InputError
from bondfem.fem.materials.section import Section
from bondfem.fem.mesh.faces import connected_nodes, face_lengths
from bondfem.fem.model import Model
from bondfem.fem.remeshing import CrackPath, MovableTips
from bondfem.fem.resolution import zone_lengths
from bondfem.fem.sections import adherends_and_adhesive, sections_beside
from bondfem.fracture.solution import Solution
from bondfem.fracture.tips import bond_ends, crack_tips, find_tip, last_face
from bondfem.notices import Notice
from bondfem.problem import Cracks, Problem, Remesher

_LEAST_STRAIGHT = 8  # sides in a line ahead of a tip: fewer are an accident of an unstructured mesh
_CONCENTRATED = 0.1  # of a path: a load that acts along no more of it is a point that the crack must not pass
_SNAPPED = 1e-3  # of a chosen length: a node that is further from it is reported


@dataclass(frozen=True)
class _Growth:
    """All tips grow alike, each to the node that is nearest to its share of the growth."""

    tips: MovableTips
    length: float  # of each crack, as given
    count: int  # of cracks; one inside the body has two tips
    ligament: float

    def shifts(self, length: float) -> list[int]:
        """For each tip, the segments to move it by. It keeps one behind it, and stops short of the ligament's end."""
        advance = (length - self.length) * self.count / len(self.tips.paths)
        shifts = []
        for path in self.tips.paths:
            nearest = int(np.abs(path.distances - advance).argmin())
            furthest = int(np.searchsorted(path.distances, self.ligament * (1 - _SNAPPED))) - 1
            shifts.append(min(max(nearest, min(path.tip, 1)), furthest) - path.tip)
        return shifts

    def grown(self, shifts: list[int]) -> float:
        """In all."""
        return float(sum(path.distances[path.tip + n] for path, n in zip(self.tips.paths, shifts, strict=True)))

    def snapped(self, length: float) -> float:
        return float(f"{self.length + self.grown(self.shifts(length)) / self.count:.10g}")

    @property
    def span(self) -> Pair:
        """The shortest and the longest crack."""
        per_tip = len(self.tips.paths) / self.count
        behind = max(float(path.distances[0]) for path in self.tips.paths)
        return self.length + per_tip * behind, self.length + per_tip * self.ligament


@dataclass(frozen=True, kw_only=True)
class GrowingRemesher(Remesher):
    growth: _Growth | None = None

    def with_crack(self, problem: Problem, length: float) -> Problem:
        if self.growth is None or problem.cracks is None:
            return super().with_crack(problem, length)
        shifts = self.growth.shifts(length)
        model, tips = self.growth.tips.moved(shifts)
        model = replace(model, crack_origin=problem.model.initial_crack + self.growth.grown(shifts))
        cracks = replace(problem.cracks, tips=tuple(tips), length=self.growth.snapped(length), other_lengths=())
        return replace(problem, model=model, cracks=cracks)


def posed_cracks(
    problem: Problem, envelope: Envelope | None, bond_sides: Ints | None, remesher: GrowingRemesher
) -> Problem:
    """The problem of an elastic model, with its cracks found."""
    model = problem.model
    assert problem.case
    analysis = problem.case.analysis
    at_rest = Solution.at_rest(model)
    tips = tuple(crack_tips(at_rest) or bond_ends(at_rest))
    if not tips:
        raise InputError('crack: there is no crack tip; add a [[crack]], or set analysis.kind = "corner"')
    found = [find_tip(at_rest, at) for at in tips]
    faces = np.array([last_face(at_rest, tip) for tip in found])
    sections = [sections_beside(model.mesh, at_rest.sides, model.stiffness, face[None]) for face in faces]
    count = _crack_count(model) or len(tips)
    length = model.initial_crack / count

    growth = None
    if not (model.springs and any(tip.behind is not None for tip in found)):  # else they are of two kinds
        growth = _growth(MovableTips(model, tips, bond_sides), length, count)
    others, warnings = _other_lengths(growth, analysis.crack_lengths)
    on_bond = growth is not None and all(path.on_bond for path in growth.tips.paths)
    cracks = Cracks(
        tips=tips,
        length=length,
        envelope=envelope,
        mix_length=None if model.springs else _mix_length(sections, analysis.mix_length),
        ligament=growth.ligament if growth and on_bond else np.inf,
        process_zone=_process_zone(sections, envelope),
        adhesive_modulus=adhesive_modulus(problem.case),
        other_lengths=others,
        lengths_chosen=analysis.crack_lengths is not None,
    )
    return replace(
        problem,
        cracks=cracks,
        warnings=(*problem.warnings, *warnings),
        element_size=float(face_lengths(model.mesh, faces).max()),
        remesher=replace(remesher, growth=growth),
    )


def _crack_count(model: Model) -> int:
    (interface,) = model.interfaces
    faces = interface.nodes[interface.cracked]
    return len(np.unique(connected_nodes(model.mesh, faces)[faces]))


def _growth(tips: MovableTips, length: float, count: int) -> _Growth | None:
    """None unless every tip has a way to go."""
    if tips.singular:
        return None
    for path in tips.paths:
        if len(path.segments) - path.tip < (2 if path.on_bond else _LEAST_STRAIGHT):
            return None
    return _Growth(tips, length, count, min(_ligament(tips, path) for path in tips.paths))


def _ligament(tips: MovableTips, path: CrackPath) -> float:
    """To the path's end, half way to another tip, or to a point load, as in an ENF."""
    from scipy.spatial import KDTree

    ahead = path.positions[path.tip :]
    distances: Floats = path.distances[path.tip :]
    ligament = float(distances[-1])
    if any(ahead[-1] == other.positions[other.tip] for other in tips.paths):
        ligament /= 2
    loaded = tips.model.mesh.points[np.unique(tips.model.load.dofs // 2)]
    nearest = KDTree(np.c_[ahead.real, ahead.imag]).query(loaded)[1]
    beside = distances[nearest[(nearest > 0) & (nearest < len(ahead) - 1)]]
    if len(beside) and np.ptp(beside) <= _CONCENTRATED * distances[-1]:
        ligament = min(ligament, float(beside.min()))
    return ligament


def _other_lengths(growth: _Growth | None, chosen: tuple[float, ...] | None) -> tuple[tuple[float, ...], list[Notice]]:
    if growth is None:
        if chosen:
            raise InputError(
                "analysis.crack_lengths: a crack can grow only along an [[interface]], or along sides of cells that "
                "go straight on from its tip, and not from quarter points; add the interface, or remove the key"
            )
        return (), []
    shortest, longest = growth.span
    for length in chosen or ():
        if not (shortest < length < longest or np.isclose(length, growth.length)):
            raise InputError(
                f"analysis.crack_lengths: {length:g} mm does not fit the mesh; give lengths between {shortest:.4g} "
                f"and {longest:.4g} mm"
            )
    wanted = automatic_crack_lengths(growth.length, longest - growth.length) if chosen is None else chosen
    lengths = tuple(dict.fromkeys(growth.snapped(length) for length in wanted if any(growth.shifts(length))))
    shifts = {length: abs(growth.snapped(length) / length - 1) for length in chosen or ()}
    if max(shifts.values(), default=0) <= _SNAPPED:
        return lengths, []
    most = max(shifts, key=shifts.__getitem__)
    text = (
        f"A crack ends at a node, so the length {most:g} mm is taken as {growth.snapped(most):.6g}, the largest "
        "shift. growth.csv has the lengths that were solved."
    )
    return lengths, [Notice("snapped_to_mesh", text)]


def _mix_length(sections: list[tuple[Section, ...]], given: float | None) -> float | None:
    unlike = [pair for pair in sections if not np.allclose(pair[0].stiffnesses[0], pair[-1].stiffnesses[0], atol=1e-6)]
    if not unlike:
        return None
    return given or min(float(section.thicknesses[0]) for pair in unlike for section in pair)


def _process_zone(sections: list[tuple[Section, ...]], envelope: Envelope | None) -> Pair:
    adherends = adherends_and_adhesive([section for pair in sections for section in pair])[0]
    if not (adherends and envelope and envelope.bond.strength):
        return 0.0, 0.0
    opening, sliding = zone_lengths(adherends, envelope.bond.strength, envelope([0, 1])).tolist()
    return opening, sliding
