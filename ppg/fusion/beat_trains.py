"""The most plausible train of beats at each candidate rate, and how alike its beats are.

The search is the dynamic programme that Ellis (2007) uses to track beats in music.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ppg.dsp.peaks import vertex_shift
from ppg.fusion.periodicity import read_at
from ppg.fusion.slopes import TINY, unit_variance
from ppg.trace import BoolArray, FloatArray

_SHORTEST_LAG, _LONGEST_LAG = 6, 80
_LEAST_COLUMNS = 4
_TIGHTNESS = 25.0
"""The cost of an interval, per squared log of its ratio to the candidate's period."""
CYCLE_PHASES = np.arange(-4, 12) / 16
"""Where a cycle is sampled, in periods from its upstroke."""


@dataclass(frozen=True, eq=False)
class BeatTrains:
    """One row for each train, last beat first, padded to a common length."""

    positions: FloatArray
    """In samples."""
    present: BoolArray

    @property
    def intervals(self) -> FloatArray:
        return self.positions[:, :-1] - self.positions[:, 1:]

    @property
    def has_interval(self) -> BoolArray:
        return self.present[:, 1:]


def track_beats(upstrokes: FloatArray, periods: FloatArray) -> BeatTrains:
    """For each row, the beats that best trade tall `upstrokes` against keeping to the period."""
    rows, length = upstrokes.shape
    lags = np.arange(_LONGEST_LAG, _SHORTEST_LAG - 1, -1)
    stretch = np.log(lags / periods[:, None])
    cost = np.where(np.abs(stretch) < 0.45, _TIGHTNESS * stretch**2, np.inf).astype(np.float32)
    possible = np.flatnonzero(np.isfinite(cost).any(0))
    used = slice(possible[0], possible[-1] + 1)
    lags, cost = lags[used], cost[:, used]
    longest, shortest = lags[[0, -1]].tolist()
    total = np.zeros((rows, longest + length), np.float32)
    earlier = sliding_window_view(total, len(lags), axis=-1)
    best = np.empty((rows, length), np.intp)
    # Samples closer together than the shortest lag do not depend on each other.
    for start in range(0, length, shortest):
        step = slice(start, min(start + shortest, length))
        options = earlier[:, step] - cost[:, None]
        best[:, step] = options.argmax(-1)
        total[:, longest:][:, step] = upstrokes[:, step] + options.max(-1)
    previous = np.arange(length) - lags[best]

    in_last_period = np.arange(length) >= length - 1.1 * periods[:, None]
    beats = [np.where(in_last_period, total[:, longest:], -np.inf).argmax(-1)]
    every = np.arange(rows)
    while (beats[-1] >= 0).any() or len(beats) < _LEAST_COLUMNS:
        beats.append(np.where(beats[-1] >= 0, previous[every, beats[-1]], -1))
    indices = np.column_stack(beats)
    inner = np.clip(indices, 1, length - 2)
    shift = vertex_shift(*(upstrokes[every[:, None], inner + k] for k in (-1, 0, 1)))
    return BeatTrains(inner + np.clip(shift, -0.5, 0.5), indices >= 0)


def cycles_of(slopes: FloatArray, trains: BeatTrains, periods: FloatArray) -> FloatArray:
    """The slope around each beat at unit variance: train × beat × phase."""
    positions = trains.positions[..., None] + periods[:, None, None] * CYCLE_PHASES
    cycles = read_at(slopes, positions.reshape(len(slopes), -1)).reshape(positions.shape)
    return unit_variance(cycles)


def masked_mean(values: FloatArray, weights: FloatArray | BoolArray) -> FloatArray:
    return (values * weights).sum(1) / (weights.sum(1) + TINY)


def masked_quantile(
    values: FloatArray, weights: FloatArray | BoolArray, share: float = 0.5, width: float = 0.1
) -> FloatArray:
    """The weighted mean of each row's values whose rank is within `width` of `share`."""
    order = np.arange(len(values))[:, None], np.argsort(values, axis=1)
    ranks = weights[order].cumsum(1, dtype=np.float64)
    inside = np.clip(ranks / (ranks[:, -1:] + TINY), share - width, share + width) - (share - width)
    inside[:, 1:] -= inside[:, :-1]
    return masked_mean(values[order], inside)
