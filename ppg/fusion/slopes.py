"""From raw channels to slopes in which an artefact weighs no more than a beat."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ppg.dsp.statistics import median
from ppg.fusion import FS_HZ
from ppg.trace import BoolArray, FloatArray

TINY = 1e-9
_NOISE_SIGMA_S = 0.033
_DRIFT_SIGMA_S = 0.3
_ENVELOPE_SIGMA_S = 0.3
_CLIP = 8.0
_LEVELLING = 0.7
"""The power of the local variance to divide by. Above 0.5, loud stretches end up the quieter."""


@dataclass(frozen=True, eq=False)
class Slopes:
    """Arrays are segment × channel × sample, in single precision for speed."""

    raw: FloatArray
    """Differences between samples, in units of the typical slope."""
    plain: FloatArray
    """Smoothed, with drift removed and outliers clipped."""
    levelled: FloatArray
    """`plain` with its envelope levelled, at unit variance."""
    envelope: FloatArray
    alive: BoolArray
    """Segment × channel: whether the channel varies at all."""


def smooth(values: FloatArray, sigma_s: float) -> FloatArray:
    return gaussian_filter1d(values, sigma_s * FS_HZ, axis=-1, truncate=3)


def unit_variance(values: FloatArray) -> FloatArray:
    # einsum sums along a short axis several times as fast as `mean`.
    centred = values - np.einsum("...i->...", values)[..., None] / values.shape[-1]
    return centred / (np.sqrt(mean_product(centred, centred))[..., None] + TINY)


def mean_product(one: FloatArray, other: FloatArray) -> FloatArray:
    """Along the last axis: the correlation of rows at unit variance."""
    return np.einsum("...i,...i->...", one, other) / one.shape[-1]


def slopes_of(segments: FloatArray) -> Slopes:
    """Gain and offset of a channel have no effect on the result."""
    raw = np.diff(segments, axis=-1)
    raw = raw - median(raw)
    smoothed = smooth(raw, _NOISE_SIGMA_S)
    size = np.abs(smoothed)
    # The mean keeps the scale above zero on a trace that mostly stands still.
    scale = 1.48 * median(size) + 0.05 * size.mean(-1, keepdims=True)
    alive = scale > 1e-12 * np.abs(segments).max(-1, keepdims=True)
    gain = alive / np.where(alive, scale, 1.0)
    plain = np.clip(smoothed * gain, -_CLIP, _CLIP).astype(np.float32)
    plain -= smooth(plain, _DRIFT_SIGMA_S)
    envelope = smooth(plain**2, _ENVELOPE_SIGMA_S)
    levelled = unit_variance(plain / (envelope + 0.3) ** _LEVELLING)
    return Slopes((raw * gain).astype(np.float32), plain, levelled, envelope, alive[..., 0])
