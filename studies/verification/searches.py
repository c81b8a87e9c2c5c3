"""Each search against a dense scan, on random rough and stepped inputs.

python -m studies.verification.searches [CASES]

It prints by how much each search falls short at most. The tests run the first few cases.
"""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator

import wf
from studies.quick import start
from wf.numerics import Array

PIPE = {"t": 10.0, "ri": 100.0}
STEEL = {"conductivity": 40, "diffusivity": 1e-5, "E": 200e3, "alpha": 1.2e-5}
SHAPES = ("surface", "long", "buried", "through")


def rough_profile(
    random: Generator, kind: int, counts: tuple[int, ...] = (5, 20, 60)
) -> wf.Profile:
    """A jagged line, a staircase, a narrow band, or a wave with noise."""
    t, count = PIPE["t"], random.choice(counts)
    x = np.sort([0, t, *random.uniform(0, t, count)])
    stress = random.normal(random.uniform(0, 200), 120, count + 2)
    if kind % 4 == 1:
        return wf.Profile(x.repeat(2)[1:-1], stress[:-1].repeat(2))
    if kind % 4 == 2:
        band = random.uniform(0.05, 0.75) * t + np.array([0, t * 10 ** random.uniform(-3, -1)])
        return wf.Profile([0, *band.repeat(2), t], [50, 50, 600, 600, 50, 50])
    wave = 150 + 100 * np.cos(x / t * random.uniform(3, 15))
    return wf.Profile(x, wave + 0.05 * stress if kind % 4 == 3 else stress)


def cracks(shape: str, a: Array | float, c: Array | float) -> wf.Flaw:
    """Cracks of the height `a`. Buried ones are in the middle of the wall."""
    if shape == "through":
        return wf.Flaw(c=np.clip(c, 3, 60), shape=shape, **PIPE)
    if shape == "buried":
        return wf.Flaw(a=a / 2, c=c / 2, d=5, shape=shape, **PIPE)
    return wf.Flaw(a=a, c=np.inf if shape == "long" else c, **PIPE)


def along_front(flaw: wf.Flaw, load: wf.Load, count: int) -> Array:
    """K [..., place] of one crack at the named points, at even steps, and at each knot's depth."""
    if flaw.is_long:
        return np.array(list(wf.sif(flaw, load).points.values()))
    if flaw.has_depth:
        sines = (load.knots - flaw.centre) / flaw.a
        places = np.degrees(np.arcsin(sines[np.abs(sines) < 1]))
        low, high = -90 if flaw.d is not None else 2, 90
    else:
        places, low, high = load.knots / flaw.t, 1 / 45, 44 / 45
    places = np.clip([*np.linspace(low, high, count), *np.unique(places)], low, high)
    result = wf.sif(flaw, load, angles=places)
    return np.append(result.K_front, list(result.points.values()))


def K_max_miss(seed: int, count: int = 350) -> float:
    """The fraction by which K_max is under the top of a dense scan of the front."""
    random = np.random.default_rng(seed)
    load, a = rough_profile(random, seed, (5, 20, 60, 200)), random.uniform(0.5, 8)
    shape = ("surface", "buried", "through")[seed % 3]
    flaw = cracks(shape, a, a / 10 ** random.uniform(-1.3, 0.2))
    top = along_front(flaw, load, count).max()
    return float((top - wf.sif(flaw, load).K_max) / abs(top))


def critical_size_miss(seed: int, count: int = 1500) -> float:
    """The fraction by which K of some smaller crack than the critical one exceeds the toughness.

    The toughnesses are just under the peaks of a dense scan, where a search most easily fails.
    """
    random = np.random.default_rng(seed)
    load, shape = rough_profile(random, seed), ("long", "surface", "buried")[seed % 3]
    knots = np.abs(2 * load.knots - 10) if shape == "buried" else load.knots
    a = np.unique(np.clip([*np.linspace(0.02, 8.9, count), *knots], 0.02, 8.9))
    a_c = random.uniform(0.05, 0.8)
    K = wf.sif(cracks(shape, a, a / a_c), load).K_max
    is_record = (np.maximum.accumulate(K) == K) & (np.append(K[1:], -np.inf) < K) & (K > 0)
    toughness = K[is_record][-8:, None] / [1.001, 1.003, 1.006, 1.01, 1.03]
    found = wf.critical_size(cracks(shape, 1.0, 1 / a_c), load, toughness)
    is_smaller = a / (1 + (shape == "buried")) < found.a[..., None]
    return float((np.where(is_smaller, K, 0).max(axis=-1) / toughness).max() - 1)


