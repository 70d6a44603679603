"""Runs a DCB with a cohesive law of one's own: exponential, and alike in both modes."""

import math

import bondfem as bf

STRENGTH, TOUGHNESS = 20.0, 0.5


def exponential(jump, parameters, state):
    """Traction K δ exp(-δ / δ0). The state is damage, dissipated energy, and the largest δ / δ0 so far."""
    stiffness, delta_0 = parameters[0], parameters[1]
    opening, slip = max(jump[0], 0.0), jump[1]
    delta = math.hypot(opening, slip)
    reach = max(delta / delta_0, state[2])
    left = math.exp(-reach) if reach < 12 else 0.0  # the tail is cut, so that points do fail
    # Only a point that is gaining damage softens; any other is on its way to or from the origin.
    softening = stiffness * left / (delta * delta_0) if delta / delta_0 > state[2] else 0.0
    normal, shear = stiffness * left if jump[0] >= 0 else stiffness, stiffness * left
    traction = (normal * jump[0], shear * slip)
    tangent = (
        (normal - softening * opening * opening, -softening * opening * slip),
        (-softening * opening * slip, shear - softening * slip * slip),
    )
    dissipated = stiffness * delta_0**2 * (1 - left * (1 + reach + reach**2 / 2))
    return traction, tangent, (1 - left, dissipated, reach)


delta_0 = TOUGHNESS / (math.e * STRENGTH)
law = bf.CustomLaw(exponential, parameters=(math.e * STRENGTH / delta_0, delta_0), state_size=3)
case = bf.Case(
    title="DCB with an exponential law",
    specimen=bf.DCB(length=150, crack=50, width=25),
    adherend=bf.Adherend(thickness=3, E="70 GPa", nu=0.33),
    bond=bf.Bond(law=law, strength=(STRENGTH, STRENGTH), toughness=(TOUGHNESS, TOUGHNESS)),
    analysis=bf.Analysis(displacement=8),
)

if __name__ == "__main__":
    result = bf.run(case)
    print(f"peak {result.peak_load:.1f} N, energy error {result.energy_error:.2%}")
    result.save("own-law_results")
