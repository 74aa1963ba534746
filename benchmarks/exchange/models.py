"""Small models, each about one feature of the formats, with optima that were worked out on paper."""

from dataclasses import dataclass, field
from math import inf, sqrt


@dataclass
class Row:
    """lower <= sum <= upper. A key of `terms` is a variable, or a pair of them for a product."""

    terms: dict
    lower: float = -inf
    upper: float = inf
    switch: tuple | None = None  # (binary, value) for an indicator constraint


@dataclass
class Model:
    optimum: float
    bounds: dict
    cost: dict
    rows: list
    maximize: bool = False
    constant: float = 0
    integers: tuple = ()
    semis: tuple = ()
    sets: list = field(default_factory=list)  # (1 or 2, members in order)
    needs: str = "linear"

    def is_binary(self, name):
        return name in self.integers and self.bounds[name] == (0, 1)


PLUS, FREE = (0, inf), (-inf, inf)
XY = {"x": PLUS, "y": PLUS}
HOURS = [Row({"x": 1, "y": 2}, upper=8)]
ABC = {"a": (-1, 2), "b": (0, 1), "c": (0, 5)}

MODELS = {
    "minimum": Model(12, XY, {"x": 2, "y": 3}, [Row({"x": 1, "y": 2}, lower=8)]),
    "maximum": Model(16, XY, {"x": 2, "y": 3}, HOURS, maximize=True),
    "constant": Model(-13, XY, {"x": -2, "y": -3}, HOURS, constant=3),
    "bounds": Model(
        -17,
        {"free": FREE, "below": (-inf, -2), "above": (-3, inf), "fixed": (4, 4), "both": (-5, -1), "idle": PLUS},
        {"free": 1, "below": -1, "above": 1, "fixed": -1, "both": 1},
        [Row({"free": 1, "fixed": 1}, -3, -3)],
    ),
    "ranges": Model(-5, XY, {"x": -2, "y": 1}, [Row({"x": 1, "y": 1}, 1, 4), Row({"x": 1, "y": -1}, -3, 2)]),
    "names": Model(
        -8,
        {"end": (0, 5), "flow[1,2]": (0, 3), "a_rather_long_name": (0, 1), "e1": (1, 2)},
        {"end": -1, "flow[1,2]": -1, "a_rather_long_name": -1, "e1": 1},
        [Row({"flow[1,2]": 1, "end": -1}, upper=0)],
    ),
    "integers": Model(
        -12,
        {"n": PLUS, "k": (-3, 7), "m": FREE, "b": (0, 1), "x": (0, 0.5)},
        {"n": -1, "k": 1, "m": 1, "b": -2, "x": -2},
        [Row({"n": 2, "b": 1}, upper=10.5), Row({"m": 2}, lower=-5)],
        integers=("n", "k", "m", "b"),
        needs="integers",
    ),
    "integer_end": Model(
        -13,
        {"end": (0, 5.5), "start": (0, 3.5)},
        {"end": -2, "start": -1},
        [Row({"start": 1, "end": -1}, upper=0)],
        integers=("end", "start"),
        needs="integers",
    ),
    "semis": Model(
        -1.0,
        {"x": (2, 5), "y": (2, 5), "n": (2, 7)},
        {"x": 1, "y": -1, "n": -1},
        [Row({"x": 1}, lower=1), Row({"y": 1}, upper=1), Row({"n": 2}, upper=7)],
        integers=("n",),
        semis=("x", "y", "n"),
        needs="semis",
    ),
    "sos1": Model(-5, ABC, dict.fromkeys(ABC, -1), [Row(dict.fromkeys(ABC, 1), upper=9)], sets=[(1, "abc")], needs="sets"),
    "sos2": Model(-6, ABC, dict.fromkeys(ABC, -1), [Row(dict.fromkeys(ABC, 1), upper=9)], sets=[(2, "abc")], needs="sets"),
    "indicators": Model(
        -5,
        {"x": (0, 6), "y": (0, 4), "b": (0, 1)},
        {"x": -1, "y": -1, "b": 3},
        [Row({"x": 1, "y": 1}, upper=2, switch=("b", 0)), Row({"x": 1}, upper=4, switch=("b", 1))],
        integers=("b",),
        needs="indicators",
    ),
    "quadratic_cost": Model(
        -3,
        {"x": FREE, "y": FREE},
        {"x": -3, ("x", "x"): 1, ("x", "y"): 1, ("y", "y"): 1},
        [Row({"x": 1, "y": 1}, upper=5)],
        needs="quadratic cost",
    ),
    "ellipse": Model(
        -2, XY, {"x": -1, "y": -1}, [Row({("x", "x"): 1, ("x", "y"): 1, ("y", "y"): 1}, upper=3)], needs="quadratic rows"
    ),
    "parabola": Model(
        -1, {"x": FREE, "y": PLUS}, {"x": -2, "y": 1}, [Row({"y": 1, ("x", "x"): -1}, lower=0)], needs="quadratic rows"
    ),
    "cone": Model(
        2,
        {"x": FREE, "y": FREE, "t": PLUS},
        {"t": 1},
        [Row({"x": 3, "y": 4}, 10, 10), Row({("x", "x"): 1, ("y", "y"): 1, ("t", "t"): -1}, upper=0)],
        needs="quadratic rows",
    ),
    "rotated_cone": Model(
        3 * sqrt(2),
        {"x": (3, 9), "u": PLUS, "v": PLUS},
        {"u": 1, "v": 1},
        [Row({("x", "x"): 1, ("u", "v"): -2}, upper=0)],
        needs="quadratic rows",
    ),
}
