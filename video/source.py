"""What every live source provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event

import numpy as np
from numpy.typing import NDArray

from ppg.results import LiveReading


@dataclass(frozen=True, eq=False)
class Frame:
    """One picture, reduced to what the analysis needs."""

    time_s: float
    """On the source's own clock, from any origin."""
    red: float
    green: float
    blue: float
    detail: float
    """On a 16 × 16 grid of cell means of (R + G + B) / 3: the mean distance of the 14 × 14 inner
    cells from the mean of their four neighbours, divided by (the grid's mean + 8)."""
    preview: NDArray[np.uint8] | None = None
    """A small RGB picture, on some frames."""


class Source(ABC):
    """A stream of frames. Constructing one is quick and touches no device."""

    name: str
    """Safe to show, store and export: it holds no password."""
    arrival_timed: bool = False
    notes: tuple[str, ...] = ()
    trouble: str | None = None
    """Set while the source is waiting, stalled or reconnecting; any thread may read it."""
    length_s: float | None = None
    """How long it expects to last, once it knows. Only for showing progress."""

    @abstractmethod
    def frames(self, stop: Event) -> Iterator[Frame]:
        """Open the device and yield frames until it ends or `stop` is set, then release it.

        Raises `InputError` when the device cannot be opened or is lost.
        """

    def show(self, reading: LiveReading) -> None:  # noqa: B027
        """Receive the latest reading. A source with a screen of its own displays it."""
