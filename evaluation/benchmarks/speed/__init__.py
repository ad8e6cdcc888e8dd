"""Speed and memory beside their targets, all measured in one run."""

import math
import os
import platform
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from evaluation.benchmarks.speed import analysis as speed_analysis
from evaluation.benchmarks.speed import logs as speed_logs
from evaluation.benchmarks.speed import video as speed_video
from evaluation.benchmarks.speed import window as speed_window
from evaluation.benchmarks.speed.figure import Figure
from evaluation.output.report import Bars, Cell, Column, Finding, Report, Table
from ppg.errors import InputError
from ppg.progress import Progress, no_progress, part_of
from video.decode import libav

LIVE_VARIABLE = "PULSELENS_LIVE_SECONDS"
DAY_VARIABLE = "PULSELENS_DAY_LOG"
FULL_LIVE_S = 600.0
_EVERYDAY_LIVE_S = 30.0
_HOUR_S = 3600.0
_SHORT_VIDEO_S = 30.0
_FOLDER_RECORDINGS, _RECORDING_S = 40, 480.0

Step = tuple[str, float, Callable[[Progress], Iterator[Figure]]]
"""A name, the seconds that it takes on a small laptop, and the measurement."""


def run(data_dir: Path, progress: Progress = no_progress) -> Report:
    """A row whose data is absent is listed as a problem, and the others are still measured."""
    live_s = _live_seconds()
    steps = _steps(data_dir, live_s)
    figures: list[Figure] = []
    problems = []
    done_s, total_s = 0.0, sum(expected_s for _, expected_s, _ in steps)
    for name, expected_s, measure in steps:
        share = part_of(progress, done_s / total_s, (done_s + expected_s) / total_s)
        done_s += expected_s
        try:
            figures += measure(_never_backwards(share))
        except InputError as error:
            problems.append(f"Not measured: {name}. {error}")
    return _report(figures, problems, live_s)


def _steps(data_dir: Path, live_s: float) -> list[Step]:
    folder = partial(speed_logs.folder_of, data_dir, _FOLDER_RECORDINGS, _RECORDING_S)
    return [
        ("the whole analysis", 25, partial(speed_logs.whole_analysis, data_dir, _HOUR_S)),
        ("fusion against MSPTDfast", 10, partial(speed_analysis.fusion_on_records, data_dir)),
        ("the command's time", 12, partial(speed_logs.from_the_shell, data_dir)),
        ("a folder on 2 cores", 120, folder),
        ("a 24-hour log", 120 if _wants_day() else 0, partial(_day_long, data_dir)),
        ("the first showing of Recording", 12, speed_window.first_showing),
        ("the speed of colour means", 10, partial(speed_video.decoding, data_dir)),
        ("the exactness of colour means", 10, partial(speed_video.exactness, data_dir)),
        ("the live measurement", live_s + 5, partial(speed_window.live, live_s)),
        ("the window's start", 6, speed_window.start),
        ("a longer video", 8, partial(speed_video.longer_video, _SHORT_VIDEO_S)),
        ("a longer analysis", 8, partial(speed_analysis.longer_trace, _HOUR_S / 10)),
        ("zooming", 10, partial(speed_window.zoom, _HOUR_S)),
        ("BUT PPG against NeuroKit2", 30, partial(speed_analysis.published_methods, data_dir)),
    ]


def _wants_day() -> bool:
    return os.environ.get(DAY_VARIABLE, "") not in ("", "0")


def _day_long(data_dir: Path, progress: Progress) -> Iterator[Figure]:
    if not _wants_day():
        raise InputError(f"It takes minutes and 200 MB of disk: set {DAY_VARIABLE}=1 to run it.")
    return speed_logs.day_long(data_dir, _HOUR_S, progress)


def _live_seconds() -> float:
    text = os.environ.get(LIVE_VARIABLE) or str(_EVERYDAY_LIVE_S)
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 1 <= seconds <= _HOUR_S:
        raise InputError(f"{LIVE_VARIABLE} is {text!r}: set it to between 1 and 3600 seconds.")
    return seconds


def _never_backwards(progress: Progress) -> Progress:
    furthest = 0.0

    def report(fraction: float, label: str) -> None:
        nonlocal furthest
        furthest = max(furthest, fraction)
        progress(furthest, label)

    return report


def _finding(figures: list[Figure], unmeasured: int) -> Finding:
    missed = [figure.what for figure in figures if not figure.is_met]
    sentence = f"{len(figures) - len(missed)} of the {len(figures)} figures meet their targets."
    if missed:
        sentence += f" Missed: {'; '.join(missed)}."
    if unmeasured:
        sentence += f" {unmeasured} more did not run."
    limited = [figure for figure in figures if figure.target and not figure.higher_is_better]
    rows = [(figure.what, 100 * figure.value / figure.target) for figure in limited]
    columns = [Column("What"), Column("Share of the limit that is used (%)", 0)]
    return Finding(sentence, Bars("Against the limits", columns, rows))


def _report(figures: list[Figure], problems: list[str], live_s: float) -> Report:
    summary = (
        "Each ratio compares two things timed in turn in this run, by the clock on the wall unless "
        "it says processor time. Other busy programs spoil the figures, most of all those in "
        "milliseconds. The live rows use a simulated webcam, which drops a frame when four are "
        "waiting."
    )
    length = f"{live_s:g} s"
    if live_s < FULL_LIVE_S:
        length += f"; the targets are for 10 minutes, which {LIVE_VARIABLE}={FULL_LIVE_S:g} runs"
    origins = [(figure.what, figure.detail) for figure in figures]
    rows: list[list[Cell]] = [
        [
            figure.what,
            f"{figure.value:.{figure.digits}f} {figure.unit}",
            f"{'at least' if figure.higher_is_better else 'at most'} {figure.target:g}",
            "met" if figure.is_met else "MISSED",
        ]
        for figure in figures
    ]
    return Report(
        name="speed",
        title="Speed",
        summary=summary,
        finding=_finding(figures, len(problems)),
        tables=[
            Table("Speed", ["What", "Measured", "Target", "Verdict"], rows),
            Table("Measurements", ["What", "From"], [*origins, ("Live run", length)], labels=2),
        ],
        records=Table(
            "Figures",
            ["what", Column("value", 5), "unit", "target", "met", "detail"],
            [[f.what, f.value, f.unit, f.target, int(f.is_met), f.detail] for f in figures],
        ),
        parameters={
            "Machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
            "Live duration": f"{live_s:g} s",
            "Video decoder": "FFmpeg, converting some rows" if libav.load() else "OpenCV",
        },
        problems=problems,
    )
