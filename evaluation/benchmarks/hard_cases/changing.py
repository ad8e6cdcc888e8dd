"""A rate that moves: real phone traces, played at a changing speed."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from evaluation.benchmarks.fusion.stress import FS_HZ, sampled_at
from evaluation.benchmarks.fusion.trials import analysis_trial
from evaluation.benchmarks.hard_cases.phone_traces import PhoneTrace, with_reference
from evaluation.benchmarks.hard_cases.section import Section
from evaluation.output.report import Cell, Column, Table
from evaluation.parallel import parallel_map
from evaluation.scoring.rates import Trial, is_right
from ppg.analysis import Analysis, analyze
from ppg.progress import Progress
from ppg.trace import FloatArray

TABLE = "Changing rate"
STAND_UP, RECOVERY = "Simulated stand-up, 65 to 100 bpm", "Simulated recovery, 150 to 95 bpm"
SLOW = "Simulated steady 40 bpm"
_COURSES: Mapping[str, Callable[[FloatArray], FloatArray]] = {
    STAND_UP: lambda share: np.interp(share, (0.45, 0.65), (65, 100)),
    RECOVERY: lambda share: 87 + 63 * np.exp(-2.06 * share),
    SLOW: lambda share: np.full(len(share), 40.0),
}
"""The rate in bpm at each share of the recording."""
_LONGEST_S = 60.0
_NOTE = f"""The simulated rates are real phone traces played faster or slower for up to \
{_LONGEST_S:g} s, against the mean of the rate aimed at. They hold none of the movement of real \
standing or exercise. A result stands only for its trusted time, so it is also set against the \
reference over that time alone."""


class _Answer(NamedTuple):
    trial: Trial
    is_right_for_its_time: bool
    range_bpm: tuple[float, float] | None
    trusted_share: float


def section(data_dir: Path, progress: Progress) -> Section:
    found, credits, problems = with_reference(data_dir)
    sets, rows = {}, list[list[Cell]]()
    answers = parallel_map(_answers, found, progress, "Changing the rate")
    for name, course in zip(_COURSES, zip(*answers, strict=True), strict=True):
        sets[name] = [answer.trial for answer in course]
        ranges = [answer.range_bpm for answer in course if answer.range_bpm]
        right = sum(answer.is_right_for_its_time for answer in course)
        medians: list[Cell] = np.median(ranges, axis=0).tolist() if ranges else [None, None]
        trusted = 100 * float(np.mean([answer.trusted_share for answer in course]))
        rows.append([name, len(course), trusted, right, len(ranges), *medians])
    ends = [Column(f"Median {end} end (bpm)", 1) for end in ("low", "high")]
    share = Column("Trusted windows (%)", 1)
    header: list[Column | str] = ["Set", "Traces", share, "Right for the trusted time"]
    table = Table(TABLE, [*header, "With a range", *ends], rows)
    return Section(sets, _NOTE, [table], credits, problems)


def _answers(phone: PhoneTrace) -> list[_Answer]:
    trace, answers = phone.trace, []
    for course in _COURSES.values():
        mean_bpm = float(course(np.linspace(0, 1, 1001)).mean())
        length_s = min(_LONGEST_S, 0.98 * trace.duration_s * phone.mean_bpm / mean_bpm)
        rates_bpm = course(np.linspace(0, 1, round(length_s * FS_HZ)))
        played_s = rates_bpm.cumsum() / FS_HZ
        # The heart's own rate over the part that is played, which may not be that of the whole.
        own_bpm = phone.reference_bpm(trace.start_s, trace.start_s + played_s[-1] / phone.mean_bpm)
        analysis = analyze(sampled_at(trace, played_s / phone.mean_bpm))
        reference_bpm = mean_bpm * own_bpm / phone.mean_bpm
        trial = analysis_trial(analysis, phone.subject, reference_bpm)
        counts = np.interp(trace.start_s + played_s / phone.mean_bpm, phone.times_s, phone.counts)
        right = _is_right_for_its_time(analysis, 60 * FS_HZ * np.gradient(counts))
        answers.append(_Answer(trial, right, analysis.rate_range_bpm, analysis.trusted_share))
    return answers


def _is_right_for_its_time(analysis: Analysis, references_bpm: FloatArray) -> bool:
    """There is a reference for each frame, which is 0 where the strap or oximeter gave none."""
    if analysis.heart_rate_bpm is None:
        return False
    trusted = np.zeros(len(references_bpm), bool)
    for window in analysis.windows:
        trusted[round(window.start_s * FS_HZ) : round(window.end_s * FS_HZ)] |= not window.reason
    reference_bpm = references_bpm[trusted & (references_bpm > 0)].mean()
    return bool(is_right(analysis.heart_rate_bpm - reference_bpm))
