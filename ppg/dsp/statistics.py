"""Order statistics of short rows, on which NumPy's own spend most of their time setting up."""

import numpy as np

from ppg.trace import FloatArray


def median(values: FloatArray) -> FloatArray:
    """Along the last axis, which is kept."""
    ordered, length = np.sort(values), values.shape[-1]
    return (ordered[..., (length - 1) // 2, None] + ordered[..., length // 2, None]) / 2


def quantile(values: FloatArray, share: float) -> float:
    """The value of that rank, without interpolation."""
    rank = int(share * len(values))
    return float(np.partition(values, rank)[rank])
