"""Training examples: real recordings, augmented as other hearts and cameras would give them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d

from evaluation.training.fusion import augmentation
from evaluation.training.fusion.movement import with_steps
from evaluation.training.fusion.recordings import TrainingRecord
from ppg.dsp.channels import MOST_CHANNELS
from ppg.dsp.resampling import resample
from ppg.estimators.common import median_rate_bpm
from ppg.fusion import FS_HZ, TOLERANCE_BPM
from ppg.trace import BoolArray, FloatArray

Hardship = Literal["none", "steps", "rhythm", "change"]

_SITE_SHARES = {"finger": 0.55, "ear": 0.27, "clinical": 0.18}
_STRETCHED = {True: 0.7, False: 0.4}
"""By the expert's label. Movement is no quicker for a quicker heart, so poor records less often."""
_STRETCHED_TO_BPM = {
    "none": (33.0, 220.0),
    "steps": (80.0, 190.0),
    "rhythm": (45.0, 125.0),
    "change": (60.0, 180.0),
}
"""BUT PPG has nothing above 128 bpm. Without stretching, the model would learn to doubt more."""
_SCRAMBLED = 0.1
_FILTERED = {True: 0.35, False: 0.08}
_OTHER_CAMERA = 0.7


@dataclass(frozen=True, eq=False)
class Example:
    subject: int
    segment: FloatArray
    beats_s: FloatArray
    """Empty when the segment holds no pulse."""
    hardship: Hardship = "none"

    def is_right(
        self, rates_bpm: FloatArray, start_s: float = 0, length_s: float = np.inf
    ) -> BoolArray:
        """Near the median rate; the mean for a changing rate; both for a fault of rhythm."""
        beats_s = self.beats_s[(self.beats_s >= start_s) & (self.beats_s < start_s + length_s)]

        def near(rate_bpm: float | None) -> BoolArray:
            return np.abs(rates_bpm - (rate_bpm or np.nan)) < TOLERANCE_BPM

        median_bpm = median_rate_bpm(beats_s)
        mean_bpm = median_bpm and 60 / np.diff(beats_s).mean()
        if self.hardship == "rhythm":
            return near(median_bpm) & near(mean_bpm)
        return near(mean_bpm if self.hardship == "change" else median_bpm)


def draw_examples(
    records: Sequence[TrainingRecord],
    length_s: float,
    count: int,
    rng: np.random.Generator,
    hardship: Hardship = "none",
) -> list[Example]:
    durations_s = np.array([record.duration_s for record in records])
    sites = np.array([record.site for record in records])
    shares = np.array([_SITE_SHARES.get(s, 0) / durations_s[sites == s].sum() for s in sites])
    chances = shares * durations_s / (shares @ durations_s)
    examples: list[Example] = []
    while len(examples) < count:
        chosen = rng.choice(len(records), count - len(examples), p=chances)
        examples += filter(None, (_draw(records[n], length_s, hardship, rng) for n in chosen))
    return examples


def _draw(
    record: TrainingRecord, length_s: float, hardship: Hardship, rng: np.random.Generator
) -> Example | None:
    middle_s = rng.uniform(0, record.duration_s)
    good = record.is_good(middle_s)
    usual_bpm = median_rate_bpm(record.beats_s) if good or hardship == "none" else None
    if usual_bpm is None:
        return None
    inner_s = record.beats_s[(record.beats_s > 0) & (record.beats_s < record.duration_s)]
    old_s = new_s = np.r_[0, inner_s, record.duration_s]
    beats_s, heights = inner_s, None
    if hardship in ("rhythm", "change") or rng.random() < _STRETCHED[good]:
        speeds = np.ones(len(inner_s) + 1)
        if hardship == "rhythm":
            speeds = augmentation.other_rhythm(
                len(speeds), int(inner_s.searchsorted(middle_s)), rng
            )
            # A heart that has less time to fill sends a weaker pulse.
            heights = np.maximum(speeds, 0.8) ** -rng.uniform(0, 3)
        elif hardship == "change":
            speeds = augmentation.changing_rate(old_s, middle_s, rng)
        speeds = speeds * augmentation.log_uniform(rng, *_STRETCHED_TO_BPM[hardship]) / usual_bpm
        old_s, new_s = augmentation.other_heart(old_s, speeds, rng)
        beats_s = new_s[2:-2:2]
    if new_s[-1] < length_s:
        return None
    start_s = np.clip(np.interp(middle_s, old_s, new_s) - length_s / 2, 0, new_s[-1] - length_s)
    inside_s = beats_s[(beats_s >= start_s) & (beats_s < start_s + length_s)] - start_s
    if len(inside_s) < 3:
        return None

    frame_rate_hz = FS_HZ if rng.random() < 0.88 else rng.uniform(10, 25)
    frames_s = np.arange(0, length_s, 1 / frame_rate_hz)
    frames = _frames_at(record, np.interp(start_s + frames_s, new_s, old_s))
    if heights is not None:
        drift = gaussian_filter1d(frames, 0.5 * frame_rate_hz)
        frames = drift + (frames - drift) * np.interp(start_s + frames_s, new_s[1::2], heights)
    if hardship == "none" and rng.random() < _SCRAMBLED:
        frames, inside_s = augmentation.scrambled(frames, frame_rate_hz, rng), np.empty(0)
    elif rng.random() < _FILTERED[good]:
        frames = augmentation.other_filter(frames, frame_rate_hz, rng)
    if hardship == "steps":
        frames = with_steps(frames, frame_rate_hz, rng)
    if rng.random() < _OTHER_CAMERA:
        frames = augmentation.other_camera(frames, rng)
    if frame_rate_hz != FS_HZ:
        frames = resample(frames_s, frames, np.arange(round(length_s * FS_HZ)) / FS_HZ)
    padded = np.pad(frames, ((0, MOST_CHANNELS - len(frames)), (0, 0)))
    return Example(record.subject, padded, inside_s, hardship)


def _frames_at(record: TrainingRecord, times_s: FloatArray) -> FloatArray:
    first = int(times_s[0] * FS_HZ)
    source = record.channels[:, first : int(times_s[-1] * FS_HZ) + 2]
    frames = resample((first + np.arange(source.shape[1])) / FS_HZ, source, times_s)
    return frames - frames.mean(axis=1, keepdims=True)
