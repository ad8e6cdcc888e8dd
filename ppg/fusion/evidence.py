"""The features of each candidate rate. None is the rate itself, or depends on gain or colour."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from ppg.dsp.statistics import median
from ppg.fusion import FS_HZ
from ppg.fusion.beat_trains import (
    CYCLE_PHASES,
    BeatTrains,
    cycles_of,
    masked_mean,
    masked_quantile,
    track_beats,
)
from ppg.fusion.mixing import channel_weights
from ppg.fusion.periodicity import FFT_LENGTH, Periodicity, candidate_rates, read_at
from ppg.fusion.slopes import TINY, Slopes, mean_product, slopes_of, unit_variance
from ppg.trace import BoolArray, FloatArray

Features = dict[str, FloatArray]

_BATCH = 96
_UPSIDE_DOWN_SKEW = -0.4
_CYCLE_BLUR = 0.05
"""Smoothing in periods, so that slow and fast pulses are compared at the same level of detail."""
_QUARTERS = 4
_LINE_BAND_BPM = (35.0, 240.0)


@dataclass(frozen=True, eq=False)
class Evidence:
    rates_bpm: FloatArray
    """Segment × candidate."""
    weighed: BoolArray
    """Segment × candidate: which ones have a row of features."""
    features: np.ndarray
    names: tuple[str, ...]


def gather_evidence(segments: FloatArray) -> Evidence:
    """`segments` is segment × channel × sample at `FS_HZ`, rising with each beat."""
    parts = [_gather(segments[i : i + _BATCH]) for i in range(0, len(segments), _BATCH)]
    return Evidence(
        np.concatenate([part.rates_bpm for part in parts]),
        np.concatenate([part.weighed for part in parts]),
        np.concatenate([part.features for part in parts]),
        parts[0].names,
    )


def _gather(segments: FloatArray) -> Evidence:
    slopes = slopes_of(segments)
    channels = Periodicity.of(slopes.levelled)
    rates_bpm, supports, weighed = candidate_rates(channels, slopes.alive)
    owners, tried_bpm = np.nonzero(weighed)[0], rates_bpm[weighed]
    weights = channel_weights(slopes.levelled[owners], tried_bpm)
    levelled, plain, raw = (
        unit_variance(np.einsum("rc,rcs->rs", weights, view[owners]))
        for view in (slopes.levelled, slopes.plain, slopes.raw)
    )
    envelope = np.einsum("rc,rcs->rs", np.abs(weights), slopes.envelope[owners])
    skew = mean_product(levelled**2, levelled)
    upright = np.where(skew < _UPSIDE_DOWN_SKEW, -1, 1).astype(np.float32)[:, None]
    periods = 60 * FS_HZ / tried_bpm
    upstrokes = _blurred(levelled * upright, periods)
    trains = track_beats(upstrokes, periods)
    beat_features, typical_periods, mean_periods = _beat_features(upstrokes, trains, periods)
    by_candidate = {"lead": _lead(supports), **_channel_features(slopes, channels, rates_bpm)}
    features = {
        "duration": np.full(len(periods), segments.shape[-1] / FS_HZ),
        "skew": skew,
        **{name: values[weighed] for name, values in by_candidate.items()},
        **_mix_features(levelled, plain, tried_bpm[:, None]),
        **_line_features(_power(slopes.plain)[owners], tried_bpm[:, None], plain.shape[-1]),
        **_artefact_features(levelled, raw * upright, envelope, trains),
        **_quarter_features(upstrokes, envelope, typical_periods),
        **beat_features,
    }
    rates_bpm[weighed] = 60 * FS_HZ / mean_periods
    table = np.column_stack(list(features.values())).astype(np.float32)
    return Evidence(rates_bpm, weighed, table, tuple(features))


def _lead(supports: FloatArray) -> FloatArray:
    """How far each candidate is ahead of the best other one."""
    return supports - supports[:, [1] + [0] * (supports.shape[1] - 1)]


def _blurred(slopes: FloatArray, periods: FloatArray) -> FloatArray:
    length = slopes.shape[-1]
    size = fft.next_fast_len(length + 16, real=True)
    widths = np.outer(np.pi * _CYCLE_BLUR * periods, fft.rfftfreq(size))
    response = np.exp(-2 * widths**2, dtype=np.float32)
    return unit_variance(fft.irfft(fft.rfft(slopes, size) * response, size)[:, :length])


def _channel_features(slopes: Slopes, channels: Periodicity, rates_bpm: FloatArray) -> Features:
    rates_bpm = rates_bpm[:, None]
    features = {}
    for name, values in (
        ("support", channels.support(rates_bpm)),
        ("amplitude", channels.amplitude(rates_bpm)),
        ("correlation", channels.correlation(rates_bpm)),
    ):
        features[f"{name}_mean"] = masked_mean(values, slopes.alive[..., None])
        features[f"{name}_best"] = np.where(slopes.alive[..., None], values, -1).max(1)
    return features


def _mix_features(levelled: FloatArray, plain: FloatArray, rates_bpm: FloatArray) -> Features:
    mix, unlevelled = Periodicity.of(levelled), Periodicity.of(plain)
    features = {
        "plain_amplitude": unlevelled.amplitude(rates_bpm),
        "plain_correlation": unlevelled.correlation(rates_bpm),
        "mix_strongest": mix.spectrum.max(-1),
    }
    multiples, lags = (1 / 3, 0.5, 2 / 3, 1, 1.5, 2, 3, 4), (1 / 3, 0.5, 1, 1.5, 2, 3)
    features |= _named("mix_amplitude", multiples, mix.amplitude(rates_bpm * multiples))
    return features | _named("mix_correlation", lags, mix.correlation(rates_bpm / lags))


def _named(name: str, numbers: Iterable[float], columns: FloatArray) -> Features:
    return {f"{name}_{n:.2g}": column for n, column in zip(numbers, columns.T, strict=True)}


def _power(plain: FloatArray) -> FloatArray:
    """The channels' joint spectrum, tapered so that a weak line shows beside a strong one."""
    taper = np.hanning(plain.shape[-1]).astype(np.float32)
    power = (np.abs(fft.rfft(plain * taper, FFT_LENGTH)) ** 2).sum(1)
    return power / (power.sum(-1, keepdims=True) + TINY) * FFT_LENGTH / plain.shape[-1]


