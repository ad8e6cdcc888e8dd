"""How soon the live reading appears when a finger settles, and vanishes when it lifts."""

from dataclasses import dataclass

import numpy as np

from ppg.fusion.model import Model
from ppg.live import LiveAnalyzer
from ppg.results import Window
from ppg.trace import FloatArray, Trace

UPDATE_S = 0.5
_ROOM_S = 2.0
_AFTER_S = 6.0
_ROOM_COLOUR = np.array([[120.0], [112.0], [104.0]])


@dataclass(frozen=True)
class LiveTiming:
    first_reading_s: float | None
    """After the finger settled; None if no reading came."""
    blank_s: float
    """After the finger lifted."""
    blinks: int
    """How often the number went while the finger was there."""
    windows: tuple[Window, ...]
    """Of each update while it was there."""


def between_rooms(finger: Trace) -> Trace:
    """A real trace between two simulated views of a room, with the finger settling at 0 s.

    It has no picture detail, so the finger's coming and going must be told from colour alone.
    """
    step_s = 1 / finger.sample_rate_hz
    times_s = finger.times_s - finger.start_s
    before_s = np.arange(-_ROOM_S, -step_s / 2, step_s)
    after_s = finger.duration_s + np.arange(0, _AFTER_S, step_s)
    colours = np.array(list(finger.channels.values()))
    before, after = (_room(len(side_s))[: len(colours)] for side_s in (before_s, after_s))
    values = np.hstack([before, colours, after])
    channels = dict(zip(finger.channels, values, strict=True))
    return Trace(np.r_[before_s, times_s, after_s], channels, source=finger.source)


def live_timing(finger: Trace, model: Model | None = None) -> LiveTiming:
    """Play a trace to the live analyser."""
    trace, analyzer = between_rooms(finger), LiveAnalyzer(model=model)
    # The worst phase: an update comes just before each whole second of finger is in.
    moments_s = np.arange(UPDATE_S - 0.1, trace.times_s[-1], UPDATE_S)
    windows = [analyzer.update(trace.between(-np.inf, moment_s)).window for moment_s in moments_s]
    shown = np.array([window.heart_rate_bpm is not None for window in windows])
    count = np.count_nonzero(moments_s <= finger.duration_s)
    blinks = int(np.count_nonzero(shown[: count - 1] & ~shown[1:count]))
    shown_s = moments_s[shown].tolist()
    blank_s = max(0.0, shown_s[-1] + UPDATE_S - finger.duration_s) if shown_s else 0.0
    return LiveTiming(min(shown_s, default=None), blank_s, blinks, tuple(windows[:count]))


def _room(frames: int) -> FloatArray:
    return _ROOM_COLOUR + np.random.default_rng(frames).normal(0, 0.3, (3, frames))
