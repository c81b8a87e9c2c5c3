"""Random lives against a plain, fine integration over `wf.sif`.

    python -m studies.verification.lives [PART OF A NAME]

The plain one takes equal steps of ln(a c) by the midpoint rule, and has its own formulas for the
laws. It prints, for each kind of life, the largest difference and how many lie within their error
estimate.
"""

import warnings

import numpy as np

import wf
from studies.quick import start

COUNT, WALL, LAST = 40, 20.0, 0.8
DEPTHS = np.linspace(0, WALL, 101)
WELD = wf.Profile(DEPTHS, 450 * np.exp(-DEPTHS / 3) * np.cos(0.65 * DEPTHS))
BAND = wf.Profile([0, 8, 8.05, 8.6, 8.65, WALL], [0, 0, 400, 400, 0, 0])
NONE = wf.Membrane(0)


def walker(dK, K_max):
    return np.where(K_max > 0, 1e-11 * np.abs(dK * K_max) ** 1.5, 0)


def two_stage(dK, K_max):
    dK, is_high = dK * 1000**0.5, dK <= 0.5 * K_max
    low = np.minimum(1.21e-26 * dK**8.16, 3.98e-13 * dK**2.88)
    high = np.minimum(4.8e-18 * dK**5.1, 5.86e-13 * dK**2.88)
    return np.where((dK > 63) & (K_max > 0), np.where(is_high, high, low), 0) / 1000


def paris(dK, K_max):
    return np.where(K_max > 0, 1e-11 * dK**3, 0)


# Each law, its plain formula, and the plain steps, which must be many where the rate jumps.
WALKER = (wf.Walker(1e-11, 3, 0.5), walker, 600)
BS7910 = (wf.BS7910(curve="mean"), two_stage, 2000)
PARIS = (wf.Paris(1e-11, 3), paris, 2000)
SHUT = wf.Profile(DEPTHS, 300 * np.cos(0.3 * DEPTHS))
KINDS = {
    "Walker, pressure": ("axial", "inside", NONE, wf.Pressure(25), WALKER),
    "Walker, a steep weld stress": ("circumferential", "inside", WELD, wf.Membrane(220), WALKER),
    "Walker, a band of 0.03 t": ("axial", "outside", BAND, wf.Pressure(25), WALKER),
    "BS 7910, a steep weld stress": ("axial", "inside", WELD, wf.Membrane(200), BS7910),
    "BS 7910, near its threshold": ("axial", "outside", NONE, wf.Bending(45), BS7910),
    "Paris, a weld that closes the tip": (
        "circumferential",
        "inside",
        SHUT,
        wf.Membrane(80),
        PARIS,
    ),
}


def plain(flaw, steady, load, rate, life, steps):
    """The cycles until a c is what it is at the end of the `life`, and a there."""

    def slope(y):
        a, c = np.exp(y[:2])
        crack = wf.Flaw(a=a, c=c, t=WALL, ri=flaw.ri, crack=flaw.crack, side=flaw.side)
        K, held = (wf.sif(crack, part, extrapolate=True).points for part in (load, steady))
        rates = [1000 * rate(K[name], K[name] + held[name]) for name in ("deepest", "surface")]
        rates = np.array(rates) / [a, c]
        total = rates.sum(axis=0)
        return np.divide([*rates, 1 + 0 * a], total, out=np.zeros(y.shape), where=total > 0)

    y = np.array([np.log(flaw.a), np.log(flaw.c), np.zeros_like(flaw.a)])
    h = (np.log(life.a * life.c) - y[0] - y[1]) / steps
    for _ in range(steps):
        y = y + h * slope(y + h / 2 * slope(y))
    return y[2], np.exp(y[0])


def compare(wanted="", count=COUNT, most_steps=np.inf):
    random = np.random.default_rng(18)
    print(
        "| life | lives | largest difference | in a | within `error_integration` | within `error` |"
    )
    print("| --- " * 6 + "|")
    for name, (crack, side, steady, load, (law, rate, steps)) in KINDS.items():
        a, ri = random.uniform(0.03, 0.3, count) * WALL, random.uniform(3, 20, count) * WALL
        c = a / np.exp(random.uniform(np.log(0.15), np.log(1.2), count))
        if wanted not in name:
            continue
        flaw = wf.Flaw(a=a, c=c, t=WALL, ri=ri, crack=crack, side=side)
        life = wf.grow(flaw, wf.Cycle(max=load), law, steady=steady, stop=wf.Stop(a_t=LAST))
        cycles, depth = plain(flaw, steady, load, rate, life, min(steps, most_steps))
        ends = life.stop != "arrest"
        off, deeper = (np.abs(v[ends] - 1) for v in (cycles / life.cycles, depth / life.a))
        within = [np.sum(off <= error[ends]) for error in (life.error_integration, life.error)]
        cells = (name, ends.sum(), f"{off.max():.3%}", f"{deeper.max():.3%}", *within)
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", wf.AccuracyWarning)
    start(compare, quick=lambda: compare("Walker, pressure", count=2, most_steps=20))
