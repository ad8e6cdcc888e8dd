"""The number shown during a measurement: how soon it comes, how it holds, and if it is right."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from evaluation.benchmarks.fusion.live_timing import UPDATE_S, LiveTiming, live_timing
from evaluation.benchmarks.fusion.trials import window_trial
from evaluation.benchmarks.hard_cases import live_stretches
from evaluation.benchmarks.hard_cases.live_stretches import (
    AT_REST,
    DISTURBED,
    FURTHER,
    LENGTH_S,
    MOST_OF_A_SUBJECT,
    MOST_OF_A_TRACE,
    Stretch,
)
from evaluation.benchmarks.hard_cases.section import Section
from evaluation.output.report import Cell, Column, Table
from evaluation.parallel import parallel_map
from evaluation.scoring.metrics import INTERVAL_NOTE, ratio_interval
from evaluation.scoring.rates import Trial
from evaluation.training.fusion.held_out import held_out_model
from ppg.progress import Progress

TABLE = "Live"
READINGS = {group: f"Live readings on {group}" for group in (AT_REST, DISTURBED)}
EVERY_TRACE_AT_REST = "Both of these"
_ROWS = {
    AT_REST: (AT_REST,),
    FURTHER: (FURTHER,),
    EVERY_TRACE_AT_REST: (AT_REST, FURTHER),
    DISTURBED: (DISTURBED,),
}
_IN_TIME_S = 6.0
_NOTE = f"""The live readings come from up to {MOST_OF_A_TRACE} stretches of {LENGTH_S:g} s of \
each phone trace, played to the live analyser with an update every {UPDATE_S:g} s. Each is scored \
against the reference over its own seconds. Welltory's strap has no clock, so it is aligned by its \
intervals. BUT PPG's people also move, talk and cough. Up to {MOST_OF_A_SUBJECT} evenly spaced \
stretches are taken from each of its subjects 100–141 whose finger records join up, and are scored \
by the networks that never saw that subject."""
_TABLE_NOTE = f"""A blink is a number that goes while the finger is still there. The further \
traces have no reference, so they count here only. {INTERVAL_NOTE}"""


def section(data_dir: Path, progress: Progress) -> Section:
    stretches, credits, problems = live_stretches.load(data_dir)
    timings = parallel_map(_play, stretches, progress, "Playing live")
    played = list(zip(stretches, timings, strict=True))
    sets: dict[str, list[Trial]] = defaultdict(list)
    for stretch, timing in played:
        for trial in _trials(stretch, timing):
            sets[READINGS[stretch.group]].append(trial)
    rows: list[list[Cell]] = [
        [name, *_figures(chosen)]
        for name, groups in _ROWS.items()
        if (chosen := [pair for pair in played if pair[0].group in groups])
    ]
    figures = [Column(f"Read within {_IN_TIME_S:g} s (%)", 1), Column(f"Blinks in {LENGTH_S:g} s")]
    table = Table(TABLE, ["Set", "Stretches", *figures], rows, _TABLE_NOTE)
    return Section(sets, _NOTE, [table], credits, problems)


def _play(stretch: Stretch) -> LiveTiming:
    model = held_out_model(int(stretch.subject)) if stretch.group == DISTURBED else None
    return live_timing(stretch.trace, model)


def _trials(stretch: Stretch, timing: LiveTiming) -> Iterator[Trial]:
    if stretch.phone is None or stretch.ref is None:
        return
    for window in timing.windows:
        start_s, end_s = stretch.trace.start_s + np.array([max(window.start_s, 0), window.end_s])
        reference_bpm = stretch.phone.reference_bpm(min(start_s, end_s - 1), end_s)
        yield window_trial(window, stretch.subject, reference_bpm, stretch.ref)


def _figures(played: Sequence[tuple[Stretch, LiveTiming]]) -> list[Cell]:
    subjects = [stretch.subject for stretch, _ in played]
    lengths = [stretch.trace.duration_s / LENGTH_S for stretch, _ in played]
    in_time = [100 * ((timing.first_reading_s or np.inf) <= _IN_TIME_S) for _, timing in played]
    return [
        len(played),
        ratio_interval(in_time, np.ones(len(played)), subjects),
        ratio_interval([timing.blinks for _, timing in played], lengths, subjects),
    ]
