import numpy as np
import pytest
from helpers import slopes
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from bondfem.fem.materials.trapezoidal import TrapezoidalLaw

ARALDITE = {"stiffness": (9250, 3558), "strength": (23, 23.9), "toughness": (0.425, 4.68)}
LAWS = {
    "trapezoidal": TrapezoidalLaw(**ARALDITE, plateau_end=(0.018, 0.135)),
    "trapezoidal-bk": TrapezoidalLaw(**ARALDITE, plateau_end=(0.018, 0.135), criterion="bk", exponent=2.3),
    "triangular": TrapezoidalLaw(**ARALDITE),
    "triangular-quadratic": TrapezoidalLaw(**ARALDITE, exponent=2),
    "triangular-bk": TrapezoidalLaw((2.5e5, 1.5e5), (60, 90), (0.212, 0.774), criterion="bk", exponent=2.1),
    # Equation (6.23) puts the final jump before the plateau's end at middling mixes.
    "shortened": TrapezoidalLaw((1e4, 1e4), (20, 20), (0.5, 2), (0.024, 0.095), criterion="bk", exponent=4),
}
each_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
jumps = st.tuples(st.floats(-0.01, 0.03), st.floats(-0.2, 0.2))


def respond(law, jump, state=None):
    state = np.zeros(law.state_size) if state is None else state
    traction, tangent, trial = np.zeros((1, 2)), np.zeros((1, 2, 2)), np.zeros((1, law.state_size))
    law.respond(np.array([jump], float), state[None], traction, tangent, trial)
    return traction[0], tangent[0], trial[0]


def first_reach(law, direction, condition):
    """The least distance along a ray at which a condition on the response holds."""
    low, high = 0.0, 10.0
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (low, middle) if condition(*respond(law, middle * direction)) else (middle, high)
    return high


@each_law
@pytest.mark.parametrize("angle", [0, 5, 20, 45, 70, 85, 90])
def test_work_to_failure_at_a_fixed_mix_meets_the_criterion(law, angle):
    ray = np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    onset = first_reach(law, ray, lambda t, c, state: state[0] > 0)
    falling = first_reach(law, ray, lambda t, c, state: ray @ c @ ray < -1e-6 or state[0] == 1)
    final = first_reach(law, ray, lambda t, c, state: state[0] == 1)
    g1, g2 = (
        quad(lambda s, m=m: respond(law, s * ray)[0][m] * ray[m], 0, final, points=[onset, falling])[0] for m in (0, 1)
    )
    gc1, gc2 = law.toughness
    if law.criterion == "bk":
        assert g1 + g2 == pytest.approx(gc1 + (gc2 - gc1) * (g2 / (g1 + g2)) ** law.exponent, rel=1e-6)
    else:
        assert (g1 / gc1) ** law.exponent + (g2 / gc2) ** law.exponent == pytest.approx(1, rel=1e-6)
    assert np.hypot(*(respond(law, onset * ray)[0] / law.strength)) == pytest.approx(1)
    for steps in (1, 7):
        state = None
        for s in np.linspace(0, 1.1 * final, steps + 1)[1:]:
            state = respond(law, s * ray, state)[2]
        assert state[1] == pytest.approx(g1 + g2, rel=1e-6)


@pytest.mark.parametrize("beta", [0.1, 1, 3, 20])
def test_tractions_follow_de_mouras_equations(beta):
    (e1, e2), (j1, j2) = ARALDITE["stiffness"], ARALDITE["toughness"]

    def mixed(a, b):  # (6.18) and (6.20)
        return a * b * np.sqrt((1 + beta**2) / (b**2 + beta**2 * a**2))

    d1, d2, weight = mixed(23 / e1, 23.9 / e2), mixed(0.018, 0.135), e1 * j2 + beta**2 * e2 * j1
    du = (2 * j1 * j2 * (1 + beta**2) - (d2 - d1) * d1 * weight) / (d1 * weight)  # (6.23)
    for delta in np.linspace(0.02, 1.1, 40) * du:
        damage = np.clip(1 - d1 / delta * min(1, (du - delta) / (du - d2)), 0, 1)  # (6.11) and (6.12)
        jump = delta * np.array([1, beta]) / np.hypot(1, beta)
        assert respond(LAWS["trapezoidal"], jump)[0] == pytest.approx((1 - damage) * jump * [e1, e2], abs=1e-9)


def test_the_shortened_law_is_one_that_needs_it():
    law, ray = LAWS["shortened"], np.ones(2) / np.sqrt(2)
    falling = first_reach(law, ray, lambda t, c, state: ray @ c @ ray < -1e-6 or state[0] == 1)
    assert falling < 0.99 / np.hypot(*(ray / law.plateau_end))


@each_law
@given(st.lists(jumps, min_size=2, max_size=12))
def test_damage_and_dissipation_never_fall(law, path):
    state = np.zeros(law.state_size)
    for jump in path:
        before = state.copy()
        traction, _, trial = respond(law, jump, state)
        assert np.array_equal(state, before)
        assert before[0] <= trial[0] <= 1
        assert trial[1] >= before[1]
        assert traction @ jump >= 0
        state = trial


@each_law
def test_work_round_a_winding_path_is_stored_or_dissipated(law):
    t = np.linspace(0, 1, 4000)
    path = 0.5 * law.toughness[0] / law.strength[0] * t[:, None] * np.c_[0.5 + np.cos(9 * t), 2 * np.sin(7 * t)]
    state, tractions = None, []
    for jump in path:
        traction, _, state = respond(law, jump, state)
        tractions.append(traction)
    work = np.trapezoid(tractions, path, axis=0).sum()
    assert state[1] > 0.1 * work
    assert work == pytest.approx(0.5 * traction @ path[-1] + state[1], rel=1e-3)


@each_law
def test_tangent_matches_finite_differences(law):
    rng, softening = np.random.default_rng(1), 0
    scale = 2 * np.divide(law.toughness, law.strength)
    for _ in range(300):
        state = respond(law, rng.uniform(0, 0.2, 2) * scale)[2]
        jump = rng.uniform([-0.1, -0.6], 0.6) * scale
        tangent = respond(law, jump, state)[1]
        expected = slopes(lambda j, state=state: respond(law, j, state)[0], jump, 1e-9)
        assert tangent == pytest.approx(expected, rel=1e-5, abs=1e-4)
        softening += np.linalg.det(tangent) < -1e-6
    assert softening > 3


def test_unloading_runs_to_the_origin_and_does_not_heal():
    law = LAWS["trapezoidal"]
    peak, _, state = respond(law, (0.01, 0.02))
    assert respond(law, (0.005, 0.01), state)[0] == pytest.approx(peak / 2)
    rested = respond(law, (0, 0), state)[2]
    assert respond(law, (0.01, 0.02), rested)[0] == pytest.approx(peak)


@each_law
def test_compression_does_no_damage_and_failed_faces_bear_it(law):
    assert respond(law, (-1, 0))[2][0] == 0
    failed = respond(law, (10, 0))[2]
    assert respond(law, (-0.001, 0.1), failed)[0] == pytest.approx([-0.001 * law.stiffness[0], 0])
    assert respond(law, (0.001, 0.1), failed)[0] == pytest.approx([0, 0])
