"""Stacking sequences such as [0_3/90_3]s."""

import re

MAX_PLIES = 400

_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₛ−–", "0123456789s--")
_TOKEN = re.compile(
    r"(?P<open>[\[(])"
    r"|(?P<close>[\])])_?(?P<times>\d{1,6})?(?P<mirror>[st])?"
    r"|(?P<sign>±|∓|\+/?-|-/?\+|[+-])?(?P<angle>\d{1,3}(?:\.\d+)?)°?(?:_(?P<count>\d{1,6}))?(?![\d.])"
    r"|[/,]"
)
_SIGNS = {"": (1,), "+": (1,), "-": (-1,), "±": (1, -1), "+-": (1, -1), "∓": (-1, 1), "-+": (-1, 1)}


def parse_layup(text: str) -> tuple[float, ...]:
    """Ply angles in degrees, in the order written. Raises ValueError with the mend."""
    advice = 'write it like "[0_3/90_3]s" or "[0/±45/90]2s"'
    code = re.sub(r"[₀-₉]+", r"_\g<0>", text).translate(_SUBSCRIPTS).lower()
    code = re.sub(r"(?<=\d)\s+(?=[\d+±-])", "/", code)
    code = re.sub(r"\s", "", code)
    groups: list[list[float]] = [[]]
    position = 0
    while position < len(code):
        token = _TOKEN.match(code, position)
        if token is None or (token["close"] and len(groups) == 1):
            raise ValueError(f"cannot read the layup from {code[position : position + 12]!r} on; {advice}")
        position = token.end()
        if token["open"]:
            groups.append([])
        elif token["close"]:
            plies = _repeat(groups.pop(), token["times"])
            groups[-1] += plies + plies[::-1] if token["mirror"] == "s" else plies
        elif token["angle"]:
            if float(token["angle"]) > 180:
                raise ValueError(f"{token['angle']} is not a ply angle; repeat a ply with _, as in 90_3")
            if re.fullmatch(r"0\d+", token["angle"]):
                raise ValueError(f"{token['angle']} is ambiguous; repeat a ply with _, as in 0_3")
            signs = _SIGNS[(token["sign"] or "").replace("/", "")]
            groups[-1] += _repeat([sign * float(token["angle"]) for sign in signs], token["count"])
        _repeat(groups[-1], None)
    if len(groups) > 1 or not groups[0]:
        raise ValueError(f"the layup has no plies or an unclosed bracket; {advice}")
    return tuple(groups[0])


def _repeat(plies: list[float], count: str | None) -> list[float]:
    times = int(count or 1)
    if times == 0:
        raise ValueError("a ply or group cannot be repeated 0 times; leave it out")
    if len(plies) * times > MAX_PLIES:
        raise ValueError(f"the layup has more than the limit of {MAX_PLIES} plies")
    return plies * times


def is_balanced(angles: tuple[float, ...]) -> bool:
    """Whether each off-axis ply has its opposite."""
    return sorted(round(a % 180, 6) for a in angles) == sorted(round(-a % 180, 6) for a in angles)
