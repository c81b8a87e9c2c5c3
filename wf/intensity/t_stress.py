"""The T-stresses under a load, by superposition of the values for the pressures (x/a)^n."""

import numpy as np

from wf.cracks.flaw import Flaw
from wf.errors import InputError
from wf.faces.catalogue import aspect_at, face_of
from wf.intensity.places import folded, is_free
from wf.intensity.polynomial_fit import fit_polynomial, polynomial_misfit
from wf.loads.base import Load
from wf.numerics import Array, refuse, warn_where
from wf.sources.values import Reference, TStressValues
from wf.weights.line import to_height

_POWERS = 5
_MISFIT_WARNING, _MISFIT_LIMIT = 0.005, 0.05


def t_stresses(angles: Array, reference: Reference, flaw: Flaw, load: Load) -> tuple[Array, Array]:
    """Return T11 and T33 as [2, ..., angle], and their errors. They are NaN at a free surface."""
    refuse(flaw.part is not None, "a part's cases hold no T-stress; leave out --t-stress".format)
    reason = (
        "wf has no T-stress under a named load, or on a front that the body cuts off; leave out "
        "--t-stress. femref solve --t-stress gives it for the pressures (x/a)^n"
    )
    refuse(flaw.arc is not None or bool(load.named(flaw)), reason.format)
    if reference.t_stress is None:
        raise InputError(
            f"{reference.origin} holds no T-stress; give --table a case from femref solve "
            "--t-stress --save, or the folder of a study with the T-stress"
        )
    coefficients = _polynomial(flaw, load)
    shape = (2, *np.broadcast_shapes(flaw.shape, load.shape), len(angles))
    T, error = np.full(shape, np.nan), np.full(shape, np.nan)
    for i, angle in enumerate(folded(angle, flaw) for angle in angles):
        if is_free(flaw, angle):
            continue
        values = reference.t_stress(angle)
        T[..., i] = superpose(angle, values, coefficients, flaw, load)
        bounds = np.vecdot(values.error, np.abs(coefficients)[..., None, :])
        error[..., i] = np.moveaxis(np.broadcast_to(bounds, (*shape[1:-1], 2)), -1, 0)
    return T, error


def superpose(
    angle: float, values: TStressValues, coefficients: Array, flaw: Flaw, load: Load
) -> Array:
    """Return T11 and T33 as [2, ...], by equation 11 of Meshii, Tanaka and Lu (2010).

        T11 = s11 - s22 + sum of s_n V11_n,    T33 = s33 - 2 nu s22 + sum of s_n V33_n.

    s11, s22 and s33 are the uncracked body's stresses at the point, and the sum of s_n (x/a)^n is
    s22 plus any pressure on the faces. Their equation 10 misprints the sign of the radial stress,
    which is already negative in equation 8.
    """
    shape = np.broadcast_shapes(flaw.shape, load.shape)
    face = face_of(flaw)
    fraction = face.depth(angle)
    along_x, normal, along_z = load.components(
        np.broadcast_to(flaw.depth_at(fraction), shape), flaw
    )
    normal_x2 = face.normal_x_squared(aspect_at(flaw, fraction), angle)
    s11 = along_x * normal_x2 + along_z * (1 - normal_x2)
    uncracked = np.stack([s11 - normal, along_x + along_z - s11 - 2 * values.nu * normal], axis=-1)
    return np.moveaxis(uncracked + np.vecdot(values.V, coefficients[..., None, :]), -1, 0)


def _polynomial(flaw: Flaw, load: Load) -> Array:
    if load.split()[1] is not None:
        raise InputError(
            "the T-stress is known for stresses of the depth alone, and this one varies along the "
            "surface; leave out --t-stress, or give the stress as a --profile"
        )
    coefficients = fit_polynomial(load, flaw, _POWERS)
    misfit = polynomial_misfit(coefficients, flaw, load)
    found = "the T-stress takes the stress as a quartic, which misses it by {:.1%} of its peak"
    remedy = "leave out --t-stress, or give a smoother stress"
    reason = f"{found}, over the limit of {_MISFIT_LIMIT:.0%}; {remedy}"
    refuse(misfit > _MISFIT_LIMIT, reason.format, misfit)
    warn_where(misfit > _MISFIT_WARNING, f"{found}; T may be off by as much".format, misfit)
    return coefficients @ to_height(flaw.outline.load_range, _POWERS)
