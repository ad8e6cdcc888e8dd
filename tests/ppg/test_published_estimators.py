import warnings

import numpy as np
import pytest

from evaluation.databases import butppg, capnobase
from evaluation.scoring import orphanidou
from evaluation.scoring.methods import timed_estimate
from ppg.dsp.filters import band_pass
from ppg.estimators import DRAFT, ESTIMATORS, PUBLISHED, elgendi, quality
from ppg.estimators.comparison import with_published_methods
from ppg.fusion import TRUST_THRESHOLD
from ppg.results import Reason, Window
from ppg.signal import Signal
from ppg.trace import Kind


def simulated(rate_bpm, fs_hz=120, duration_s=10):
    phase = 2 * np.pi * rate_bpm / 60 * np.arange(round(fs_hz * duration_s)) / fs_hz
    return np.sin(phase) + 0.2 * np.sin(2 * phase)


@pytest.fixture(scope="module")
def neurokit2():
    with warnings.catch_warnings(action="ignore"):
        import neurokit2
    return neurokit2


@pytest.fixture(scope="module")
def real_signals(data_dir):
    phone = [record.as_stored for record in butppg.load(data_dir)[0][::40]]
    return phone + [record.signal.between(100, 110) for record in capnobase.load(data_dir)[0][::4]]


@pytest.mark.parametrize("name", PUBLISHED + DRAFT)
@pytest.mark.parametrize("rate_bpm", [45, 72, 120, 185])
def test_a_simulated_pulse_is_read_at_any_gain_and_offset(name, rate_bpm):
    for gain, offset in [(1, 0), (1e-3, 250), (1e200, 0), (1e-200, 0)]:
        signal = Signal.from_wave(offset + gain * simulated(rate_bpm), 120)
        assert ESTIMATORS[name](signal).rate_bpm == pytest.approx(rate_bpm, abs=2)


@pytest.mark.parametrize("name", PUBLISHED + DRAFT)
@pytest.mark.parametrize(
    ("wave", "fs_hz", "reason"),
    [
        (np.full(300, 255.0), 30, Reason.FLAT),
        ([], 30, Reason.TOO_SHORT),
        (simulated(72, 30, 1), 30, Reason.TOO_SHORT),
        (np.r_[simulated(72, 30), np.nan], 30, Reason.GAP),
        (simulated(72, 2, 30), 2, Reason.LOW_FRAME_RATE),
    ],
)
def test_no_estimate_is_a_result_with_a_reason(name, wave, fs_hz, reason):
    signal = Signal.from_wave(wave, fs_hz)
    estimate = ESTIMATORS[name](signal)
    assert (estimate.rate_bpm, estimate.reason) == (None, reason)
    assert quality.good_probability(signal) is None


@pytest.mark.slow
def test_any_finite_input_gives_a_rate_or_a_reason():
    random = np.random.default_rng(0)
    for _ in range(60):
        fs_hz = random.choice([4, 7.5, 15, 29.97, 250])
        noise = random.normal(size=round(fs_hz * random.uniform(2.2, 12)))
        for wave in (noise, noise.cumsum(), 1.0 * (noise > 2), np.arange(len(noise))):
            signal = Signal.from_wave(wave, fs_hz)
            for name in PUBLISHED + DRAFT:
                estimate = ESTIMATORS[name](signal)
                assert estimate.reason or 0 < estimate.rate_bpm < np.inf
            assert 0 <= (quality.good_probability(signal) or 0) <= 1


@pytest.mark.parametrize("name", ["elgendi", "peaks", *DRAFT])
def test_beats_reach_the_tail_and_lie_on_the_signals_own_axis(name):
    signal = Signal(simulated(60, duration_s=12)[np.newaxis], 120, start_s=100)
    beats_s = ESTIMATORS[name](signal).beats_s
    np.testing.assert_allclose(beats_s[-10:], 102.2 + np.arange(10), atol=0.05)


