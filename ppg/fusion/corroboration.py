"""From a candidate's probability to its confidence, by what other stretches say of its rate."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from ppg.fusion import PART_S
from ppg.fusion.model import Model
from ppg.fusion.ranking import Ranking
from ppg.trace import BoolArray, FloatArray

Neighbours = Sequence[tuple[Ranking, BoolArray]]
"""The windows that end or start at each window's edge, and whether there is one."""

_PROBABILITY_RANGE = (0.02, 0.9995)
"""Keeps one stretch's certainty from outweighing all the others."""
_TREND = 0.06
"""The change of rate from one part to the next, as a share."""
_TEMPERED = ((0, 0.95, 1), (0, 0.95, 0.97))
"""No wave is proof: of clean phone windows that earn 1, about 97 % agree with an oximeter."""


def neighbours_in(ranking: Ranking, apart: int) -> Neighbours:
    """For a run of windows in which those `apart` share no sample."""
    count = len(ranking.rates_bpm)
    sides = np.arange(count) + np.array([[-apart], [apart]])
    return [(ranking.rows(side % count), (side >= 0) & (side < count)) for side in sides]


def predictors(ranking: Ranking, neighbours: Neighbours) -> FloatArray:
    """Window × candidate × predictor."""
    rates_bpm, parts = ranking.rates_bpm, ranking.parts or (ranking,)
    # Neighbours can confirm a window, but not overrule it: the rate may just have changed.
    around = sum(other.support(rates_bpm) * exists[:, None] for other, exists in neighbours)
    columns = (
        _log_odds(ranking.probabilities),
        _support_of(parts, rates_bpm),
        np.max([part.dissent(rates_bpm) for part in parts], axis=0),
        ranking.length_s / PART_S - 1,
        around * ranking.probabilities,
        sum(exists[:, None] for _, exists in neighbours),
    )
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def corroborated(ranking: Ranking, neighbours: Neighbours, model: Model) -> Ranking:
    """The ranking with confidences for probabilities. A rate that was ruled out stays so."""
    confidences = np.interp(model.confidences(predictors(ranking, neighbours)), *_TEMPERED)
    return replace(ranking, probabilities=confidences * (ranking.probabilities > 0))


def _support_of(parts: Sequence[Ranking], rates_bpm: FloatArray) -> FloatArray:
    """The parts' log odds for each rate, taken as steady, rising or falling: whichever fits best.

    Noise fits some trend by chance, so a trend is only as strong as its weakest part.
    """

    def along(trend: float) -> FloatArray:
        shares = 1 + trend * (np.arange(len(parts)) - (len(parts) - 1) / 2)
        return _log_odds([p.support(rates_bpm * s) for p, s in zip(parts, shares, strict=True)])

    return np.max([along(0).mean(0), along(_TREND).min(0), along(-_TREND).min(0)], axis=0)


def _log_odds(probabilities: ArrayLike) -> FloatArray:
    return logit(np.clip(probabilities, *_PROBABILITY_RANGE))
