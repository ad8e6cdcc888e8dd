"""Fusion's answers on BUT PPG, each from the networks that never saw the record's subject."""

from evaluation.databases.butppg import Record
from evaluation.training.fusion import fold_of
from ppg.estimators.fusion import estimate_trace
from ppg.fusion.model import Model, shipped_model
from ppg.results import Estimate


def held_out_model(subject: int) -> Model:
    return shipped_model().without_fold(fold_of(subject))


def held_out_estimate(record: Record) -> Estimate:
    """The record is judged alone, by the pipeline that users run."""
    return estimate_trace(record.trace, held_out_model(record.subject))
