"""Removes the jump that a video encoder makes at each key frame.

Key frames come every so many frames, often once a second, and pass for a pulse of 60 bpm. They
differ from one in two ways: the jump takes a single frame, and the count never varies.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ppg.dsp.statistics import median
from ppg.trace import BoolArray, FloatArray, IntArray, Trace

_BLOCK_S = 10.0
"""An encoder may restart its count, so each block is searched on its own."""
_HIGHEST_FRAME_RATE_HZ = 125.0
_SHORTEST_PERIOD = 12
"""In frames. A quicker pulse can itself rise within one frame."""
_LONGEST_PERIOD_S = 2.1
_LEAST_JUMPS = 4
_LEAST_SHARE = 0.7
_STANDS_OUT = 3.0
"""Times the median change between frames."""
_LIKE_A_JUMP = 0.75
_MOST_SLIPS = 0.12
_SHORTEST_BEAT = 4
"""In frames."""
_DOMINATES = 0.25
"""Share of a channel's squared changes that the jumps must make up to dominate it."""


@dataclass(frozen=True)
class FalseRate:
    """A stretch in which key frames dominate every channel, and the rate that they mimic."""

    start_s: float
    end_s: float
    rate_bpm: float


def without_key_frames(trace: Trace) -> tuple[Trace, list[FalseRate]]:
    """Cut out frame-locked jumps, and flatten a channel that they dominate if another is sound.

    The encoder's recovery between jumps stays behind, so the false rates are returned too.
    """
    rate_hz = trace.sample_rate_hz
    periods = range(_SHORTEST_PERIOD, round(_LONGEST_PERIOD_S * rate_hz) + 1)
    if not periods or rate_hz > _HIGHEST_FRAME_RATE_HZ:
        return trace, []
    values = np.array(list(trace.channels.values()))
    changes = np.diff(values)
    blocks = max(1, int(len(trace) / rate_hz / _BLOCK_S))
    false_rates, found = [], False
    for first, last in pairwise(np.linspace(0, len(trace) - 1, blocks + 1).astype(int)):
        block = changes[:, first:last]
        jumps = _find_jumps(block, periods)
        if jumps is None:
            continue
        found = True
        dominated = _dominated(block, jumps)
        _cut_out(block, jumps)
        if (dominated | ~block.any(axis=1)).all():
            period_s = np.median(np.diff(trace.times_s[first + jumps]))
            start_s, end_s = trace.times_s[[first, last]]
            false_rates.append(FalseRate(start_s, end_s, float(60 / period_s)))
        else:
            block[dominated] = 0
    if not found:
        return trace, []
    values[:, 1:] = values[:, :1] + changes.cumsum(axis=1)
    return replace(trace, channels=dict(zip(trace.channels, values, strict=True))), false_rates


def _find_jumps(changes: FloatArray, periods: range) -> IntArray | None:
    changes = changes - median(changes)
    size = np.abs(changes)
    padded = np.pad(changes, ((0, 0), (1, 1)))
    carried_on = sum(
        np.maximum(np.sign(changes) * neighbour, 0) for neighbour in (padded[:, :-2], padded[:, 2:])
    )
    typical = median(size)
    abrupt = (carried_on < 0.5 * size) & (size > _STANDS_OUT * typical)
    frames, length = np.flatnonzero(abrupt.any(axis=0)), changes.shape[1]
    if len(frames) < _LEAST_JUMPS:
        return None

    best, best_surprise = None, 0.0
    chance = len(frames) / length
    for period in periods:
        hits = np.bincount(frames % period)
        comb = np.arange(hits.argmax(), length, period)
        if hits.max() >= max(_LEAST_JUMPS, _LEAST_SHARE * len(comb)):
            surprise = (hits.max() - chance * len(comb)) / len(comb) ** 0.5
            if surprise > best_surprise:
                best, best_surprise = comb, surprise
    return (
        None if best is None or _is_quick_pulse(changes / (typical + size.mean()), best) else best
    )


def _is_quick_pulse(changes: FloatArray, jumps: IntArray) -> bool:
    """A quick pulse rises abruptly too, but slips by a frame or beats between the jumps."""
    heights = np.median(changes[:, jumps], axis=1)
    clearest = np.abs(heights).argmax()
    rises = np.pad(changes[clearest] * np.sign(heights[clearest]), (1, 2))
    before, at, after = (rises[jumps + k] for k in range(3))
    height = np.median(at)
    if np.mean(np.maximum(before, after) > np.maximum(at, _LIKE_A_JUMP * height)) > _MOST_SLIPS:
        return True
    period = jumps[1] - jumps[0]
    for beats in range(2, period // _SHORTEST_BEAT + 1):
        before, at, after = (rises[jumps[:-1] + round(period / beats) + k] for k in range(3))
        if np.median(at + np.maximum(before, after)) > _LIKE_A_JUMP * height:
            return True
    return False


def _dominated(changes: FloatArray, jumps: IntArray) -> BoolArray:
    squared = (changes - median(changes)) ** 2
    jump = np.median(squared[:, jumps], axis=1)
    # The cap keeps one large movement from hiding the jumps.
    return jump * len(jumps) > _DOMINATES * np.minimum(squared, jump[:, None]).sum(axis=1)


def _cut_out(changes: FloatArray, jumps: IntArray) -> None:
    """The frame after a key frame often jumps part of the way back, so it goes too."""
    before, following, after = (np.clip(jumps + k, 0, changes.shape[1] - 1) for k in (-1, 1, 2))
    changes[:, jumps] = changes[:, following] = (changes[:, before] + changes[:, after]) / 2
