"""The steps and the events of a free front's life, from its first solve to its stop."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from femref.growth.events import Ligaments, give_way
from femref.growth.front import Front, of_each, sizes_at_points
from femref.growth.limits import Conditions
from femref.growth.stepping import Excesses, Moment, Step
from wf.errors import ComputationError, InputError
from wf.numerics import Array

LONGEST_STEP = 0.25
"""The greatest advance in a step, over the crack's depth. A first step is a quarter of that."""
SHAPE_TOLERANCE, LIFE_TOLERANCE = 0.006, 0.04
"""The steps are chosen so that the corrector moves the predicted front by the first times the
crack's depth, or changes the step's duration by the second."""
ERROR_OF_CORRECTION = 0.15
"""The error of a step, over the relative changes that the corrector made in its duration and in
its advance. It would be 1/6 if the corrector lacked its quadratic term."""
SURFACE_LAYER = 0.05
"""K within this fraction of the local length scale from a free surface is not used."""
_REJECTED, _SHORTEST_STEP, _TRIES = 5.0, 1e-3, 3
"""A step is taken again if its error is the first times the tolerance, unless it is as short as the
second. A front that cannot be meshed is tried at so many places."""
_MOST_STALLED = 20
"""So many events and shortest steps in a row end a run."""
_REACHED = 0.98
"""A ligament gives way at once if it is within this fraction of its least thickness."""
_LIGAMENT_A_STEP = 0.35
_LIMIT_OF_STEP, _LIGAMENT = "step", "ligament"


@dataclass(frozen=True, eq=False)
class State:
    """A crack after a step or an event, with all that the next step needs. Ages are in blocks."""

    fronts: list[Front]
    K: Array
    error: Array
    shear: Array
    trend: Array
    """K in mode I, its error and its trend as [load, point], and the other modes [mode, ...]."""
    mesher: str
    age: float = 0.0
    raised_age: float = 0.0
    """The age with K raised by its error. It stands still once that K has reached a limit."""
    has_raised_stopped: bool = False
    step_error: float = 0.0
    """The sum of the steps' errors in the age."""
    last_step: float = 0.0
    next_step: float = 0.0
    event: str = ""
    """What has just happened: "surface", "leak", "merge", "ring" or "ligament"."""
    side: str = ""
    """The surface that gave way, "near" or "far"."""
    stop: str = ""
    notes: tuple[str, ...] = ()
    """The warnings of its solve, or after the stop "failed" its reason."""


