"""Why a stretch of a trace gives no heart rate.

Cameras shift colours, so colour alone never withholds a rate: it only asks for more evidence,
or explains a failure.
"""

import numpy as np

from ppg.dsp.channels import FULL_SCALE
from ppg.dsp.statistics import median
from ppg.results import Reason
from ppg.trace import BoolArray, FloatArray, IntArray, Trace

LOWEST_FRAME_RATE_HZ = 9.0
_SCENE_DETAIL = 0.02
"""Real fingertip clips stay under 0.005."""
_MOST_UNCOVERED = 0.3
_MOST_MISSING = 0.25
_FINGER_REDNESS = 1.8
"""Red over the next brightest colour. Torch-lit fingers exceed 3; skin and warm lamps reach 1.6."""
_GREY_REDNESS = 1.2
_DARK_LEVEL = 25.0
_BRIGHT_LEVEL = FULL_SCALE - 5
_MOVING_SWING = 0.1
"""Share of the light level; a pulse moves it by a few per cent."""
_MOVING_BURST = 5.0


def uncovered(trace: Trace) -> BoolArray:
    """For each frame, whether it shows a scene instead of the blur of a fingertip."""
    return np.zeros(len(trace), bool) if trace.detail is None else trace.detail > _SCENE_DETAIL


def obstacles(
    trace: Trace, starts_s: FloatArray, length_s: float, names: tuple[str, ...]
) -> list[Reason | None]:
    """What rules out any rate, for the window at each start."""
    firsts, ends = trace.times_s.searchsorted([starts_s, starts_s + length_s])
    samples = ends - firsts
    firsts, lasts = np.clip([firsts, ends - 1], 0, len(trace) - 1)

    def total(values: np.ndarray, stops: IntArray) -> FloatArray:
        sums = np.concatenate([np.zeros(1, values.dtype), values]).cumsum(dtype=np.int32)
        return sums[stops] - sums[firsts]

    first_s, last_s = trace.times_s[firsts], trace.times_s[lasts]
    gaps = trace.gaps_s[:, 0].searchsorted([first_s, last_s])
    lost_s = np.diff(np.r_[0, np.diff(trace.gaps_s).cumsum()][gaps], axis=0)[0]
    steps, unbroken = np.maximum(samples - 1, 1), samples - 1 - (gaps[1] - gaps[0])
    span_s = last_s - first_s
    step_s = np.where(2 * unbroken > steps, (span_s - lost_s) / unbroken.clip(1), span_s / steps)
    changes = np.any([trace.channels[n][1:] != trace.channels[n][:-1] for n in names], axis=0)
    tests = [
        (Reason.NO_FINGER, total(uncovered(trace), ends) > _MOST_UNCOVERED * samples),
        (Reason.GAP, samples < 2),
        (Reason.LOW_FRAME_RATE, step_s > 1 / LOWEST_FRAME_RATE_HZ + 1e-9),
        (Reason.GAP, samples * step_s < (1 - _MOST_MISSING) * length_s),
        (Reason.FLAT, total(changes, lasts) == 0),
    ]
    reasons: list[Reason | None] = [None] * len(starts_s)
    for reason, applies in reversed(tests):
        for index in np.flatnonzero(applies):
            reasons[index] = reason
    return reasons


def may_be_lamp(part: Trace) -> bool:
    """A lamp or screen can beat steadily too, but is seldom deep red."""
    return _redness(_levels(part)) < _FINGER_REDNESS


def explain(part: Trace, name: str) -> Reason:
    """The likeliest cause when no rate is trusted."""
    problem = light_problem(part)
    if problem is not None:
        return problem
    values = part.channels[name]
    seconds = max(1, min(round(part.duration_s), len(values)))
    cuts = np.arange(seconds) * len(values) // seconds
    swings = np.maximum.reduceat(values, cuts) - np.minimum.reduceat(values, cuts)
    if swings.max() > _MOVING_BURST * median(swings)[0] > 0:
        return Reason.MOVING
    if part.is_colour and np.ptp(values) > _MOVING_SWING * _levels(part).max() > 0:
        return Reason.MOVING
    if part.is_colour and _BRIGHT_LEVEL < _levels(part)[0] <= FULL_SCALE + 0.01:
        return Reason.SATURATED
    return Reason.NO_PULSE


def light_problem(part: Trace) -> Reason | None:
    """What the colour of a camera's frames suggests is wrong."""
    if not part.is_colour or not len(part):
        return None
    levels = _levels(part)
    if levels.min() < -1 or levels.max() > FULL_SCALE + 1:
        return None
    if levels.max() < _DARK_LEVEL:
        return Reason.TOO_DARK
    if levels[:2].min() > _BRIGHT_LEVEL or levels[0] > FULL_SCALE - 0.1:
        return Reason.SATURATED
    return Reason.NO_FINGER if _redness(levels) < _GREY_REDNESS else None


def _levels(part: Trace) -> FloatArray:
    return median(np.array([part.channels[name] for name in part.colour_names or ()]))[:, 0]


def _redness(levels: FloatArray) -> float:
    return float(levels[0] / max(levels[1], levels[2], 1e-9))
