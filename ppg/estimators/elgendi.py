"""Elgendi's two moving averages (2013), as used in chapter 5 of Šimčák (2025).

`find_peaks` gives the same peaks as NeuroKit2's finder, which the thesis calls, but returns
none where that raises.
"""

import numpy as np
import scipy.signal
from scipy.ndimage import uniform_filter1d

from ppg.dsp.filters import band_pass
from ppg.estimators.common import MIN_BEAT_DISTANCE_S, estimate_by, rates_by, spaced
from ppg.results import Estimate
from ppg.signal import Signal
from ppg.trace import BoolArray, FloatArray, IntArray

BAND_HZ = (0.5, 8.0)
_PEAK_WIDTH_S = 0.111
_BEAT_WIDTH_S = 0.667
_OFFSET = 0.02
_PIECE = 500_000
"""Samples averaged at once. A moving average holds three copies, too many of a day's log."""


def estimate(signal: Signal) -> Estimate:
    return estimate_by(_detect, signal)


def rates_bpm(waves: FloatArray, fs_hz: float) -> list[float | None]:
    return rates_by(_detect, waves, fs_hz)


def _detect(waves: FloatArray, fs_hz: float) -> IntArray:
    return find_peaks(band_pass(waves, fs_hz, *BAND_HZ, order=2), fs_hz)


def find_peaks(filtered: FloatArray, fs_hz: float) -> IntArray:
    """The systolic peaks of one band-passed wave, or of a batch."""
    starts, ends = _blocks_of_interest(np.atleast_2d(filtered), fs_hz)
    flat, length = filtered.ravel(), filtered.shape[-1]
    maxima = scipy.signal.find_peaks(flat)[0]
    firsts, lasts = np.searchsorted(maxima, [starts + 1, ends - 1])
    peaks = maxima[firsts[lasts - firsts == 1]].tolist()
    for start, end in np.column_stack([starts, ends])[lasts - firsts > 1].tolist():
        tops, found = scipy.signal.find_peaks(flat[start:end], prominence=(None, None))
        if len(tops):
            peaks.append(start + tops[found["prominences"].argmax()])
    # NeuroKit2 counts the distance from the first sample too, and wants more than the minimum.
    distance = round(MIN_BEAT_DISTANCE_S * fs_hz) + 1
    ordered = np.sort(np.array(peaks, dtype=np.intp))
    return spaced(ordered[ordered % length >= distance], distance, length)


def _blocks_of_interest(filtered: FloatArray, fs_hz: float) -> tuple[IntArray, IntArray]:
    """Starts and ends of the whole stretches, a peak wide or more, of above-average energy."""
    peak_width = max(1, round(_PEAK_WIDTH_S * fs_hz))
    inside = _above_average(filtered, peak_width, round(_BEAT_WIDTH_S * fs_hz))
    rows, samples = np.nonzero(inside[:, 1:] != inside[:, :-1])
    edges = rows * inside.shape[1] + samples
    whole = ~inside[rows, samples][:-1] & (rows[1:] == rows[:-1]) & (np.diff(edges) >= peak_width)
    return edges[:-1][whole], edges[1:][whole]


def _above_average(filtered: FloatArray, peak_width: int, beat_width: int) -> BoolArray:
    """Where the mean energy over a peak's width exceeds that over a beat's."""
    energy = np.maximum(filtered, 0)
    energy *= energy
    offset, above = _OFFSET * energy.mean(-1, keepdims=True), []
    for start in range(0, energy.shape[1], _PIECE):
        before = min(start, beat_width)
        piece = energy[:, start - before : start + _PIECE + beat_width]
        peak, beat = (uniform_filter1d(piece, n, mode="nearest") for n in (peak_width, beat_width))
        above.append((peak > beat + offset)[:, before : before + _PIECE])
    return np.concatenate(above, axis=1)