@dataclass(frozen=True, eq=False)
class Growth:
    """Grows fronts under some conditions. `scale` multiplies the steps."""

    conditions: Conditions
    scale: float = 1.0
    surface_layer: float = SURFACE_LAYER

    def first(self, fronts: list[Front]) -> State:
        """Solve the fronts that a life, or the part of it after an event, starts from."""
        fronts = [self.conditions.body.with_extent(front) for front in fronts]
        state = replace(self._solved(fronts), next_step=self.scale * LONGEST_STEP / 4)
        return self._checked(state)

    def states(self, state: State) -> Iterator[State]:
        """Yield each state after this one, up to one with a `stop`.

        If a step cannot be meshed or solved, the last state comes again with the stop "failed".
        """
        stalled = 0
        while not state.stop:
            try:
                if stalled == _MOST_STALLED:
                    raise ComputationError(
                        f"the front has made no headway in {stalled} steps, as its shape is too "
                        "irregular to follow; try another quality, or a smoother stress"
                    )
                state = self._next(state)
                stalled = (stalled + 1) * (state.last_step <= 2 * _SHORTEST_STEP)
            except (ComputationError, InputError) as error:
                state = replace(state, event="", stop="failed", notes=(str(error),))
            yield state

    def _checked(self, state: State) -> State:
        """Give a state the stop that it has reached, if any."""
        excesses = self.conditions.size_excesses(state.fronts, state.age)
        excesses |= self.conditions.K_excesses(state.fronts, state.K)
        name = max(excesses, key=excesses.__getitem__)
        raised = self.conditions.K_excesses(state.fronts, state.K, state.error)
        if max(raised.values(), default=-1) >= 0:
            state = replace(state, has_raised_stopped=True)
        return replace(state, stop=name) if excesses[name] > -1e-6 and not state.stop else state

    def _solved(self, fronts: list[Front]) -> State:
        """Solve some fronts, and fit each one's spline to its K."""
        solved = self.conditions.body.solve(fronts)
        values = np.concatenate([solved.K[:1], solved.error[None], solved.K[1:]])
        places, distances = np.swapaxes([f.parameter_of(solved.points) for f in fronts], 0, 1)
        parts = []
        for k, (front, u) in enumerate(zip(fronts, places, strict=True)):
            own = (distances.argmin(axis=0) == k) & (front.from_free_ends(u) >= self.surface_layer)
            parts.append(front.smoothed(u[own], values[..., own]))
        K, error, *shear = np.concatenate(parts, axis=-1)
        modes = np.reshape(shear, (-1, *K.shape))
        return State(
            fronts, K, np.abs(error), modes, 0 * K, solved.mesher, notes=tuple(solved.notes)
        )

    def _next(self, state: State) -> State:
        own = self.conditions
        ligaments = Ligaments.of(state.fronts, own.body, own.ligament_rules)
        step = Step(state.fronts, state.K, own.body.section, own.speeds(state.fronts, state.error))
        nearness = ligaments.nearness(step.sizes, step.start.advance)
        if nearness.max() > _REACHED:
            return self._after_event(state, ligaments, int(nearness.argmax()))
        length, failures = state.next_step, 0
        while True:
            excesses = self._excesses(state, step, ligaments, is_predictor=True)
            path, limit = step.take(length, lambda tau: state.trend * tau, excesses)
            end = path[-1]
            if limit == "arrest" and end.tau < _SHORTEST_STEP:
                return replace(state, event="", stop="arrest")
            length = end.tau / 2
            if not own.is_within_data(end.fronts):
                if length < _SHORTEST_STEP:
                    return replace(state, event="", stop="load")
                continue
            try:
                solved = self._solved([own.body.with_extent(front) for front in end.fronts])
            except (ComputationError, InputError):
                if (failures := failures + 1) == _TRIES:
                    raise
                length = 0.8 * end.tau
                continue
            after, error = self._corrected(state, step, ligaments, end, limit, solved)
            if error < _REJECTED or end.tau < _SHORTEST_STEP:
                return self._checked(after)
            length = end.tau * max(0.9 / error**0.5, 0.2)

    def _excesses(
        self, state: State, step: Step, ligaments: Ligaments, is_predictor: bool
    ) -> Excesses:
        """The limits within a step. The predictor also keeps clear of a ligament's far side, and
        does not let a front shrink to less than half its length."""
        own, has_ligament = self.conditions, ligaments.is_facing.any()

        def excesses(now: Moment) -> dict[str, float]:
            found = own.size_excesses(now.fronts, state.age + now.age)
            found |= own.K_excesses(now.fronts, now.K)
            if has_ligament:
                sizes = sizes_at_points([*map(own.body.with_extent, now.fronts)])
                found[_LIGAMENT] = ligaments.nearness(sizes, now.advance).max() - 1
            if is_predictor:
                closed = np.max(ligaments.closed_by(now.advance) / ligaments.facing)
                spans = np.concatenate([front.span_lengths for front in now.fronts])
                shrunk = np.max(1 - spans / step.spans)
                found[_LIMIT_OF_STEP] = max(closed / _LIGAMENT_A_STEP, 2 * shrunk) - min(
                    self.scale, 1
                )
            return found

        return excesses

    def _corrected(
        self, state: State, step: Step, ligaments: Ligaments, end: Moment, limit: str, solved: State
    ) -> tuple[State, float]:
        """Take a step again with the K that was solved at its predicted `end`.

        Return the new state, and the step's error over the tolerance.
        """
        secant = (solved.K - step.rippled(end.advance)) / end.tau
        bend = (secant - state.trend) / (end.tau + state.last_step) * (state.last_step > 0)
        # The corrector may have to go a little farther to reach the limit that the predictor met.
        length = end.tau * (1 if limit in ("", _LIMIT_OF_STEP) else 1.25)
        path, reached = step.take(
            length,
            lambda tau: (secant + bend * (tau - end.tau)) * tau,
            self._excesses(state, step, ligaments, is_predictor=False),
        )
        last, taus = path[-1], [moment.tau for moment in path]
        shared = min(end.tau, last.tau)
        advance = [np.interp(shared, taus, own) for own in np.transpose([m.advance for m in path])]
        age = np.interp(shared, taus, [moment.age for moment in path])
        moved = np.abs(advance - end.advance * shared / end.tau)
        change = abs(age - end.age * shared / end.tau)
        misplaced = moved.max() / max(np.max(advance), 1e-300)
        shape_error = np.max(moved / np.minimum(SHAPE_TOLERANCE * step.sizes, 0.15 * step.spans))
        life_error = change / max(age, 0.2 * (state.age + age), 1e-300) / LIFE_TOLERANCE
        error = max(shape_error, life_error) / self.scale**2
        planned = min(state.next_step, 2 * end.tau) if limit else end.tau
        next_step = min(
            planned * np.clip(0.9 / max(error, 1e-6) ** 0.5, 0.5, 2), self.scale * LONGEST_STEP
        )
        # The noise of K would swamp the trend over a step that a limit has cut very short.
        trend = state.trend + (secant - state.trend) * min(1, 3 * end.tau / state.next_step)
        parts = zip(last.fronts, of_each(last.fronts, trend), strict=True)
        fronts = [*map(self.conditions.body.with_extent, last.fronts)]
        # The next step's tau is over the new depth of the crack that grows fastest.
        deepened = (sizes_at_points(fronts) / step.sizes)[np.argmax(last.advance / step.sizes)]
        trend = deepened * np.hstack([front.blurred(own) for front, own in parts])
        raised, has_stopped = self._raised(state, path, solved.error)
        after = replace(
            solved,
            fronts=fronts,
            K=last.K,
            trend=trend,
            age=state.age + last.age,
            raised_age=state.raised_age + raised,
            has_raised_stopped=has_stopped,
            step_error=state.step_error + ERROR_OF_CORRECTION * (change + age * misplaced),
            last_step=max(end.tau, state.next_step / 3) / deepened,
            next_step=max(next_step, _SHORTEST_STEP),
            stop="" if reached in (_LIGAMENT, "arrest") else reached,
        )
        if after.stop:
            return after, error
        return self._respaced(after, ligaments.facing - ligaments.closed_by(last.advance)), error

    def _raised(self, state: State, path: list[Moment], error: Array) -> tuple[float, bool]:
        """The duration of a step with K raised by its error, and whether that reaches a limit."""
        if state.has_raised_stopped:
            return 0.0, True

        def excess(now: Moment) -> float:
            return max(self.conditions.K_excesses(now.fronts, now.K, error).values(), default=-1)

        if excess(path[-1]) < 0:
            return path[-1].raised_age, False
        rising = np.maximum.accumulate([*map(excess, path)])
        return float(np.interp(0, rising, [now.raised_age for now in path])), True

    def _respaced(self, state: State, ligaments: Array) -> State:
        """Give the fronts new knots that suit their shapes, and take the values over to them."""
        body, fronts = self.conditions.body, []
        values = np.concatenate([[state.K, state.error, state.trend], state.shear])
        parts = []
        of_fronts = of_each(state.fronts, values), of_each(state.fronts, ligaments)
        for old, own, ahead in zip(state.fronts, *of_fronts, strict=True):
            line = old.line()
            ahead = np.interp(np.linspace(0, old.spans, len(line)), old.u, np.minimum(ahead, 1e9))
            fronts.append(old.through(line, body.section, ahead))
            parts.append(fronts[-1].smoothed(fronts[-1].parameter_of(old.points)[0], own))
        K, error, trend, *shear = np.concatenate(parts, axis=-1)
        modes = np.reshape(shear, (-1, *K.shape))
        return replace(state, fronts=fronts, K=K, error=np.abs(error), trend=trend, shear=modes)

    def _after_event(self, state: State, ligaments: Ligaments, weakest: int) -> State:
        body, kind = self.conditions.body, str(ligaments.kinds[weakest])
        owners = np.repeat(range(len(state.fronts)), [len(front.u) for front in state.fronts])
        front, event = state.fronts[owners[weakest]], "ligament"
        if kind in ("near", "far") and kind not in front.opens:
            event = "leak" if front.opens else "surface"
        elif kind == "mirror":
            event = "ring" if body.is_opposite(ligaments.hits[weakest]) else "merge"
        elif kind == "front":
            is_own = owners[ligaments.partner[weakest]] == owners[weakest]
            goes_round = body.period is not None and np.ptp(front.lengths) > 0.9 * body.period
            event = "merge" if not is_own else "ring" if goes_round else "ligament"
        side = kind if event in ("leak", "surface") else ""
        if not (fronts := give_way(state.fronts, ligaments, weakest, body)):
            return replace(state, event="", stop="severed")
        if not self.conditions.is_within_data(fronts):
            return replace(state, event="", stop="load")
        after = self.first(fronts)
        kept = {name: getattr(state, name) for name in ("age", "raised_age", "step_error")}
        kept["has_raised_stopped"] = state.has_raised_stopped or after.has_raised_stopped
        return replace(after, **kept, event=event, side=side)