def _line_features(power: FloatArray, rates_bpm: FloatArray, length: int) -> Features:
    """Steps leave lines that a pulse lacks: the stride at half their rate, and the pulse itself."""
    bin_bpm, lobe_bpm = 60 * FS_HZ / FFT_LENGTH, 1.6 * 60 * FS_HZ / length
    first, last = (round(bpm / bin_bpm) for bpm in _LINE_BAND_BPM)
    band, band_bpm = power[:, first:last], np.arange(first, last) * bin_bpm

    def between(step_bpm: FloatArray) -> FloatArray:
        nearest_bpm = np.maximum(np.round(band_bpm / step_bpm), 1) * step_bpm
        return band * (np.abs(band_bpm - nearest_bpm) > lobe_bpm + 0.02 * band_bpm)

    others, multiples = between(rates_bpm), (0.5, 1, 1.5, 2, 2.5, 3)
    powers = {
        **_named("line", multiples, read_at(power, rates_bpm * multiples / bin_bpm)),
        "other_line": others.max(-1),
        "unrelated_line": between(rates_bpm / 2).max(-1),
        "slower_line": (others * (band_bpm < rates_bpm) * (rates_bpm / band_bpm) ** 2).max(-1),
        "between_lines": others.sum(-1) / np.maximum((others > 0).sum(-1), 1),
        "floor": median(band),
    }
    return {name: np.log(values + 1e-4) for name, values in powers.items()}


def _quarter_features(upstrokes: FloatArray, envelope: FloatArray, periods: FloatArray) -> Features:
    """A run of quick, weak beats spoils part of a segment, as an artefact does, but quietly."""
    rows, length = upstrokes.shape
    ahead = np.arange(length) + periods[:, None]
    ahead = np.where(ahead < length - 1, ahead, ahead - 2 * periods[:, None])
    here, there, loudness = (
        values[:, length % _QUARTERS :].reshape(rows, _QUARTERS, -1)
        for values in (upstrokes, read_at(upstrokes, ahead), np.log(envelope + 0.01))
    )
    correlations, loudness = mean_product(*map(unit_variance, (here, there))), loudness.mean(-1)
    order = np.arange(rows)[:, None], correlations.argsort(-1)
    return {
        **_named("quarter_correlation", range(_QUARTERS), correlations[order]),
        **_named("quarter_loudness", range(_QUARTERS), (loudness - median(loudness))[order]),
    }