def life_toughness_miss(seed: int, count: int = 1500) -> float:
    """The fraction by which K exceeds the toughness before a life of a constant a/c stops."""
    random = np.random.default_rng(seed)
    steady, shape = rough_profile(random, seed), ("long", "surface")[seed // 4 % 2]
    a = np.unique(np.clip([*np.linspace(0.3, 8, count), *steady.knots], 0.3, 8))
    K = wf.sif(cracks(shape, a, 4 * a), steady + wf.Membrane(400)).K_max
    is_record = (np.maximum.accumulate(K) == K) & (np.append(K[1:], -np.inf) < K)
    toughness = K[is_record][-4:, None] / [1.001, 1.006, 1.02]
    life = wf.grow(
        cracks(shape, 0.3, 1.2),
        wf.Cycle(max=wf.Membrane(400)),
        wf.Paris(1e-11, 3),
        steady=steady,
        stop=wf.Stop(toughness=toughness),
        rules=wf.Rules(fixed_shape=True),
    )
    is_smaller = a < life.a[..., None] * (1 - 1e-6)
    return float((np.where(is_smaller, K, 0).max(axis=-1) / toughness).max() - 1)


def shock_miss(seed: int, count: int = 150) -> float:
    """The fraction by which a shock's peak, at a named point or anywhere, is under a scan's."""
    random = np.random.default_rng(seed)
    spans = 10 ** random.uniform(-1, 5, 6) * (random.random(6) < 0.6)
    times, film = np.append(0, np.cumsum(spans)), 10 ** random.uniform(3, 5)
    shock = wf.ThermalShock(times, [290, *random.uniform(20, 300, 6)], film=film, **STEEL)
    a = 10 ** random.uniform(-1, 0.85)
    flaw = cracks(SHAPES[seed % 3], a, 3 * a)
    dense = wf.sif(flaw, shock.stress(flaw, np.add.outer(times, np.geomspace(1e-3, 300, count))))
    found = wf.shock_response(flaw, shock)
    pairs = [(dense.K_max, found.K_max), *((K, found.points[k]) for k, K in dense.points.items())]
    return max(
        float((K.max() - own.max()) / max(K.max(), 0.05 * np.abs(K).max())) for K, own in pairs
    )


def arrest_miss(seed: int, count: int = 120) -> float:
    """The fraction by which a range of K is over the threshold on a front that has arrested.

    Some of the thresholds lie between the named points' K and the largest on the front.
    """
    random = np.random.default_rng(seed)
    load, a = rough_profile(random, seed, (3, 8)), random.uniform(1, 7)
    shape = ("surface", "buried", "through")[seed % 3]
    flaw = cracks(shape, a, a / random.uniform(0.2, 1))
    top = max(along_front(flaw, load, count).max(), wf.sif(flaw, load).K_max)
    named = max(wf.sif(flaw, load).points.values())
    thresholds = np.abs([1.01 * top, 0.998 * top, (top + named) / 2 * 0.999, 1.001 * named])
    point = random.choice(["mean", "middle"])
    life = wf.grow(
        flaw,
        wf.Cycle(max=load),
        wf.Paris(1e-11, 3, threshold=thresholds),
        stop=wf.Stop(c=1.2 * flaw.c),
        rules=wf.Rules(fixed_shape=bool(seed % 2), through_point=point),
    )
    assert life.stop[0] == "arrest", "the whole front is under this threshold"
    misses = []
    for i in np.flatnonzero(np.isinf(life.cycles)):
        sizes = {"c": life.c[i], "a": life.a[i], "d": None if life.d is None else life.d[i]}
        sizes["d"] = sizes["d"] if life.shape[i] == "buried" else None
        last = wf.Flaw(**sizes, shape=life.shape[i], **PIPE)
        misses.append(along_front(last, load, count).max() / thresholds[i] - 1)
    return float(max(misses))


SEARCHES: dict[str, Callable[[int], float]] = {
    "K_max": K_max_miss,
    "critical size": critical_size_miss,
    "toughness in a life": life_toughness_miss,
    "shock peak": shock_miss,
    "arrest": arrest_miss,
}


def report(cases: int, names: Iterable[str] = SEARCHES) -> None:
    for name in names:
        misses = [SEARCHES[name](seed) for seed in range(cases)]
        print(f"{name}: {max(misses):.3%} in case {np.argmax(misses)} of {len(misses)}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(lambda cases=48: report(int(cases)), quick=lambda: report(1, ["K_max"]))
