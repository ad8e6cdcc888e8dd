"""Timing pulses between samples by matching them to the recording's own typical pulse."""

from functools import lru_cache

import numpy as np
from scipy import linalg, signal

from ppg.dsp.peaks import vertex_shift
from ppg.dsp.statistics import median
from ppg.trace import FloatArray, IntArray

_SEARCH_S = 0.06
_SHRINKAGE = 0.03
"""Keeps the mix from relying on channels' noise cancelling exactly."""
_FREE_VALUES = 3.0
"""About how many independent values of noise an upstroke holds once it has been fitted."""


def cut_out(values: FloatArray, centres: IntArray, offsets: IntArray) -> FloatArray:
    """The samples around each centre, along the last axis. The ends are repeated."""
    return values.take(centres[:, np.newaxis] + offsets, -1, mode="clip")


@lru_cache(maxsize=256)
def _taper(length: int) -> FloatArray:
    weights = signal.windows.tukey(length + 2, 0.5)[1:-1]
    return weights / weights.sum()


def _standardised(rows: FloatArray, weights: FloatArray) -> FloatArray:
    centred = rows - (rows @ weights)[..., np.newaxis]
    return centred / np.sqrt(centred**2 @ weights + 1e-30)[..., np.newaxis]


def _median_shape(pieces: FloatArray, weights: FloatArray) -> FloatArray:
    return _standardised(median(_standardised(pieces, weights).T)[:, 0], weights)


def template_correlation(slope: FloatArray, examples: IntArray, offsets: IntArray) -> FloatArray:
    """At each sample, the correlation of `slope` with its median shape around `examples`.

    Slopes are compared, less their mean, so neither a pulse's size nor a drift under it counts.
    """
    weights = _taper(len(offsets))
    template = _median_shape(cut_out(slope, examples, offsets), weights)
    padded = slope.take(np.arange(offsets[0], len(slope) + offsets[-1]), mode="clip")
    variance = np.correlate(padded**2, weights) - np.correlate(padded, weights) ** 2
    return np.correlate(padded, template * weights) / np.sqrt(np.maximum(variance, 1e-18))


def best_match(
    correlation: FloatArray, near: IntArray, fs_hz: float
) -> tuple[FloatArray, FloatArray]:
    """Where it peaks close to each of `near`, in samples, and the standard error in seconds.

    The error follows from the peak: the lower and the blunter, the further noise can move it.
    """
    reach = round(_SEARCH_S * fs_hz)
    top = near - reach + cut_out(correlation, near, np.arange(-reach, reach + 1)).argmax(axis=1)
    before, height, after = cut_out(correlation, top, np.arange(-1, 2)).T
    bend = np.maximum(2 * height - before - after, 1e-9)
    shift = vertex_shift(before, height, after)
    height = np.clip(height + bend * np.clip(shift, -0.5, 0.5) ** 2 / 2, 1e-3, 1)
    error_s = np.sqrt((1 - height**2) / (height * bend * _FREE_VALUES)) / fs_hz
    found = np.abs(shift) <= 0.5
    return np.where(found, top + shift, near), np.where(found, np.minimum(error_s, 0.1), 0.1)


def cleanest_mix(
    slopes: FloatArray, best: int, examples: IntArray, offsets: IntArray
) -> FloatArray:
    """The weighted sum of the channels in which the pulses around `examples` differ least."""
    weights = _taper(len(offsets))
    pieces = cut_out(slopes, examples, offsets)
    pieces = pieces - (pieces @ weights)[..., np.newaxis]
    shape = _median_shape(pieces[best], weights)
    sizes = pieces @ (shape * weights)
    noise = (pieces - sizes[..., np.newaxis] * shape) * np.sqrt(weights)
    energy = (noise**2).sum(axis=2)
    calm = (energy <= 4 * median(energy)).all(axis=0)
    if calm.sum() < 5:
        return slopes[best]
    covariance = np.atleast_2d(np.cov(noise[:, calm].reshape(len(slopes), -1)))
    covariance += np.diag(_SHRINKAGE * np.diag(covariance) + 1e-12)
    return linalg.solve(covariance, median(sizes[:, calm])[:, 0]) @ slopes
