"""What a parameter of a cracked component is: its meaning, its limits and its geometric checks.

`wf.cracks.components` defines the parameters themselves. Every length is over the wall thickness t.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from wf.cracks import typed
from wf.errors import InputError
from wf.numerics import Array, as_array, finite_array, positive_array, refuse


class CrackRatios(Protocol):
    """What a definition may read of a `Crack`. Each ratio is a number or an array."""

    @property
    def component(self) -> Any: ...
    @property
    def side(self) -> str | None: ...
    @property
    def shape_name(self) -> str: ...
    @property
    def parameters(self) -> Any: ...
    @property
    def is_long(self) -> bool: ...
    @property
    def is_measured(self) -> bool: ...
    @property
    def c_t(self) -> Any: ...
    @property
    def reach_t(self) -> Any: ...
    @property
    def rc_t(self) -> Any: ...
    @property
    def edge_t(self) -> Any: ...
    def ratio(self, name: str) -> Any: ...


class Fault(NamedTuple):
    """A geometric check. It fails `where` that is true, for one crack or for some of an array."""

    where: Any
    reason: str
    """The message, with a field of `str.format` for each of the `values`."""
    values: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Limit:
    """The solver's range for one quantity of a crack.

    Outside the `verified` range a crack is solved with a warning. Outside the `allowed` range it
    is refused, and `too_low` or `too_high` gives the reason and the remedy.
    """

    verified: tuple[float, float]
    allowed: tuple[float, float]
    too_low: str = ""
    too_high: str = ""
    quantity: tuple[str, Callable[[CrackRatios], float]] | None = None
    """The name and the function of the quantity, unless it is the parameter itself."""
    applies: Callable[[CrackRatios], bool] = lambda _: True


@dataclass(frozen=True, eq=False)
class Parameter:
    """A number that describes a component or its crack.

    Parameters of different components may share a name if they agree in all but their `meaning`,
    `axis`, `limits` and `faults`.
    """

    name: str
    """The keyword in Python, the NAME of `--set`, and the key or column in every file."""
    symbol: str
    """How its value is labelled in messages, tables and plots, such as Ri/t."""
    meaning: str
    default: float | None = None
    """None if it must be given, and `math.inf` for a dimension that is infinite by default."""
    is_length: bool = False
    """Whether it is a length, which is over t in `femref` and is a size with a unit in `wf`."""
    may_be_zero: bool = False
    axis: int | None = None
    """The straight axis along which it is the component's whole size, if it is one."""
    limits: tuple[Limit, ...] = ()
    faults: Callable[[CrackRatios], Iterable[Fault]] | None = None
    """The checks that the crack fits the component. They run if the parameter is given."""
    is_swept: bool = True
    """Whether the swept mesher serves a crack that has it. Otherwise the general mesher does."""
    has_option: bool = False
    """Whether it has an option and a field of its own. Any other is given with `--set`."""
    is_variable: bool = False
    """Whether every table and fit has it as a variable. Any other is one only where it varies."""
    is_whole: bool = False
    """Whether it is a whole number, such as a count. It is then matched, never interpolated."""
    adds_feature: bool = False
    """Whether its default leaves out a feature, such as cladding or a second crack. Rows that have
    the feature are never interpolated with rows that lack it."""

    @property
    def label(self) -> str:
        """What a message calls it: its symbol if it is a variable, and otherwise its name."""
        return self.symbol if self.is_variable else self.name

    @property
    def flag(self) -> str:
        """The way to give it on the command line of `femref`, up to its value."""
        return f"--{self.name.replace('_', '-')} " if self.has_option else f"--set {self.name}="

    @property
    def help(self) -> str:
        """A sentence for the command line of `femref`, with the default."""
        text = f"{self.meaning[0].upper()}{self.meaning[1:]}{', over t' * self.is_length}."
        if self.default is None:
            return text
        return f"{text}  [default: {'infinite' if self.default == math.inf else self.default}]"

    def checked(self, value: Any) -> Array:
        """Return a value or an array of them as floats, if no crack's size could rule them out."""
        values = as_array(self.name, value)
        tested = np.where(values == math.inf, 1, values) if self.default == math.inf else values
        if self.may_be_zero:
            reason = f"{self.name} = {{:g}} must be 0 or more; drop the sign"
            refuse(finite_array(self.name, tested) < 0, reason.format, values)
        else:
            positive_array(self.name, tested)
        if self.is_whole:
            refuse(tested % 1 != 0, f"{self.name} = {{:g}} must be a whole number".format, values)
        return values + 0.0

    def read(self, what: str, given: object) -> float:
        """Return a typed ratio such as 1/4, or `infinite` if the default is. `what` names it."""
        if self.default != math.inf:
            return typed.number(what, given)
        try:
            return math.inf if typed.is_infinite(given) else typed.number(what, given)
        except InputError as error:
            raise InputError(f"{error}. It is {self.meaning} over t") from None
