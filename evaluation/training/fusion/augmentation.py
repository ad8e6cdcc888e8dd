"""Ways to make a real recording look like another heart's, or another sensor's."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, sosfilt

from ppg.dsp.channels import MOST_CHANNELS
from ppg.dsp.filters import band_pass
from ppg.trace import FloatArray

_SYSTOLE = 0.6
"""The share of a beat, from its R wave, that holds the pulse's peak and notch."""
_DEEPEST_ARRHYTHMIA = 0.2


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def other_heart(
    edges_s: FloatArray, speeds: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Knots of a time warp, old and new, that plays each beat between `edges_s` at its speed.

    Every second knot is a beat. The heart may follow the breath, and spend a change of rate
    mostly between its pulses.
    """
    lengths_s = np.diff(edges_s)
    new_lengths_s = lengths_s / speeds
    if rng.random() < 0.35:
        phase = 2 * np.pi * (rng.uniform(0.08, 0.3) * new_lengths_s.cumsum() + rng.random())
        depth = rng.uniform(0, _DEEPEST_ARRHYTHMIA) / np.maximum(speeds, 1) ** 2
        new_lengths_s *= 1 + depth * np.sin(phase)
    systole = np.minimum(_SYSTOLE * speeds ** rng.choice([0, rng.uniform(0, 0.7)]), 0.75)
    old, new = (
        np.r_[0, np.c_[lengths * share, lengths * (1 - share)].cumsum()]
        for lengths, share in ((lengths_s, _SYSTOLE), (new_lengths_s, systole))
    )
    return edges_s[0] + old, new


def other_rhythm(count: int, at: int, rng: np.random.Generator) -> FloatArray:
    """The speed of each of `count` beats, with a fault of rhythm near the one `at`."""
    beats = np.arange(count) - at
    first = rng.integers(-6, 5)
    match rng.integers(5):
        case 0:  # pauses
            return np.where(rng.random(count) < 0.2, rng.uniform(0.35, 0.6, count), 1)
        case 1:  # no order at all
            return np.exp(rng.normal(0, rng.uniform(0.1, 0.3), count))
        case 2:  # a run of quick beats
            changed = (beats >= first) & (beats < first + rng.integers(4, 14))
        case _:  # one that starts or ends
            changed = (beats >= first) == (rng.random() < 0.7)
    uneven = np.exp(rng.normal(0, log_uniform(rng, 0.01, 0.2), count))
    return np.where(changed, rng.uniform(1.3, 2.3) * uneven, 1)


def changing_rate(edges_s: FloatArray, at_s: float, rng: np.random.Generator) -> FloatArray:
    """The speed of each beat between `edges_s`, which rises or falls smoothly near `at_s`.

    The rate changes by up to a half within 5 to 25 beats, as on standing up or after a sprint.
    """
    beats = np.arange(len(edges_s) - 1) - edges_s.searchsorted(at_s) + rng.uniform(-6, 6)
    change = rng.choice([-1, 1]) * rng.uniform(0.1, 0.4)
    return np.exp(change / 2 * np.tanh(2 * beats / rng.uniform(5, 25)))


def scrambled(frames: FloatArray, frame_rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """Noise, drift or steps made by shuffling real samples, which destroys their pulse."""
    changes = np.diff(frames, prepend=frames[:, :1])
    together = rng.random() < 0.5
    noise = rng.permutation(changes, axis=1) if together else rng.permuted(changes, axis=1)
    if rng.random() < 0.7:
        noise = noise.argsort(axis=1).argsort(axis=1) - (noise.shape[1] - 1) / 2  # no outliers
    match rng.integers(6):
        case 0:
            return noise
        case 1:
            return noise.cumsum(axis=1)
        case 2:
            return gaussian_filter1d(noise, log_uniform(rng, 0.5, 12), axis=1)
        case 3:
            low_hz = rng.uniform(0.4, 0.9)
            return band_pass(noise, frame_rate_hz, low_hz, low_hz * rng.uniform(3.5, 8))
        case 4:
            steps = rng.random(noise.shape[1]) < log_uniform(rng, 0.01, 0.15)
            return (noise * steps).cumsum(axis=1)
        case _:
            return _staircase(noise, rng)


def _staircase(noise: FloatArray, rng: np.random.Generator) -> FloatArray:
    """A drift in whole levels, whose steps come as evenly as beats."""
    drift = gaussian_filter1d(noise, log_uniform(rng, 15, 150), axis=1).cumsum(axis=1)
    drift += np.linspace(0, rng.normal(0, 3), noise.shape[1]) * np.ptp(drift)
    levels = log_uniform(rng, 4, 40) * drift / (np.ptp(drift) + 1e-12)
    return np.round(levels + rng.random((len(noise), 1))) + log_uniform(rng, 1e-3, 0.1) * (
        noise / (noise.std() + 1e-12) * rng.integers(2)
    )


def other_filter(frames: FloatArray, frame_rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """Sensors filter their wave, which can narrow the pulse or make the dicrotic wave rival it."""
    if rng.random() < 0.3:
        return _narrowed(frames, frame_rate_hz, rng)
    if rng.random() < 0.5:
        delay = max(1, round(rng.uniform(0.25, 0.4) * frame_rate_hz))
        earlier = np.pad(frames, ((0, 0), (delay, 0)), "edge")[:, :-delay]
        frames = frames + rng.uniform(0, 0.5) * earlier
    high_pass = butter(
        rng.integers(1, 3), log_uniform(rng, 0.5, 4), "highpass", fs=frame_rate_hz, output="sos"
    )
    frames = sosfilt(high_pass, frames - frames[:, :1])
    return gaussian_filter1d(frames, rng.uniform(0.005, 0.05) * frame_rate_hz, axis=1)


def _narrowed(frames: FloatArray, frame_rate_hz: float, rng: np.random.Generator) -> FloatArray:
    """Only the peaks stand out, as under a sensor that is pressed hard."""
    drift = gaussian_filter1d(frames, rng.uniform(0.1, 0.3) * frame_rate_hz, axis=1)
    swing = np.quantile(np.abs(frames - drift), 0.8, axis=1, keepdims=True) + 1e-12
    peaks = np.logaddexp(0, 4 * ((frames - drift) / swing - rng.uniform(0, 0.8))) / 4
    return rng.uniform(0, 0.5) * drift + swing * peaks


def other_camera(frames: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Lose channels, add noise, round the levels, or turn the wave over."""
    if len(frames) == 1 and rng.random() < 0.4:
        frames = frames.repeat(MOST_CHANNELS, axis=0)
    elif rng.random() < 0.35:
        frames = rng.permutation(frames)[: rng.integers(1, MOST_CHANNELS)]
    swing = np.median(np.abs(frames[:, 4:] - frames[:, :-4]), axis=1, keepdims=True)
    noise = np.clip(rng.permuted(np.diff(frames, prepend=frames[:, :1]), axis=1), -swing, swing)
    noise *= swing / (noise.std(axis=1, keepdims=True) + 1e-12)
    if len(frames) > 1 and rng.random() < 0.15:
        frames = np.vstack([frames[:-1], noise[-1]])
    if rng.random() < 0.4:
        frames = frames + log_uniform(rng, 0.05, 1.0) * rng.permuted(noise, axis=1)
    if rng.random() < 0.12:
        step = log_uniform(rng, 0.3, 3) * swing + 1e-12
        frames = np.round(frames / step + rng.random()) * step
    return -frames if rng.random() < 0.08 else frames
