"""The rate when the pulse changes, is irregular, or the hand moves."""

from pathlib import Path

from evaluation.benchmarks.hard_cases import alarms, changing, live, movement, rhythm
from evaluation.benchmarks.hard_cases.section import Section
from evaluation.databases.locate import MissingData
from evaluation.output.report import Report
from evaluation.scoring.rates import rate_finding, score_table, trial_table
from ppg.progress import Progress, no_progress, part_of

RATES = "Heart rate"
_SECTIONS = (
    changing.section,
    rhythm.section,
    movement.treadmill_section,
    movement.scene_section,
    alarms.section,
    live.section,
)
_SUMMARY = """\
Away from a still, regular pulse, how often is a rate shown, and how often is it then right? \
No person is scored by a model that was fitted to them, but all sets except CapnoBase were in view \
while it was designed."""


def run(data_dir: Path, progress: Progress = no_progress) -> Report:
    sections = []
    for count, section in enumerate(_SECTIONS):
        share = part_of(progress, count / len(_SECTIONS), (count + 1) / len(_SECTIONS))
        try:
            sections.append(section(data_dir, share))
        except MissingData as error:
            sections.append(Section(problems=[str(error)]))
    problems = list(dict.fromkeys(line for each in sections for line in each.problems))
    sets = {name: trials for each in sections for name, trials in each.sets.items() if trials}
    if not sets:
        raise MissingData(" ".join(problems))
    rates = score_table(RATES, sets)
    return Report(
        name="hard_cases",
        title="Hard cases",
        summary="\n\n".join([_SUMMARY, *(each.note for each in sections if each.note)]),
        tables=[rates, *(table for each in sections for table in each.tables)],
        records=trial_table(sets),
        problems=problems,
        credits=list(dict.fromkeys(line for each in sections for line in each.credits)),
        finding=rate_finding(rates, sets),
    )
