"""What `wf.grow` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.failure.criterion import Criterion
from wf.growth.life.limits import CUT_SHORT
from wf.intensity.result import Values
from wf.output import as_csv


@dataclass(frozen=True, eq=False)
class Event:
    """A crack breaks through to a "surface" or to a "leak", or its ends meet in a "ring".

    `a` and `c` are the new crack's, `side` is the surface that a buried crack reaches, and `area`
    is the leak's opening. Of several lives, those that never meet it have NaN. A ring is a
    360-degree crack, whose `c` is inf.

    With a criterion, `stable` says whether the new crack is inside the curve, and `load_factor` is
    its margin. Where that was not checked, `stable` is None.
    """

    name: str
    cycles: Values | None
    blocks: Values | None
    years: Values | None
    a: Values
    c: Values
    side: Any
    area: Values | None
    stable: Any = None
    load_factor: Values | None = None


@dataclass(frozen=True, eq=False)
class Life:
    """How long a crack lasts: numbers for one life, and arrays for several.

    `cycles`, `blocks` and `years` are None where they have no meaning, and inf if the crack
    arrests. `a` and `c` are its last sizes, `stop` is why it ends there, and `reason` says that in
    words. `error` is the relative error of the life: the sum of `error_integration` and `error_K`.
    The latter is the relative change when every K is raised by its error, or NaN if the source
    states none, and `error_a` is the absolute change in the last `a`. A single life has a `history`
    of named columns.

    `shape` is the last kind of crack, and `events` tell how it came to be. `d` is the depth of a
    buried crack's centre. `area` is a through crack's opening at its peak K, if `young` is given.
    `beyond_solves` says that the first or the last crack of some stage is extrapolated, or is
    shallower or longer than any that the atlas solved. `jump` is the relative jump of G where the
    crack grew from one source into another.

    With a `criterion` in the stop, `Lr` and `Kr` place the last crack in its worst load state, and
    `load_factor` is the least that `wf.assess` gives it in any state. They are NaN if that crack
    has no K or no reference stress.
    """

    flaw: Flaw
    cycles: Values | None
    blocks: Values | None
    years: Values | None
    a: Values
    c: Values
    stop: Any
    error: Values
    error_integration: Values
    error_K: Values
    error_a: Values
    reason: Any
    source: str
    shape: Any
    d: Values | None
    area: Values | None
    events: tuple[Event, ...] = ()
    history: Mapping[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    beyond_solves: Any = False
    jump: Values | None = None
    load_factor: Values | None = None
    Lr: Values | None = None
    Kr: Values | None = None
    criterion: Criterion | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The keys of `wf grow --json`."""
        events = [dict(vars(event)) for event in self.events]
        keys = (*KEYS, *["jump"] * (self.jump is not None), "collapse_checked")
        keys += _ON_DIAGRAM * self.collapse_checked
        return {name: getattr(self, name) for name in keys} | {"events": events}

    @property
    def collapse_checked(self) -> bool:
        """Whether a criterion checked the crack for plastic collapse, as far as it was followed."""
        return self.criterion is not None

    @property
    def length_unit(self) -> str:
        """The unit of the sizes."""
        return self.flaw.units.length

    @property
    def lower_bound(self) -> Any:
        """Whether the crack could not be followed to its stop, and lasts at least so long."""
        is_cut = np.isin(self.stop, CUT_SHORT)
        return is_cut if is_cut.ndim else bool(is_cut)

    def csv(self) -> str:
        """The history, with the units in its header."""
        units = dict.fromkeys(("a", "c", "d", "top", "bottom"), self.length_unit)
        units["area"] = f"{self.length_unit}^2"
        units |= {name: self.flaw.units.K for name in self.history if "K_" in name}
        names = [f"{n} [{units[n]}]" if n in units else n for n in self.whole_history()]
        cells = zip(*(column.tolist() for column in self.history.values()), strict=True)
        rows = ([None if cell != cell else cell for cell in row] for row in cells)
        return as_csv([dict(zip(names, row, strict=True)) for row in rows])

    def stages(self) -> dict[str, NDArray[np.bool_]]:
        """The rows of the history in each growth stage, by the words for its kind of crack."""
        history = self.whole_history()
        is_ring = np.isnan(history.get("c", 0.0))
        kinds = np.where(is_ring, "360-degree " + history["shape"], history["shape"])
        return {kind: kinds == kind for kind in dict.fromkeys(kinds)}

    def whole_history(self) -> Mapping[str, NDArray[Any]]:
        """Return the history, and refuse an array of lives, which has none."""
        if not self.history:
            raise InputError(f"{np.size(self.a):,} lives have no one history; grow a single crack")
        return self.history


_ON_DIAGRAM = ("load_factor", "Lr", "Kr")
_NO_KEYS = ("flaw", "events", "history", "jump", "criterion", *_ON_DIAGRAM)
KEYS = (*(f.name for f in fields(Life) if f.name not in _NO_KEYS), "length_unit", "lower_bound")
