"""An independent solver for pulses, thresholds and delays, built on SciPy."""
import bisect

import numpy as np
from scipy.integrate import solve_ivp

SLIVER = 1e-11  # Keeps an evaluation on its own side of a jump.


class Graph:
    """Migration at the rate p for each patch. weights[i, j] is the weight of the link from i to j."""

    def __init__(self, weights):
        self.shares = weights / weights.sum(axis=1, keepdims=True)

    def flow(self, x, p):
        return p * (x @ self.shares - x)

    def pulse(self, x, p, period):
        leaving = -np.expm1(-p * period) * x
        return x - leaving + leaving @ self.shares


class Solution:
    """Solves x' = rates(t, x, past) piece by piece, where past is x at t - lag, and x has a row for each state.

    jumps      maps times to functions that give the new x
    switches   the times at which the rates jump
    threshold  (level, action): when x[0, i] rises through the level, action(x, i) changes x, or gives True to stop
    """

    def __init__(self, rates, initial, end, *, start=0.0, jumps=None, switches=(), lag=None, threshold=None,
                 method="DOP853"):
        self.initial = np.atleast_2d(np.array(initial, dtype=float))
        self.rates, self.lag, self.threshold, self.method = rates, lag, threshold, method
        self.start, self.ended_at, self.stopped = start, start, False
        self.firings = np.zeros(self.initial.shape[1], dtype=int)
        self.x = self.initial.copy()
        self._starts, self._pieces = [], []
        self._breaks = {end}
        jumps = jumps or {}
        for time in (start, *jumps, *switches):
            self._add_break(time, end)
        self._fire_above_threshold()
        while self.ended_at < end and not self.stopped:
            self._advance(min(time for time in self._breaks if time > self.ended_at), end)
            if self.ended_at in jumps:
                self.x = jumps[self.ended_at](self.x)
                self._fire_above_threshold()

    def __call__(self, t):
        """The state at a time, after any jump there."""
        if t < self.start:
            return self.initial
        if t >= self.ended_at:
            return self.x if t == self.ended_at else np.full_like(self.x, np.nan)
        return self._pieces[bisect.bisect_right(self._starts, t) - 1](t).reshape(self.x.shape)

    def _add_break(self, time, end):
        self._breaks.update(np.arange(time, end, self.lag) if self.lag else [min(time, end)])

    def _advance(self, until, end):
        begin, shape = self.ended_at, self.x.shape

        def derivative(t, flat):
            t = min(max(t, begin + SLIVER), until - SLIVER)
            return np.ravel(self.rates(t, flat.reshape(shape), self(t - self.lag) if self.lag else None))

        piece = solve_ivp(derivative, (begin, until), self.x.ravel(), method=self.method, rtol=1e-12, atol=1e-14,
                          dense_output=True, events=self._crossings())
        assert piece.success, piece.message
        self._starts.append(begin)
        self._pieces.append(piece.sol)
        self.ended_at, self.x = piece.t[-1], piece.y[:, -1].reshape(shape).copy()
        if piece.status == 1:
            self._fire(next(patch for patch, times in enumerate(piece.t_events) if len(times)))
            self._add_break(self.ended_at, end)

    def _crossings(self):
        if self.threshold is None:
            return None
        crossings = [lambda t, flat, i=i: flat[i] - self.threshold[0] for i in range(self.x.shape[1])]
        for crossing in crossings:
            crossing.terminal, crossing.direction = True, 1
        return crossings

    def _fire(self, patch):
        self.firings[patch] += 1
        self.stopped = bool(self.threshold[1](self.x, patch)) or self.stopped

    def _fire_above_threshold(self):
        if self.threshold is not None:
            for patch in np.flatnonzero(self.x[0] > self.threshold[0]):
                self._fire(patch)