def assert_a_batch_equals_one_window_at_a_time(signal):
    starts_s = signal.start_s + np.arange(0, signal.duration_s - 9.99)
    windows = [Window(start_s, start_s + 10, None, 0, None) for start_s in starts_s]
    for window in with_published_methods(windows, signal):
        part = signal.between(window.start_s, window.end_s)
        for name in PUBLISHED:
            assert window.methods[name] == pytest.approx(ESTIMATORS[name](part).rate_bpm, abs=0.005)
        assert window.classifier_quality == pytest.approx(quality.good_probability(part))


def test_a_batch_copes_with_flat_windows_and_unequal_lengths():
    noise = np.random.default_rng(0).normal(0, 0.5, 3000)
    wave = np.r_[simulated(72, 99.97, 31)[:3000] + noise, np.zeros(1300), noise[:900]]
    assert_a_batch_equals_one_window_at_a_time(Signal.from_wave(wave, 99.97))


@pytest.mark.slow
def test_a_batch_equals_one_window_at_a_time_on_real_records(data_dir):
    for record in capnobase.load(data_dir)[0][::6]:
        assert_a_batch_equals_one_window_at_a_time(record.signal.between(100, 160))
    phones = [record.as_stored.wave for record in butppg.load(data_dir)[0][::200]]
    assert_a_batch_equals_one_window_at_a_time(Signal.from_wave(np.concatenate(phones), 30))


def test_fusion_doubts_three_rows_of_light_that_may_be_a_lamp():
    flicker = 1 + 0.02 * np.sin(2 * np.pi * 1.3 * np.arange(900) / 30)
    noise = np.random.default_rng(0).normal(0, 0.2, (3, 900))
    lamp = Signal(np.outer([180, 180, 170], flicker) + noise, 30, Kind.INTENSITY)
    assert ESTIMATORS["fusion"](lamp).confidence < TRUST_THRESHOLD


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_elgendi_finds_the_peaks_that_neurokit2_finds(neurokit2, real_signals):
    compared = 0
    for signal in real_signals:
        wave = band_pass(signal.wave, signal.fs_hz, *elgendi.BAND_HZ, order=2)
        try:
            theirs = neurokit2.ppg_findpeaks(wave, round(signal.fs_hz))["PPG_Peaks"]
        except IndexError:
            theirs = []
        np.testing.assert_array_equal(elgendi.find_peaks(wave, signal.fs_hz), theirs)
        compared += len(theirs)
    assert compared > 800


def test_elgendi_finds_the_same_peaks_in_a_wave_that_it_takes_in_pieces(monkeypatch):
    wave = simulated(72, duration_s=60) + np.random.default_rng(0).normal(0, 0.5, 7200)
    wave = band_pass(wave, 120, *elgendi.BAND_HZ, order=2)
    whole = elgendi.find_peaks(wave, 120)
    monkeypatch.setattr(elgendi, "_PIECE", 137)
    assert len(whole) > 60
    np.testing.assert_array_equal(elgendi.find_peaks(wave, 120), whole)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_o_sqi_equals_neurokit2s_template_match(neurokit2, real_signals):
    compared = 0
    for signal in real_signals:
        if (ours := orphanidou.template_correlation(signal)) is not None:
            wave = band_pass(quality.standard_wave(signal), 30, *elgendi.BAND_HZ, order=2)
            peaks = elgendi.find_peaks(wave, 30)
            theirs = neurokit2.ppg_quality(wave, peaks, 30, method="templatematch")
            assert ours == pytest.approx(np.mean(theirs), abs=1e-6)
            compared += 1
    assert compared > 90


@pytest.mark.filterwarnings("ignore")
def test_the_neurokit2_row_is_that_librarys_default_pipeline(neurokit2, real_signals):
    for signal in (*real_signals[:3], real_signals[-1]):
        table, _ = neurokit2.ppg_process(signal.wave, round(signal.fs_hz))
        estimate, _ = timed_estimate("neurokit2", signal)
        assert estimate.rate_bpm == pytest.approx(table["PPG_Rate"].mean())
