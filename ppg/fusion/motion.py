"""What an accelerometer beside the pulse says of each window, and of its candidate rates.

The hard part is the resting hand, which the heartbeat itself shakes at exactly the pulse's rate.
That is told from steps by its size against gravity, which also cancels the unit.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ppg.dsp.statistics import median
from ppg.fusion import FS_HZ, PULSE_SKEW
from ppg.fusion.periodicity import FFT_LENGTH, HIGHEST_BPM, LOWEST_BPM, read_at
from ppg.fusion.slopes import smooth
from ppg.trace import BoolArray, FloatArray, IntArray

_FAINT_G, _CLEAR_G = 0.004, 0.03
"""The heartbeat stays under the first as a rule, and always under the second."""
_LEAST_GRAVITY = 0.5
"""No unit is larger than g, so a smaller mean may be only the sensor's bias."""
_GUESSED_GRAVITY = 3.0
"""Where gravity was taken out: between g and m/s². Size alone then convicts no rate."""
_DOMINANT = 0.3
"""The share of all the power that the strongest line holds in steps, but not in a heartbeat."""
_LINE, _ABOVE_FLOOR = 0.15, 3.0
"""A line's least amplitude, against the strongest line and against the median."""
_BIN_BPM = 60 * FS_HZ / FFT_LENGTH
_BAND = slice(int(LOWEST_BPM / _BIN_BPM), int(HIGHEST_BPM / _BIN_BPM) + 2)
_WINDOWS_PER_STEP = 256
_FIT_S = 8.0
_LAGS = (-4, 0, 4)
"""In samples. They let the regression shift each harmonic of the steps."""
_JERK_SIGMA_S = 0.05
_RIDGE = 1e-3


@dataclass(frozen=True, eq=False)
class Spectra:
    """Of the motion in each window."""

    amplitudes_g: FloatArray
    moving: BoolArray
    """Whether there is clearly more of it than a resting hand makes."""

    @classmethod
    def of(cls, motion: FloatArray, firsts: IntArray, length: int) -> "Spectra":
        """`motion` is axis × sample at `FS_HZ`; each window has `length` samples from its first."""
        segments = motion.take(firsts[:, None] + np.arange(length), 1, mode="clip")
        means = segments.mean(-1, keepdims=True)
        taper = np.hanning(length)
        power = (np.abs(fft.rfft((segments - means) * taper, FFT_LENGTH)) ** 2).sum(0)
        amplitudes = 2 * np.sqrt(power) / taper.sum()
        strongest = amplitudes[:, _BAND].max(-1)
        total = (amplitudes[:, _BAND.start :] ** 2).sum(-1) * length / (1.5 * FFT_LENGTH)
        gravity = np.sqrt((means[..., 0] ** 2).sum(0))
        has_gravity = gravity > 0.3 * np.sqrt(total)
        scale = np.where(has_gravity, gravity, _GUESSED_GRAVITY)
        sure = (has_gravity & (gravity > _LEAST_GRAVITY)) | (strongest**2 > _DOMINANT * total)
        return cls(amplitudes / scale[:, None], sure & (strongest > _CLEAR_G * scale))

    def explain(self, rates_bpm: FloatArray, skews: FloatArray) -> BoolArray:
        """Window × candidate: whether the motion has a line there that is not the heartbeat's."""
        band = self.amplitudes_g[:, _BAND]
        least_g = np.maximum(_LINE * band.max(-1, keepdims=True), _ABOVE_FLOOR * median(band))
        at, stride = (read_at(self.amplitudes_g, rates_bpm / _BIN_BPM / n) for n in (1, 2))
        is_line = at > np.maximum(least_g, _FAINT_G)
        return is_line & (self.moving[:, None] | (stride > least_g) | (skews < PULSE_SKEW))


def motion_veto(
    motion: FloatArray, firsts: IntArray, length: int, rates_bpm: FloatArray, skews: FloatArray
) -> tuple[BoolArray, BoolArray]:
    """Which candidates the motion explains, and which windows clearly move."""
    explained, moving = np.zeros(rates_bpm.shape, bool), np.zeros(len(firsts), bool)
    for done in range(0, len(firsts), _WINDOWS_PER_STEP):
        step = slice(done, done + _WINDOWS_PER_STEP)
        spectra = Spectra.of(motion, firsts[step], length)
        explained[step] = spectra.explain(rates_bpm[step], skews[step])
        moving[step] = spectra.moving
    return explained, moving


def without_movement(channels: FloatArray, motion: FloatArray) -> FloatArray:
    """The channels less what a regression on the motion predicts, wherever it clearly moves."""
    slopes, jerks = np.diff(channels), smooth(np.diff(motion), _JERK_SIGMA_S)
    count = slopes.shape[1]
    length = min(round(_FIT_S * FS_HZ), count)
    predicted, weights = np.zeros_like(slopes), np.zeros(count)
    taper = np.hanning(length + 2)[1:-1]
    for first in np.linspace(0, count - length, math.ceil(3 * count / length) - 2).astype(np.intp):
        block = slice(first, first + length)
        weights[block] += taper
        if Spectra.of(motion, np.array([first]), length).moving[0]:
            samples = np.add.outer(_LAGS, np.arange(first, first + length))
            lagged = jerks.take(samples, 1, mode="clip").reshape(-1, length)
            gram = lagged @ lagged.T
            gram += _RIDGE * gram.trace() * np.eye(len(gram))
            predicted[:, block] += (
                np.linalg.solve(gram, lagged @ slopes[:, block].T).T @ lagged * taper
            )
    return channels - np.pad((predicted / weights).cumsum(axis=1), ((0, 0), (1, 0)))