def _artefact_features(
    levelled: FloatArray, raw: FloatArray, envelope: FloatArray, trains: BeatTrains
) -> Features:
    loudness = np.log(envelope + 0.01)
    nearest = np.round(trains.positions)
    before, at, after = (read_at(raw, nearest + k) for k in (-1, 0, 1))
    # A step rises within one sample; a pulse takes longer.
    abruptness = np.maximum.reduce([before, at, after]) / (
        np.abs(before) + np.abs(at) + np.abs(after) + TINY
    )
    heights = np.log(np.abs(before + at + after) + 0.05)
    typical_height = masked_quantile(heights, trains.present)[:, None]
    return {
        "loudness_spread": loudness.std(-1),
        "kurtosis": np.log(mean_product(levelled**2, levelled**2) + 1),
        "raw_kurtosis": np.log(mean_product(raw**2, raw**2) + 1),
        "stillness": (np.abs(raw) < 0.15).mean(-1),
        "abruptness": masked_quantile(abruptness, trains.present),
        "height_spread": masked_quantile(np.abs(heights - typical_height), trains.present),
    }


def _beat_features(
    upstrokes: FloatArray, trains: BeatTrains, periods: FloatArray
) -> tuple[Features, FloatArray, FloatArray]:
    """Also returns each train's typical interval and its mean one, in samples."""
    present, paired = trains.present, trains.has_interval
    cycles = cycles_of(upstrokes, trains, periods)
    total = np.einsum("rbp,rb->rp", cycles, present.astype(np.float32))
    template = unit_variance(total)
    # Each beat is compared with the others only, or few beats would look alike by chance.
    matches = mean_product(cycles, unit_variance(total[:, None] - cycles))
    to_next = mean_product(cycles[:, 1:], cycles[:, :-1])
    to_next_but_one = mean_product(cycles[:, 2:], cycles[:, :-2])
    heights = read_at(upstrokes, trains.positions)

    trust = paired * (np.clip(np.minimum(matches[:, 1:], matches[:, :-1]), 0, 1) ** 2 + 0.02)
    intervals = np.where(paired, trains.intervals, periods[:, None])
    typical = masked_quantile(intervals, trust, width=0.25)
    typical = np.where(paired.any(1), typical, periods)
    deviation = np.abs(np.log(intervals / typical[:, None]))
    change = np.abs(np.diff(np.log(intervals), axis=1))
    features = {
        "beat_correlation_mean": masked_mean(matches, present),
        "beat_correlation_to_next": masked_mean(to_next, paired),
        "alternation": masked_mean(to_next_but_one, present[:, 2:]) - masked_mean(to_next, paired),
        "upstroke_mean": masked_mean(heights, present),
        "upstroke_low": masked_quantile(heights, present, 0.15),
        "upstroke_alternation": masked_mean(np.abs(np.diff(heights, axis=1)), paired),
        "irregularity": np.log(masked_mean(deviation, paired) + 0.01),
        "typical_irregularity": np.log(masked_quantile(deviation, paired) + 0.01),
        "interval_change": np.log(masked_mean(change, present[:, 2:]) + 0.01),
        "off_period": np.abs(np.log(typical / periods)),
        "mean_interval": (masked_mean(intervals, paired) / typical - 1) * paired.any(1),
        "worst_interval": (deviation * paired).max(1),
        "steady_share": masked_mean((deviation < 0.08) * trust, paired),
        "second_upstroke": template[:, CYCLE_PHASES > 0.25].max(-1),
    }
    for share in (0.15, 0.5, 0.85):
        mismatch = 1.02 - masked_quantile(matches, present, share)
        features[f"mismatch_{share}"] = np.log(mismatch)
    # A rate is beats over time. The typical interval misses it when the intervals are skewed.
    mean = np.where(paired.any(1), masked_mean(intervals, trust), periods)
    return features | _named("template", CYCLE_PHASES[::2], template[:, ::2]), typical, mean
