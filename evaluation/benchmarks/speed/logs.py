"""How fast sensor logs are analysed: in Python, from the shell, by the folder and by the day."""

import json
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from joblib import cpu_count
from scipy.stats import zscore

from evaluation.benchmarks.speed.child import PROBE, run_python
from evaluation.benchmarks.speed.figure import Figure, best_of, ticker
from evaluation.databases import bidmc
from evaluation.databases.locate import MissingData
from evaluation.databases.physionet import headers
from ppg.analysis import analyze, to_json
from ppg.errors import InputError
from ppg.progress import Progress
from ppg.trace import FloatArray, Trace
from video.simulator import simulated_trace

FS_HZ = 125
_ANALYZE = ("-m", "app", "analyze")
_SHORT_LOG_S = 120
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Pulses:
    """A wave at 125 Hz, which repeats as often as a row needs."""

    wave: FloatArray
    origin: str

    @classmethod
    def load(cls, data_dir: Path) -> "Pulses":
        try:
            paths = [*headers(data_dir, bidmc.DATABASE).values()]
        except MissingData:
            red = simulated_trace(_SHORT_LOG_S, fs_hz=FS_HZ).channels["red"]
            return cls(-zscore(red), "simulated, since BIDMC is absent")
        waves = [zscore(bidmc.read_trace(path).channels["pulse"]) for path in paths]
        return cls(np.concatenate(waves), "BIDMC records end to end")

    def between(self, start_s: float, end_s: float) -> FloatArray:
        return self.wave.take(np.arange(round(start_s * FS_HZ), round(end_s * FS_HZ)), mode="wrap")

    def write(self, path: Path, duration_s: float, progress: Progress, start_s: float = 0) -> str:
        """As a logger would: a time and a whole number on each line."""
        with path.open("w", encoding="ascii") as file:
            file.write("time_ms,ppg\n")
            for from_s in np.arange(0, duration_s, 600):
                progress(0.0, "Writing logs to time")
                wave = self.between(start_s + from_s, start_s + min(from_s + 600, duration_s))
                counts = enumerate((32768 + 2000 * wave).astype(int).tolist(), int(from_s * FS_HZ))
                file.writelines(f"{index * 1000 // FS_HZ},{count}\n" for index, count in counts)
        return str(path)


def whole_analysis(data_dir: Path, duration_s: float, progress: Progress) -> Iterator[Figure]:
    report = ticker(progress, "Timing the whole analysis against NeuroKit2")
    pulses = Pulses.load(data_dir)

    def ours(length_s: float) -> None:
        to_json(analyze(Trace.from_wave(pulses.between(0, length_s), FS_HZ), None, report))

    def neurokit(length_s: float) -> None:
        with warnings.catch_warnings(action="ignore"):
            import neurokit2  # takes seconds

            _, found = neurokit2.ppg_process(pulses.between(0, length_s), FS_HZ)
            neurokit2.hrv_time(found["PPG_Peaks"], FS_HZ)

    for work in (ours, neurokit):
        work(60)  # imports and models
    works = partial(ours, duration_s), partial(neurokit, duration_s)
    ours_s, neurokit_s = best_of(2, *works, clock=time.process_time)
    yield Figure(
        f"analyze and to_json of {duration_s:g} s at {FS_HZ} Hz",
        ours_s / neurokit_s,
        "× ppg_process and hrv_time",
        1.0,
        f"{ours_s:.2f} s against {neurokit_s:.2f} s of processor time; best of 2; {pulses.origin}",
    )


def from_the_shell(data_dir: Path, progress: Progress) -> Iterator[Figure]:
    pulses = Pulses.load(data_dir)
    python = partial(run_python, expected_s=3, progress=progress, label="Timing the command")
    with _scratch() as folder:
        log = pulses.write(folder / "log.csv", _SHORT_LOG_S, progress)
        commands = (*_ANALYZE, log), ("-c", "import neurokit2")
        times_s = [[python(command).elapsed_s for command in commands] for _ in range(_ROUNDS)]
    ours_s, import_s = np.min(times_s, axis=0).tolist()
    yield Figure(
        "From the shell to the answer for a two-minute log",
        ours_s / import_s,
        "× import neurokit2",
        0.7,
        f"{ours_s:.2f} s against {import_s:.2f} s until exit; best of {_ROUNDS}; {pulses.origin}",
    )


def folder_of(
    data_dir: Path, count: int, duration_s: float, progress: Progress
) -> Iterator[Figure]:
    if cpu_count() < 2:
        raise InputError("It needs two cores.")
    pulses = Pulses.load(data_dir)
    with _scratch() as folder:
        for number in range(count):
            pulses.write(folder / f"log{number:02}.csv", duration_s, progress, number * duration_s)
        command = (*_ANALYZE, str(folder), "--json", "--jobs")
        python = partial(run_python, expected_s=30, progress=progress, label="Timing a folder")
        runs = [[python((*command, jobs)) for jobs in "12"] for _ in range(_ROUNDS)]
    one, two = (min(column, key=lambda run: run.elapsed_s) for column in zip(*runs, strict=True))
    if _rates(one.lines) != _rates(two.lines) or len(two.lines) != count:
        raise InputError("Two processes did not give the answers that one gave.")
    yield Figure(
        f"A folder of {count} recordings on 2 cores",
        two.elapsed_s / one.elapsed_s,
        "× one process",
        0.6,
        f"{two.elapsed_s:.1f} s against {one.elapsed_s:.1f} s for `analyze --jobs`, start to exit; "
        f"best of {_ROUNDS}; {duration_s:g} s each; {pulses.origin}",
    )


def day_long(data_dir: Path, hour_s: float, progress: Progress) -> Iterator[Figure]:
    pulses = Pulses.load(data_dir)
    lengths_s = (60, hour_s, 24 * hour_s, hour_s)  # the first loads the libraries
    with _scratch() as folder:
        logs = [pulses.write(folder / f"{n}.csv", s, progress) for n, s in enumerate(lengths_s)]
        result = run_python((*PROBE, "logs", *logs), 120, progress, "Analysing a day's log").answer
    _, before_s, day_s, after_s = result["processor_s"]
    short_s = (before_s + after_s) / 2
    what = f"A log of {24 * hour_s / 3600:g} hours at {FS_HZ} Hz"
    detail = f"the whole process of `analyze --json`; {pulses.origin}"
    yield Figure(f"{what}: peak memory", result["peak_bytes"] / 1e9, "GB", 1, detail)
    detail = f"{day_s:.1f} s against {short_s:.2f} s of processor time, reading included"
    yield Figure(f"{what}: time", day_s / short_s, "× an hour's", 26, detail, digits=1)


def _rates(lines: list[str]) -> list[float | None]:
    return [json.loads(line)["heart_rate_bpm"] for line in lines]


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Path(folder)
