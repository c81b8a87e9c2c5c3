"""Her and Chang's Tables 1 to 3, their fits, and their cylinder under pressure."""

from collections.abc import Iterator
from functools import partial

import wf
from femref.checks.papers.recipes import (
    LETTERS,
    Paper,
    Recipe,
    beside,
    coefficient,
    keys_of,
    normalised,
)
from femref.checks.papers.tables import Entry
from femref.study import Results
from wf.cracks.geometry import Geometry
from wf.solution.front import SURFACE_NOTE
from wf.sources.papers.her_chang import PAPER

# By the load's power, and by a/c and a/t, as printed. At A and then at B, each has the authors'
# value and that of Raju and Newman (1982).
_PRINTED = {
    1: {
        (0.2, 0.2): (0.68, 0.666, 0.078, 0.079),
        (0.2, 0.5): (0.753, 0.776, 0.144, 0.141),
        (0.2, 0.8): (0.976, 0.996, 0.252, 0.262),
        (0.4, 0.2): (0.667, 0.666, 0.119, 0.123),
        (0.4, 0.5): (0.718, 0.715, 0.173, 0.174),
        (0.4, 0.8): (0.818, 0.828, 0.254, 0.263),
        (0.6, 0.2): (0.649, None, 0.138, None),
        (0.6, 0.5): (0.703, None, 0.179, None),
        (0.6, 0.8): (0.801, None, 0.244, None),
        (0.8, 0.2): (0.662, None, 0.167, None),
        (0.8, 0.5): (0.65, None, 0.199, None),
        (0.8, 0.8): (0.783, None, 0.242, None),
        (1.0, 0.2): (0.693, 0.713, 0.193, 0.194),
        (1.0, 0.5): (0.698, 0.726, 0.217, 0.214),
        (1.0, 0.8): (0.754, 0.768, 0.242, 0.248),
    },
    3: {
        (0.2, 0.2): (0.436, 0.426, 0.011, 0.01),
        (0.2, 0.5): (0.447, 0.46, 0.029, 0.028),
        (0.2, 0.8): (0.545, 0.542, 0.057, 0.059),
        (0.4, 0.2): (0.432, 0.439, 0.021, 0.021),
        (0.4, 0.5): (0.451, 0.454, 0.037, 0.036),
        (0.4, 0.8): (0.499, 0.509, 0.059, 0.059),
        (0.6, 0.2): (0.435, None, 0.058, None),
        (0.6, 0.5): (0.461, None, 0.041, None),
        (0.6, 0.8): (0.517, None, 0.055, None),
        (0.8, 0.2): (0.456, None, 0.034, None),
        (0.8, 0.5): (0.428, None, 0.045, None),
        (0.8, 0.8): (0.528, None, 0.052, None),
        (1.0, 0.2): (0.501, 0.511, 0.038, 0.037),
        (1.0, 0.5): (0.499, 0.515, 0.045, 0.043),
        (1.0, 0.8): (0.529, 0.536, 0.051, 0.05),
    },
}
_PRESSURISED = Geometry(ri_t=4, a_c=0.4, a_t=0.5)
_EQUATIONS = (("37", "weight function", "universal", 6.396), ("38", "finite elements", "fe", 6.168))
_COLUMNS = (
    "A is the deepest point and B the surface point. 'wf' is the universal weight function on "
    "femref's G0 and G1, beside the authors' value. 'FE' is the direct solve, beside the value of "
    "Raju and Newman that the paper quotes."
)


def _power_load(n: int, results: Results) -> Iterator[Entry]:
    source = results.table()
    for solution in results.solutions():
        g = solution.geometry
        keys, load = keys_of(g, "a_c", "a_t"), wf.Polynomial([0] * n + [g.a_t**-n])
        printed = iter(_PRINTED[n][g.a_c, g.a_t])
        for point, letter in LETTERS.items():
            by_weight_function = normalised(g, load, source, point, "universal")
            yield Entry(keys, f"{letter} wf", *by_weight_function, next(printed))
            yield Entry(keys, f"{letter} FE", *coefficient(solution, point, n), next(printed))


def _pressure(results: Results) -> Iterator[Entry]:
    for equation, words, method, printed in _EQUATIONS:
        ours = normalised(_PRESSURISED, wf.Pressure(1), results.table(), "deepest", method)
        yield Entry({"equation": equation, "method": words}, "G", *ours, printed)


HER_CHANG = Paper(
    PAPER,
    {
        "1": Recipe(
            "G under the uniform and the linear load, for axial inside cracks at Ri/t 4",
            "her-chang",
            beside("her-chang", "axial", "a_c", "a_t"),
            (SURFACE_NOTE,),
        ),
        "2": Recipe(
            "G under the linear load x/a",
            "her-chang",
            partial(_power_load, 1),
            (_COLUMNS, SURFACE_NOTE),
        ),
        "3": Recipe(
            "G under the cubic load (x/a)^3",
            "her-chang",
            partial(_power_load, 3),
            (
                _COLUMNS,
                "The 0.058 at B for a/c 0.6 and a/t 0.2 is a misprint: the paper's Table 1 gives "
                "0.028.",
                SURFACE_NOTE,
            ),
        ),
        "fits": Recipe(
            "G beside equations 14 to 17",
            "her-chang",
            beside("her-chang-fit", "axial", "a_c", "a_t"),
            (SURFACE_NOTE,),
        ),
        "pressure": Recipe(
            "K / (p sqrt(pi a / Q)) at the deepest point, for a/c 0.4 and a/t 0.5",
            "her-chang",
            _pressure,
            ("The pressure p acts on the bore and on the crack's faces.",),
        ),
    },
)
