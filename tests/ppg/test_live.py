"""The live reading on simulated traces."""

from dataclasses import replace

import numpy as np
import pytest

from evaluation.benchmarks.fusion.live_timing import live_timing
from ppg.live import LiveAnalyzer
from ppg.results import Reason
from tests.support.heartbeats import beat_times, fingertip, frame_times
from video.simulator import simulated_trace


def played(trace):
    analyzer = LiveAnalyzer()
    moments_s = np.arange(0.5, trace.duration_s, 0.5)
    return {time_s: analyzer.update(trace.between(0, time_s)).window for time_s in moments_s}


@pytest.mark.slow
@pytest.mark.parametrize("rate_bpm", [55, 72, 150])
def test_a_reading_comes_within_six_seconds_and_goes_within_three(rate_bpm):
    timing = live_timing(simulated_trace(14, rate_bpm))
    assert 4 <= timing.first_reading_s <= 6
    assert timing.blank_s <= 3


@pytest.mark.parametrize("noise", [0.02, 4], ids=["faded", "swamped"])
def test_a_pulse_that_stops_under_the_same_light_is_blanked_within_three_seconds(noise):
    trace, rng = simulated_trace(22), np.random.default_rng(0)
    channels = {
        name: np.where(trace.times_s < 15, values, rng.normal(values.mean(), noise, len(trace)))
        for name, values in trace.channels.items()
    }
    windows = played(replace(trace, channels=channels))
    assert windows[2].reason is Reason.SETTLING
    assert windows[15].heart_rate_bpm == pytest.approx(72, abs=3)
    assert not any(window.heart_rate_bpm for time_s, window in windows.items() if time_s >= 18)


@pytest.mark.slow
def test_a_new_rate_is_shown_within_seven_seconds():
    slow_s, quick_s = beat_times(15, 65), 15 + beat_times(12, 110)
    windows = played(
        fingertip(frame_times(27), np.r_[slow_s[slow_s < 15], quick_s[quick_s > 15.3]])
    )
    later = [window.heart_rate_bpm for time_s, window in windows.items() if time_s >= 22]
    assert later == pytest.approx([110] * len(later), abs=3)


def test_after_noise_the_number_waits_until_it_is_confirmed_and_then_stays():
    trace, rng = fingertip(frame_times(20), beat_times(20, 80)), np.random.default_rng(0)
    channels = {
        name: values + (trace.times_s < 10) * rng.normal(0, 0.02 * values.mean(), len(trace))
        for name, values in trace.channels.items()
    }
    windows = played(replace(trace, channels=channels))
    assert not any(window.heart_rate_bpm for time_s, window in windows.items() if time_s < 15)
    later = [window.heart_rate_bpm for time_s, window in windows.items() if time_s >= 16]
    assert later == pytest.approx([80] * len(later), abs=3)
