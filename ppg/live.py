"""The reading shown during a measurement: quick to appear, and quick to vanish."""

from collections import deque
from dataclasses import replace

import numpy as np

from ppg.beats.pulses import find_pulses
from ppg.dsp.channels import choose_channels
from ppg.dsp.resampling import to_signal
from ppg.dsp.waves import filtered_wave
from ppg.estimators import ROUTINE
from ppg.estimators.comparison import for_estimators, with_published_methods
from ppg.fusion import PART_S, SHORTEST_S, TRUST_THRESHOLD, WINDOW_S, guidance
from ppg.fusion.corroboration import Neighbours, corroborated
from ppg.fusion.model import Model, shipped_model
from ppg.fusion.ranking import FusionInput, Ranking
from ppg.fusion.tracking import Tracker
from ppg.fusion.verdict import judge
from ppg.results import LiveReading, Reason, Window
from ppg.trace import MIN_GAP_S, Trace

_SHOWN_S = 12.0
_EARLIEST_S = 4.0
"""A first reading needs this much of a settled finger."""
_PRESENT_S = 1.0
"""The lens is judged on this much of the latest picture."""
_RECENT_S = 2.0
"""The slowest pulse beats once in this time."""
_LEVEL_JUMP = 0.15
"""A change of the light within 0.2 s by this share means that the finger came or went."""
_FADED, _SWAMPED = 0.2, 6.0
"""The recent swing, as a share of the earlier one, outside which the pulse has gone."""
_THERE, _STILL_THERE = 0.5, 0.25
"""What the last 5 s must give to the rate of the last 10 s, to show it and to keep it."""
_SAME_RATE = 0.12
_MOMENT_S = 0.9
"""Two updates ago, even if one came a little early."""


class LiveAnalyzer:
    """Call `update` about twice a second with the trace so far; its last 12 s are used."""

    def __init__(self, channel: str | None = None, model: Model | None = None) -> None:
        self._channel = channel
        self._model = model
        self._tracker = Tracker()
        self._earlier: deque[tuple[float, Ranking]] = deque()
        self._last = _blank(0.0, 0.0, Reason.SETTLING)

    def update(self, trace: Trace) -> LiveReading:
        if len(trace) < 2:
            return LiveReading(_blank(trace.start_s, trace.start_s, Reason.SETTLING))
        recent = trace.between(trace.times_s[-1] - _SHOWN_S, np.inf)
        end_s = trace.start_s + trace.duration_s
        if len(recent) < 2:
            return LiveReading(_blank(recent.start_s, end_s, Reason.GAP))
        settled = recent.between(_settled_s(recent), np.inf)
        choice = choose_channels(settled if len(settled) > 1 else recent, self._channel)
        window = self._last = self._window(recent, settled, end_s, choice.names)

        # Leaving out the finger's arrival keeps its huge step from flattening the plot.
        shown = settled if settled.duration_s > _PRESENT_S else recent
        signal = to_signal(shown, choice.names[:1])
        if window.methods["fusion"] is not None:
            window = with_published_methods([window], for_estimators(signal))[0]
        pulses = find_pulses(shown, [window], self._channel)
        return LiveReading(
            window=window,
            sample_rate_hz=recent.between(end_s - SHORTEST_S, np.inf).sample_rate_hz,
            channel=choice.names[0],
            notes=(*trace.notes, *filter(None, [choice.note])),
            times_s=signal.times_s,
            wave=filtered_wave(signal),
            beats_s=pulses["peak_s"][pulses["is_beat"]],
        )

    def _window(
        self, recent: Trace, settled: Trace, end_s: float, names: tuple[str, ...]
    ) -> Window:
        start_s = max(settled.start_s if len(settled) else end_s, end_s - WINDOW_S)
        present = recent.between(recent.times_s[-1] - _PRESENT_S, np.inf)
        if guidance.uncovered(present).mean() > 0.5:
            return _blank(start_s, end_s, Reason.NO_FINGER)
        if settled.duration_s < _EARLIEST_S:
            return _blank(start_s, end_s, _while_waiting(recent, present))

        model = self._model or shipped_model()
        ranking = FusionInput.of(settled, names).rank([start_s], end_s - start_s, model)
        self._earlier.append((end_s, ranking))
        short = corroborated(_latest(ranking), [], model)
        ranking = corroborated(ranking, self._ending_at(start_s), model)
        if self._prefers_short(ranking, short, end_s):
            ranking, start_s = short, end_s - short.length_s
        held_bpm = self._last.heart_rate_bpm if end_s - self._last.end_s < _RECENT_S else None
        starts_s = np.array([start_s])
        (window,) = judge(settled, starts_s, names, ranking, self._tracker, held_bpm or np.nan)
        if window.heart_rate_bpm is None:
            return window
        part = settled.between(start_s, np.inf)
        rates_bpm = np.array([[window.heart_rate_bpm]])
        support = short.support(rates_bpm, _SAME_RATE).item()
        if support < (_STILL_THERE if held_bpm else _THERE) or _has_just_changed(part, names):
            reason = guidance.light_problem(present) or guidance.explain(part, names[0])
            confidence = min(support, _THERE)
            return replace(window, heart_rate_bpm=None, reason=reason, confidence=confidence)
        return window

    def _prefers_short(self, long: Ranking, short: Ranking, end_s: float) -> bool:
        """The last 5 s lead when they are sure, and the last 10 s are unsure or out of date.

        Amid movement, some 5 s look sure by chance. So the middle of the window must lead up to
        their rate, or they must have been sure of it a moment ago too.
        """
        best = short.probabilities.argmax()
        rate_bpm = short.rates_bpm[:, [best]]

        def support(other: Ranking) -> float:
            return float(other.support(rate_bpm, _SAME_RATE).item())

        if not long.parts or not short.probabilities[0, best] >= TRUST_THRESHOLD > support(long):
            return False
        before = [each for time_s, each in self._earlier if time_s <= end_s - _MOMENT_S][-1:]
        was_sure = any(support(_latest(each)) >= TRUST_THRESHOLD for each in before)
        return was_sure or support(long.parts[1]) >= _THERE

    def _ending_at(self, time_s: float) -> Neighbours:
        """The window that ended within a second before `time_s`, if there was one."""
        while self._earlier[0][0] < time_s - 1:
            self._earlier.popleft()
        return [(each, np.ones(1, bool)) for end_s, each in self._earlier if end_s <= time_s][-1:]


