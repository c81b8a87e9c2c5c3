"""A study's own crack-face loads: functions of x/a and z/c, or formulas in x and z."""

import ast
import hashlib
import operator
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import cloudpickle
import numpy as np

from femref.solving.problem import Pressure
from wf.cracks.components import COMPONENTS
from wf.errors import ComputationError, InputError, require
from wf.numerics import Array
from wf.solution.record import PRESSURES

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_LONGEST_FORMULA = 500
_SAMPLES = 2**14
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.USub: operator.neg, ast.UAdd: operator.pos,
}  # fmt: skip
_FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tanh", "exp", "log", "sqrt", "abs")},
    "min": np.minimum,
    "max": np.maximum,
}


class FaceLoad:
    """A crack-face pressure. It is known by its `digest`, a hash of its values at many points.

    So a function that has changed in any way that matters, even through a global variable, is
    another load. `given` may also be what `stored` returned, which has lost a Python function.
    """

    def __init__(self, name: str, given: Any) -> None:
        self.name, self.formula = name, given if isinstance(given, str) else None
        if isinstance(given, Mapping) and given.keys() == {"digest"}:
            self.digest, self._pickled = str(given["digest"]), None
            return
        if self.formula is None and not callable(given):
            raise InputError(
                f'the load {name} = {given!r:.60} is no formula; give one in quotes, as in "1 - '
                'x^2", or in Python a function of x/a and z/c'
            )
        function = given if self.formula is None else partial(_evaluate, _parsed(name, given))
        self.digest = _digest(name, function)
        try:  # Unlike pickle, it can send a lambda, or a script's function, to a worker.
            self._pickled = cloudpickle.dumps(function)
        except Exception as error:
            raise InputError(
                f"the load {name} cannot be sent to a worker ({error}); let it use only numbers, "
                "arrays and functions"
            ) from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FaceLoad) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return f"{self.name} = {self.formula or 'a function'}"

    @property
    def stored(self) -> Any:
        """What `study.json` keeps of it."""
        return self.formula or {"digest": self.digest}

    def check_is_at_hand(self) -> None:
        if self._pickled is None:
            raise InputError(
                f"the load {self.name} is a Python function, which the folder does not keep; "
                "add the cases to that Study, and give it to femref.run again"
            )

    def function(self) -> Pressure:
        """Return the function, after checking that it gives the same values in this process."""
        self.check_is_at_hand()
        function: Pressure = cloudpickle.loads(self._pickled)
        if _digest(self.name, function) != self.digest:
            raise ComputationError(
                f"the load {self.name} gives other values here than when the study was defined; "
                "make it depend on x and z alone, and start Python again if its module has changed"
            )
        return function


def loads_of(given: Any) -> tuple[tuple[str, FaceLoad], ...]:
    """Return the checked loads of a dictionary, or of what this function has returned."""
    given = dict(given) if isinstance(given, tuple) and all(map(_is_pair, given)) else given
    require("loads", given, Mapping, 'formulas or functions by name, such as {"weld": "1 - x^2"}')
    taken = {PRESSURES, *(load for own in COMPONENTS.values() for load in own.loads)}
    taken |= {"displacement"}
    for name in given:
        if not (isinstance(name, str) and _NAME.fullmatch(name)) or "error" in name:
            raise InputError(
                f"the load name {name!r:.60} cannot name a column; give a letter and then up to 39 "
                "letters, digits, - or _, without the word error"
            )
        if name.lower() in taken:
            raise InputError(f"the load name {name!r} is taken; choose another")
        taken.add(name.lower())
    return tuple((k, v if isinstance(v, FaceLoad) else FaceLoad(k, v)) for k, v in given.items())


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2


def _points() -> tuple[Array, Array]:
    """A Fibonacci lattice in the unit square, in which no two points share an x or a z."""
    steps = np.arange(_SAMPLES) + 0.5
    return steps / _SAMPLES, steps * (np.sqrt(5) - 1) / 2 % 1


def _values(function: Pressure, x: Array, z: Array) -> Array:
    with np.errstate(all="ignore"):
        values = np.broadcast_to(np.asarray(function(x.copy(), z.copy()), float), x.shape)
        return np.where(np.isfinite(values), values + 0.0, np.nan)


def _digest(name: str, function: Pressure) -> str:
    """A hash of the values in all four quadrants, to single precision."""
    (x, z), found = _points(), hashlib.sha256()
    for signs in (1, 1), (1, -1), (-1, 1), (-1, -1):
        try:
            values = _values(function, signs[0] * x, signs[1] * z)
        except Exception as error:
            if signs != (1, 1):
                continue  # A surface crack needs no values there.
            raise InputError(
                f"the load {name} fails ({type(error).__name__}: {error}); give a function of the "
                "two arrays x/a and z/c, such as lambda x, z: 1 - x**2"
            ) from None
        if signs == (1, 1) and (bad := np.isnan(values) & (np.hypot(x, z) < 1)).any():
            raise InputError(
                f"the load {name} is not a finite number at x = {x[bad][0]:.3g}, z = "
                f"{z[bad][0]:.3g}; define it on the whole of the crack's face"
            )
        mantissa, exponent = np.frexp(values)
        found.update(mantissa.astype("<f4").tobytes() + exponent.astype("<i4").tobytes())
    return found.hexdigest()[:16]


def _parsed(name: str, formula: str) -> ast.expr:
    """The syntax tree of a formula. It is never run as Python: `_evaluate` knows only
    arithmetic."""
    try:
        if len(formula) > _LONGEST_FORMULA:
            raise ValueError(f"it has over {_LONGEST_FORMULA} characters")
        tree = ast.parse(" ".join(formula.lower().replace("^", "**").split()), mode="eval").body
        with np.errstate(all="ignore"):
            _evaluate(tree, np.ones(1), np.ones(1))
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
        raise InputError(
            f"the load {name} = {formula!r:.60} cannot be read ({getattr(error, 'msg', error)}); "
            "write x for x/a and z for z/c, with numbers that have a decimal point, pi, + - * / ^ "
            f"and {', '.join(_FUNCTIONS)}"
        ) from None
    return tree


def _evaluate(node: ast.expr, x: Array, z: Array) -> Any:
    match node:
        case ast.Constant(value=int() | float() as number):
            return np.float64(number)
        case ast.Name(id="x" | "z" | "pi" as name):
            return {"x": x, "z": z, "pi": np.float64(np.pi)}[name]
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_evaluate(left, x, z), _evaluate(right, x, z))
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_evaluate(operand, x, z))
        case ast.Call(ast.Name(id=name), args, []) if name in _FUNCTIONS:
            if len(args) == _FUNCTIONS[name].nin:
                return _FUNCTIONS[name](*(_evaluate(own, x, z) for own in args))
    raise ValueError(f"{ast.unparse(node):.40} is not allowed")
