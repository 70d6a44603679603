"""Closed forms. They know nothing of meshes. Numbers are N, mm and MPa, and loads are for the whole width."""

from bondfem.analytical.beam import root_rotation
from bondfem.analytical.beam_theory import BeamDCB, BeamENF, BeamMMB, GrowthCurve
from bondfem.analytical.fatigue import FatigueLife, ParisLaw, fatigue_life
from bondfem.analytical.goland_reissner import GolandReissner
from bondfem.analytical.hart_smith import HartSmith, HartSmithPlastic
from bondfem.analytical.krenk import KrenkDCB, KrenkENF, KrenkLap, KrenkShearDCB
from bondfem.analytical.layer import Layer, Springs
from bondfem.analytical.volkersen import Volkersen
from bondfem.analytical.yang import Tip, YangLap, YangNotchedLap
from bondfem.fem.materials.elastic import Elastic
from bondfem.fem.materials.section import Section

__all__ = [
    "BeamDCB",
    "BeamENF",
    "BeamMMB",
    "Elastic",
    "FatigueLife",
    "GolandReissner",
    "GrowthCurve",
    "HartSmith",
    "HartSmithPlastic",
    "KrenkDCB",
    "KrenkENF",
    "KrenkLap",
    "KrenkShearDCB",
    "Layer",
    "ParisLaw",
    "Section",
    "Springs",
    "Tip",
    "Volkersen",
    "YangLap",
    "YangNotchedLap",
    "fatigue_life",
    "root_rotation",
]
