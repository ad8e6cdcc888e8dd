"""Windows in which the rate itself moves, on simulated traces."""

import numpy as np
import pytest

from ppg.fusion.verdict import rate_windows
from tests.support.heartbeats import fingertip, frame_times


@pytest.mark.parametrize("ends_bpm", [(165, 115), (70, 105), (120, 80)])
def test_a_clear_pulse_that_speeds_up_or_slows_down_is_trusted_with_its_mean_rate(ends_bpm):
    times_s = np.arange(-3, 14, 0.01)
    counts = np.interp(times_s, (0, 12), ends_bpm).cumsum() * 0.01 / 60
    beats_s = np.interp(np.arange(1, counts[-1]), counts, times_s)
    windows = rate_windows(fingertip(frame_times(12), beats_s))
    means_bpm = np.interp([5, 6, 7], (0, 12), ends_bpm)
    assert [window.heart_rate_bpm for window in windows] == pytest.approx(means_bpm, abs=2)
