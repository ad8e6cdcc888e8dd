"""Mends isolated spikes, such as a corrupt sample at the end of each packet.

They recur as evenly as a pulse and are sharper than one, so they would be taken for the beats.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from ppg.dsp.resampling import resample
from ppg.dsp.statistics import quantile
from ppg.trace import BoolArray, FloatArray, Kind, Trace

_BLOCK_S = 30.0
_SHORTEST_S = 2.0
_RISE_S = 0.12
"""A pulse rises by most of its height in this time."""
_STANDS_OUT = 6.0
"""Times a usual step between samples, which noise and a coarsely sampled pulse never reach."""


def without_spikes(trace: Trace) -> Trace:
    """The trace with its spikes bridged and a note of them; the same trace if it has none."""
    if trace.kind is Kind.INTERVALS or trace.duration_s < _SHORTEST_S:
        return trace
    lag = max(1, round(_RISE_S * trace.sample_rate_hz))
    if len(trace) < 10 * lag:
        return trace
    blocks = max(1, len(trace) // round(_BLOCK_S / _RISE_S * lag))
    edges = np.linspace(0, len(trace), blocks + 1).astype(int)
    channels, mended = dict(trace.channels), np.zeros(len(trace), bool)
    for name, values in trace.channels.items():
        spikes = np.concatenate([_spikes(values[slice(*span)], lag) for span in pairwise(edges)])
        if spikes.any():
            mended |= spikes
            channels[name] = values.copy()
            sound = trace.times_s[~spikes], values[~spikes]
            channels[name][spikes] = resample(*sound, trace.times_s[spikes])
    if not mended.any():
        return trace
    note = f"Isolated spikes were mended: {mended.sum():,} of {len(trace):,} samples."
    return replace(trace, channels=channels, notes=(*trace.notes, note))


def _spikes(values: FloatArray, lag: int) -> BoolArray:
    """Samples that leave their neighbours by more than a pulse rises, and come straight back."""
    # A spike lasts one or two samples, but at a slow camera's rate two can hold a whole pulse.
    smooth = median_filter(values, 5 if lag > 2 else 3, mode="wrap")
    rise = quantile(np.abs(smooth[lag:] - smooth[:-lag]), 0.97)
    step = quantile(np.abs(np.diff(values)), 0.65)
    return (np.abs(values - smooth) > max(rise, _STANDS_OUT * step)) & (rise > 0)
