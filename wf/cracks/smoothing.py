"""A smooth curve through scattered points that are in order along it.

Each coordinate is an arc of an ellipse plus a Fourier series in the curve's length, whose terms
cost the more the shorter they are. That is a quintic smoothing spline which leaves an ellipse as it
is. The marginal likelihood of the points weighs smoothness against distance (Wahba, Ann. Statist.
13, 1985), so that a ripple which many points agree on is kept, and their scatter is not.
"""

import numpy as np

from wf.numerics import Array

EXACT = 1e-4
"""A curve this near to the points, over the smaller of a and c, needs no more terms."""
USUAL_SCATTER = 0.01
"""The scatter that is expected, over the crack's size along each axis. It decides where the points
are too few to tell: a departure of several times as much is then taken as real."""
SAMPLES = 1440
"""The intervals on a smooth curve."""
_WAVES, _PASSES = 100, 8
_COST_OF_TERM = 1.0
"""What each effective term adds to -2 log(likelihood), so that the smoother curve wins a tie."""


def smooth_line(points: Array, turn: float, copies: int = 1) -> Array:
    """Return closely spaced points on the smooth curve.

    `turn` is the angle through which such a curve usually turns: 2 pi if it is closed, and then the
    last point is not the first. Each point is there `copies` times, with its mirror images.
    """
    is_closed, grid = turn == 2 * np.pi, np.linspace(0, turn, SAMPLES + 1)
    line = np.vstack([points, points[: int(is_closed)]])
    angles, on_grid = _angles_along(line, turn)[: len(points)], _terms(grid, turn)
    for _ in range(_PASSES):
        axes = _semi_axes(line, turn)
        line = axes * (on_grid @ _fitted(_terms(angles, turn), points / axes, copies))
        feet = _feet(line / axes, grid, points / axes, angles)
        angles = np.interp(feet, grid, _angles_along(line, turn))
        if not is_closed:
            angles[[0, -1]] = 0, turn
    if is_closed:
        line[-1] = line[0]
    return line


def lengths_along(line: Array) -> Array:
    """Return the distance from the first point of a line to each."""
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))


def distances_from(line: Array, points: Array) -> Array:
    """Return the distance of each point from a line of straight segments."""
    starts, steps = line[:-1], np.diff(line, axis=0)

    def distance(point: Array) -> float:
        along = np.clip(np.sum((point - starts) * steps, axis=1) / np.sum(steps**2, axis=1), 0, 1)
        return float(np.linalg.norm(starts + along[:, None] * steps - point, axis=1).min())

    return np.array([*map(distance, points)])


def _semi_axes(line: Array, turn: float) -> Array:
    """The lengths along x and z over which a line of this kind would be on the unit circle."""
    extents = np.ptp(line, axis=0)
    if turn < np.pi / 2 or not extents.all():
        return np.full(2, extents.max())
    if turn == np.pi:  # Half an ellipse spans two semi-axes along its chord, and one across it.
        extents[np.abs(line[-1] - line[0]).argmax()] /= 2
    return extents / (1 + (turn > np.pi))


def _angles_along(line: Array, turn: float) -> Array:
    """Share out the `turn` by length, on the scale that makes an ellipse a circle."""
    lengths = lengths_along(line / _semi_axes(line, turn))
    return turn * lengths / lengths[-1]


def _terms(angles: Array, turn: float) -> Array:
    """(point, term): the ellipse's three terms, then the waves with their expected amplitudes."""
    k = np.arange(1, _WAVES + 1) * (1 if turn == 2 * np.pi else np.pi / turn)
    phases, amplitudes = np.outer(angles, k), (4 + k**2) ** -1.5
    ellipse = np.column_stack([np.ones(len(angles)), np.sin(angles), np.cos(angles)])
    return np.hstack([ellipse, amplitudes * np.sin(phases), amplitudes * np.cos(phases)])


def _fitted(terms: Array, points: Array, copies: int) -> Array:
    """The coefficients (term, 2) by ridge regression, with the likeliest weight of the waves."""
    ellipse, waves = terms[:, :3], terms[:, 3:]
    inverse = np.linalg.pinv(ellipse)
    rest, misses = (own - ellipse @ (inverse @ own) for own in (waves, points))
    U, singular, V = np.linalg.svd(rest, full_matrices=False)
    parts = U.T @ misses
    weights = np.geomspace(1e2, 1e-14, 161)[:, None]
    left = weights / (weights + singular**2)
    squares = left @ np.sum(parts**2, axis=1) + np.sum((misses - U @ parts) ** 2)
    scatter = np.geomspace(EXACT / 10, 0.3, 200)[:, None]
    cost = (len(points) - 3) * np.log(scatter**2) + squares / scatter**2
    cost += np.sum(_COST_OF_TERM * (1 - left) - np.log(left), axis=1)
    cost = cost / copies + (scatter / USUAL_SCATTER) ** 2
    weight = weights[cost.min(axis=0).argmin()]
    of_waves = V.T @ ((singular / (weight + singular**2))[:, None] * parts)
    return np.vstack([inverse @ (points - waves @ of_waves), of_waves])


def _feet(line: Array, grid: Array, points: Array, angles: Array) -> Array:
    """Move each point's angle towards that of the line's nearest point, by Gauss and Newton."""
    both = np.hstack([line, np.gradient(line, grid, axis=0)]).T
    at, slopes = np.split(np.column_stack([np.interp(angles, grid, own) for own in both]), 2, 1)
    change = np.sum((points - at) * slopes, axis=1) / np.sum(slopes**2, axis=1)
    angles = angles + change.clip(-0.1, 0.1)
    return angles % grid[-1] if grid[-1] == 2 * np.pi else angles
