"""Fits the networks that weigh the evidence for each candidate rate."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from evaluation.parallel import parallel_map
from evaluation.training.fusion import FOLDS, fold_of
from evaluation.training.fusion.calibration import fit_calibration
from evaluation.training.fusion.examples import Example, Hardship, draw_examples
from evaluation.training.fusion.recordings import TrainingRecord, load_records
from evaluation.training.model_files import write_model
from ppg.fusion.evidence import gather_evidence
from ppg.fusion.model import MODEL_PATH, Model
from ppg.progress import Progress, part_of
from ppg.trace import BoolArray, FloatArray, IntArray

_LENGTHS_S = (10, 10, 10, 10, 10, 4, 5, 5, 6, 8)
_ROUNDS: tuple[Hardship, ...] = ("none", "none", "none", "none", "steps", "rhythm", "change")
"""Each draws examples of every length."""
_EXAMPLES_PER_DRAW = {"none": 2200, "steps": 2400, "rhythm": 1200, "change": 1500}
_NETWORKS_PER_FOLD = 3
_HIDDEN_LAYERS = (64, 32)
_PENALTY = 0.1
_EPOCHS = 12


@dataclass(frozen=True, eq=False)
class Candidates:
    """One row for each candidate rate of each example."""

    features: FloatArray
    right: BoolArray
    folds: IntArray


def train(data_dir: Path, progress: Progress) -> Path:
    """Rebuild the fusion model from BUT PPG and BIDMC. Returns the file written."""
    records = load_records(data_dir, part_of(progress, 0, 0.05))
    candidates = draw_candidates(records, part_of(progress, 0.05, 0.6))
    seeds = range(FOLDS * _NETWORKS_PER_FOLD)
    fitting = part_of(progress, 0.6, 0.95)
    model = as_model(parallel_map(partial(fit, candidates), seeds, fitting, "Training fusion"))
    calibration = fit_calibration(records, model, part_of(progress, 0.95, 1))
    arrays = replace(model, calibration=calibration).arrays()
    write_model(MODEL_PATH, {name: array.astype(np.float32) for name, array in arrays.items()})
    return MODEL_PATH


def draw_candidates(records: Sequence[TrainingRecord], progress: Progress) -> Candidates:
    seeds = range(len(_ROUNDS) * len(_LENGTHS_S))
    parts = parallel_map(partial(_draw, records), seeds, progress, "Making examples")
    return Candidates(
        np.concatenate([part.features for part in parts]),
        np.concatenate([part.right for part in parts]),
        np.concatenate([part.folds for part in parts]),
    )


def _draw(records: Sequence[TrainingRecord], seed: int) -> Candidates:
    length_s, hardship = _LENGTHS_S[seed % len(_LENGTHS_S)], _ROUNDS[seed // len(_LENGTHS_S)]
    rng = np.random.default_rng(seed)
    examples = draw_examples(records, length_s, _EXAMPLES_PER_DRAW[hardship], rng, hardship)
    evidence = gather_evidence(np.array([example.segment for example in examples]))
    right = np.array(list(map(Example.is_right, examples, evidence.rates_bpm)))
    folds = np.array([fold_of(example.subject) for example in examples])
    return Candidates(
        evidence.features, right[evidence.weighed], folds[evidence.weighed.nonzero()[0]]
    )


def fit(candidates: Candidates, seed: int) -> Pipeline:
    """A network that leaves out the fold `seed % FOLDS`."""
    network = MLPClassifier(
        _HIDDEN_LAYERS, alpha=_PENALTY, batch_size=512, max_iter=_EPOCHS, random_state=seed
    )
    seen = candidates.folds != seed % FOLDS
    # Stopping after a few epochs is deliberate.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return make_pipeline(StandardScaler(), network).fit(
            candidates.features[seen], candidates.right[seen]
        )


def as_model(pipelines: Sequence[Pipeline]) -> Model:
    """The networks as plain arrays, with the scaling in the first layer. Not yet calibrated."""
    layers = []
    for scaler, network in pipelines:
        (first, second, third), biases = network.coefs_, network.intercepts_
        scaled = first / scaler.scale_[:, None]
        layers.append(
            (scaled, biases[0] - scaler.mean_ @ scaled, second, biases[1], third, biases[2])
        )
    stacked = [np.array(arrays, dtype=np.float64) for arrays in zip(*layers, strict=True)]
    stacked.append(np.empty((FOLDS, 0)))
    return Model(*stacked)
