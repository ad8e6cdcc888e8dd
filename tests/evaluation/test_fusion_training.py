from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from evaluation.training.fusion import FOLDS, held_out
from evaluation.training.fusion import networks as training
from evaluation.training.fusion.examples import draw_examples
from evaluation.training.fusion.recordings import TrainingRecord
from ppg.estimators.common import median_rate_bpm
from ppg.fusion.evidence import gather_evidence
from ppg.fusion.model import Model, shipped_model
from ppg.progress import no_progress
from tests.support.heartbeats import fingertip, frame_times, pulse_wave, resting_beats


@pytest.fixture(scope="module")
def recordings():
    """Simulated, to exercise the training; nothing is learned from them that is kept."""
    made = []
    for subject in range(FOLDS):
        beats_s, rng = resting_beats(90, 60 + 5 * subject), np.random.default_rng(subject)
        wave = pulse_wave(frame_times(90), beats_s)
        channels = wave + rng.normal(0, np.linspace(0.01, 2, len(wave)) ** 2, (3, len(wave)))
        made.append(
            TrainingRecord(subject, "finger", channels, beats_s[(beats_s > 0) & (beats_s < 90)])
        )
    return made


@pytest.fixture(scope="module")
def candidates():
    rng = np.random.default_rng(0)
    features = rng.normal(3, 2, (2000, 7))
    return training.Candidates(features, features[:, 0] > 3, rng.integers(FOLDS, size=2000))


def test_the_arrays_predict_what_scikit_learn_predicts(candidates):
    pipelines = [training.fit(candidates, seed) for seed in range(FOLDS)]
    model = training.as_model(pipelines)
    for fold, pipeline in enumerate(pipelines):
        expected = pipeline.predict_proba(candidates.features)[:, 1]
        assert model.without_fold(fold).probabilities(candidates.features) == pytest.approx(
            expected
        )


@pytest.fixture
def train(tmp_path, monkeypatch):
    """The whole of the training, on a few examples."""

    def in_this_process(function, items, *_):
        return [function(item) for item in items]

    def on(recordings):
        monkeypatch.setattr(training, "load_records", lambda *_: recordings)
        return Model.load(training.train(tmp_path, no_progress))

    monkeypatch.setattr(training, "parallel_map", in_this_process)
    monkeypatch.setattr(training, "MODEL_PATH", tmp_path / "fusion.npz")
    monkeypatch.setattr(training, "_EXAMPLES_PER_DRAW", dict.fromkeys(training._ROUNDS, 10))
    return on


@pytest.mark.slow
def test_a_subjects_samples_reach_every_network_but_those_that_score_it(train, recordings):
    altered = [
        replace(r, channels=r.channels[:, ::-1]) if r.subject == 2 else r for r in recordings
    ]
    one, other = train(recordings), train(altered)
    unmoved = [
        np.allclose(*(model.without_fold(fold).weights_2 for model in (one, other)), atol=1e-4)
        for fold in range(FOLDS)
    ]
    assert unmoved == [fold == 2 for fold in range(FOLDS)]


@pytest.mark.parametrize("subject", [100, 107, 134])
def test_a_record_is_scored_by_no_network_that_saw_its_subject(subject, monkeypatch):
    shipped = shipped_model()
    saw_it = np.arange(len(shipped.biases_3)) % FOLDS != subject % FOLDS
    spoiled = replace(shipped, biases_3=shipped.biases_3 - 1000 * saw_it[:, None])
    monkeypatch.setattr(held_out, "shipped_model", lambda: spoiled)
    trace = fingertip(frame_times(10), resting_beats(10))
    own, others = (
        held_out.held_out_estimate(SimpleNamespace(subject=number, trace=trace)).confidence
        for number in (subject, subject + 1)
    )
    assert own > 0.9 and others < 0.1


def test_examples_span_the_rates_and_carry_their_own(recordings):
    clean = [
        TrainingRecord(r.subject, r.site, pulse_wave(frame_times(90), r.beats_s)[None], r.beats_s)
        for r in recordings
    ]
    examples = draw_examples(clean, 10, 200, np.random.default_rng(0))
    true_bpm = np.array([median_rate_bpm(example.beats_s) for example in examples], dtype=float)
    found_bpm = gather_evidence(np.array([example.segment for example in examples])).rates_bpm
    assert np.nanmin(true_bpm) < 40 and np.nanmax(true_bpm) > 200
    errors_bpm = np.abs(found_bpm - true_bpm[:, None]).min(axis=1)
    assert np.mean(errors_bpm[np.isfinite(true_bpm)] < 5) > 0.9


def test_a_changing_example_is_labelled_with_its_mean_rate(recordings):
    examples = draw_examples(recordings, 10, 60, np.random.default_rng(0), "change")
    intervals_s = [np.diff(example.beats_s) for example in examples]
    changes = np.array([each[-3:].mean() / each[:3].mean() for each in intervals_s])
    assert np.mean(changes > 1.1) > 0.2 and np.mean(changes < 0.9) > 0.2
    for example, each in zip(examples, intervals_s, strict=True):
        rates_bpm = 60 / each.mean() + np.array([-6, -4, 4, 6])
        assert example.is_right(rates_bpm).tolist() == [False, True, True, False]


def test_no_feature_depends_on_gain_or_offset(recordings):
    segment = recordings[0].channels[None, :, 300:600]
    plain, moved = gather_evidence(segment), gather_evidence(1e-4 * segment + 7)
    assert moved.features == pytest.approx(plain.features, abs=1e-3)


@pytest.mark.slow
def test_training_writes_a_model_shaped_like_the_shipped_one(train, recordings):
    trained = train(recordings).arrays()
    for name, shipped in shipped_model().arrays().items():
        assert trained[name].shape == shipped.shape
        assert np.isfinite(trained[name]).all()
