"""Floors on the real recordings of changing, irregular and moving pulses."""

import pytest

from evaluation.benchmarks import run_benchmark
from evaluation.benchmarks.hard_cases import RATES, alarms, changing, live, movement, rhythm
from evaluation.databases.locate import MissingData
from tests.support.reports import rows

FIBRILLATION = "MIMIC minutes in atrial fibrillation"


@pytest.fixture(scope="module")
def report(data_dir):
    return run_benchmark("hard_cases", data_dir)


def test_without_any_data_it_says_how_to_get_it(tmp_path):
    with pytest.raises(MissingData, match="spc2015"):
        run_benchmark("hard_cases", tmp_path)


@pytest.mark.slow
class TestOnRealRecordings:
    @pytest.mark.parametrize(
        ("name", "shown", "right"),
        [
            (changing.STAND_UP, 100, 100),
            (changing.RECOVERY, 100, 88),
            (changing.SLOW, 80, 100),
            (FIBRILLATION, 60, 95),
            ("SPC 2015, with motion", 25, 93),
            ("SPC 2015, without motion", 15, 80),
            ("BAMI, with motion", 25, 93),
            ("BAMI, without motion", 15, 80),
            (alarms.ALONE, 10, 85),
            (alarms.IN_CONTEXT, 10, 80),
            (live.READINGS[live.AT_REST], 70, 97),
            (live.READINGS[live.DISTURBED], 25, 95),
        ],
    )
    def test_what_is_shown_is_right(self, report, name, shown, right):
        row = rows(report, RATES)[name]
        assert row["Shown (%)"].value >= shown
        assert row["Shown: within 5 bpm (%)"].value >= right

    def test_the_confidence_is_near_the_share_that_is_right(self, report):
        for name, row in rows(report, RATES).items():
            gap = row["Shown: mean confidence (%)"].value - row["Shown: within 5 bpm (%)"].value
            # The model card names these as too confident.
            known = name in (changing.RECOVERY, alarms.IN_CONTEXT)
            assert abs(gap) <= (12 if known else 5), name

    def test_a_changing_rate_is_right_for_its_trusted_time_and_has_a_range(self, report):
        for name in (changing.STAND_UP, changing.RECOVERY):
            row = rows(report, changing.TABLE)[name]
            assert row["Right for the trusted time"] == row["With a range"] == row["Traces"]
            assert row["Trusted windows (%)"] >= 80

    def test_fibrillation_is_flagged_and_a_regular_pulse_is_not(self, report):
        sets = rows(report, rhythm.TABLE)
        assert sets[FIBRILLATION]["Irregular (%)"].value >= 90
        assert sets[FIBRILLATION]["Given HRV (%)"].value <= 5
        for name in ("MIMIC minutes not in it", "CapnoBase minutes", "Welltory recordings"):
            assert sets[name]["Irregular (%)"].value <= 3
            assert sets[name]["Given HRV (%)"].value >= 90

    def test_no_scene_gets_a_rate(self, report):
        assert [r["Windows with a rate"] for r in rows(report, movement.SCENES).values()] == [0] * 6

    def test_the_live_number_comes_soon_and_holds(self, report):
        row = rows(report, live.TABLE)[live.EVERY_TRACE_AT_REST]
        assert row["Read within 6 s (%)"].value >= 70
        assert row["Blinks in 30 s"].value <= 0.5
