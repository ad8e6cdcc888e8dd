"""The stretches of phone traces that are played to the live analyser."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import numpy as np

from evaluation.benchmarks.hard_cases.phone_traces import PhoneTrace, with_reference
from evaluation.databases import butppg, phones
from evaluation.output.report import RecordRef
from evaluation.training.fusion.recordings import BUTPPG_SUBJECTS, joined
from ppg.errors import InputError
from ppg.fusion import FS_HZ
from ppg.trace import COLOUR_CHANNELS, Trace

AT_REST, FURTHER, DISTURBED = "Welltory and UW", "Further traces", "BUT PPG fingers"
LENGTH_S = 30.0
MOST_OF_A_TRACE, MOST_OF_A_SUBJECT = 3, 6
_RECORDS_IN_A_STRETCH = 3


@dataclass(frozen=True, eq=False)
class Stretch:
    group: str
    subject: str
    trace: Trace
    phone: PhoneTrace | None = None
    """Holds the reference, where there is one."""
    ref: RecordRef | None = None


def load(data_dir: Path) -> tuple[list[Stretch], list[str], list[str]]:
    """The stretches, the credits, and a line for each set or record that cannot be read."""
    found, credits, problems = with_reference(data_dir)
    stretches = []
    for phone in found:
        for part in _parts(phone.trace):
            ref = RecordRef(phone.database, phone.subject, round(part.start_s, 1), LENGTH_S)
            stretches.append(Stretch(AT_REST, phone.subject, part, phone, ref))
    try:
        further = phones.load(data_dir).items()
        stretches += [Stretch(FURTHER, name, p) for name, trace in further for p in _parts(trace)]
        credits.append(phones.DATABASE.credit)
    except InputError as error:
        problems.append(str(error))
    try:
        records, unreadable = butppg.load(data_dir)
        stretches += _disturbed(records)
        problems += unreadable
        credits.append(butppg.DATABASE.credit)
    except InputError as error:
        problems.append(str(error))
    return stretches, credits, problems


def _parts(trace: Trace) -> list[Trace]:
    count = np.clip(trace.duration_s // LENGTH_S, 1, MOST_OF_A_TRACE)
    starts_s = trace.start_s + LENGTH_S * np.arange(count)
    return [trace.between(start_s, start_s + LENGTH_S) for start_s in starts_s]


def _disturbed(records: Sequence[butppg.Record]) -> Iterator[Stretch]:
    """Evenly spaced among each subject's, whatever their quality."""
    fingers = (r for r in records if r.site == "finger" and r.subject in BUTPPG_SUBJECTS)
    for _, own in groupby(fingers, key=lambda record: record.subject):
        found = list(_unbroken(list(own)))
        count = min(MOST_OF_A_SUBJECT, len(found))
        yield from (found[n * len(found) // count] for n in range(count))


def _unbroken(records: Sequence[butppg.Record]) -> Iterator[Stretch]:
    for last in range(_RECORDS_IN_A_STRETCH, len(records) + 1, _RECORDS_IN_A_STRETCH):
        parts = records[last - _RECORDS_IN_A_STRETCH : last]
        run, *others = joined(parts)
        if others:
            continue
        times_s, subject = np.arange(run.channels.shape[1]) / FS_HZ, str(run.subject)
        trace = Trace(times_s, dict(zip(COLOUR_CHANNELS, -run.channels, strict=True)))
        counts = np.arange(len(run.beats_s), dtype=float)
        phone = PhoneTrace(butppg.DATABASE.name, subject, trace, run.beats_s, counts)
        yield Stretch(DISTURBED, subject, trace, phone, parts[0].ref)
