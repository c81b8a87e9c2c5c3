"""The checks that a flaw, a load and a source pass before any K is computed."""

import numpy as np

from wf.cracks.components import PART
from wf.cracks.flaw import Flaw
from wf.errors import InputError, require
from wf.loads.base import AnyLoad, Load, as_load
from wf.loads.named import on_body
from wf.loads.plausibility import warn_if_unbelievable
from wf.numerics import common_shape
from wf.sources.base import Source


def with_front(flaw: Flaw, source: Source | None, any_size: bool = False) -> Flaw:
    """Return the flaw with any part and arc that its source has, after checking its type."""
    require("flaw", flaw, Flaw, "a crack with its sizes, as wf.Flaw(a=..., c=..., t=..., ri=...)")
    if source is None and flaw.component is PART:
        raise InputError(
            "crack = part needs the part's own values; give --table a case from femref solve "
            "MODEL.toml --save, or the folder of a study of the part"
        )
    return flaw if source is None else source.with_front(flaw, any_size)


def checked_load(flaw: Flaw, load: AnyLoad) -> Load:
    """Return the load as a `Load`, after checking that it applies to the flaw."""
    load = on_body(as_load(load), flaw)
    common_shape("the cracks and the loads", flaw.shape, load.shape)
    load.check(flaw)
    with np.errstate(all="ignore"):
        warn_if_unbelievable(flaw, load)
    return load