def _latest(ranking: Ranking) -> Ranking:
    """Of the window's last 5 s."""
    return ranking.parts[-1] if ranking.parts else ranking


def _blank(start_s: float, end_s: float, reason: Reason) -> Window:
    return Window(start_s, end_s, None, 0.0, reason, dict.fromkeys(ROUTINE))


def _settled_s(trace: Trace) -> float:
    """The time of the first sample after the latest scene, long gap or jump in the light."""
    disturbed = guidance.uncovered(trace)
    disturbed[:-1] |= np.diff(trace.times_s) > 2 * MIN_GAP_S
    if trace.is_colour:
        colours = np.array(list(trace.channels.values()))
        later = [np.interp(trace.times_s + 0.2, trace.times_s, colour) for colour in colours]
        light, change = colours.sum(axis=0), np.abs(later - colours).sum(axis=0)
        disturbed |= (change > _LEVEL_JUMP * (light + 10)) & (light.min() >= 0)
    first = np.flatnonzero(disturbed).max(initial=-1) + 1
    return float(trace.times_s[first]) if first < len(trace) else np.inf


def _while_waiting(recent: Trace, present: Trace) -> Reason:
    if recent.duration_s > _RECENT_S and recent.sample_rate_hz < guidance.LOWEST_FRAME_RATE_HZ:
        return Reason.LOW_FRAME_RATE
    problem = guidance.light_problem(present)
    if problem is not None and problem is not Reason.SATURATED:
        return problem
    return Reason.MOVING if _settled_s(present) > present.start_s else Reason.SETTLING


def _has_just_changed(part: Trace, names: tuple[str, ...]) -> bool:
    """Whether every channel has faded or been swamped, which a 10 s window is slow to notice."""
    first, split = np.searchsorted(part.times_s, part.times_s[-1] - np.array([PART_S, _RECENT_S]))
    changes = np.abs(np.diff([part.channels[name] for name in names]))
    before, just_before, now = (
        np.quantile(changes[:, span], 0.75, axis=1)
        for span in (slice(split), slice(first, split), slice(split, None))
    )
    # Fading is judged on the last seconds alone, or the end of a movement would pass for it.
    return bool(((now <= _FADED * just_before) | (now >= _SWAMPED * before)).all())
