"""A pulse wave that is drawn once, and then slid along.

Having the plot draw it again for each frame cost as much as decoding the camera's pictures.
"""

from itertools import product

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from app.widgets import theme
from app.widgets.plots import Plot, pen
from ppg.trace import FloatArray

_DOT_RADIUS_PX = 3.5
_TRUSTED_WIDTH_PX = 2
_CREST_WITHIN_S = 0.13
"""Beats are timed on a mix of the colours, which peaks a little apart from the one drawn."""


class WaveStrip(QWidget):
    """Covers the inside of `plot`, which only lends its axes."""

    def __init__(self, plot: Plot, span_s: float) -> None:
        super().__init__(plot)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._plot, self._span_s = plot, span_s
        self._end_s = 0.0
        self._picture: QPixmap | None = None
        self.set_wave(np.empty(0), np.empty(0), np.empty(0), (0.0, 1.0))
        plot.view.geometryChanged.connect(self._fit)
        theme.notifier.changed.connect(self._forget_picture)

    def set_wave(
        self,
        times_s: FloatArray,
        wave: FloatArray,
        beats_s: FloatArray | None,
        levels: tuple[float, float],
    ) -> None:
        """`beats_s` is None for a wave that is not trusted. `levels` are its bottom and top."""
        self._times_s, self._beats_s = times_s, beats_s
        self._depths = (levels[1] - wave) / (levels[1] - levels[0])
        self._forget_picture()

    @property
    def trusted(self) -> bool:
        return self._beats_s is not None

    def end_at(self, end_s: float) -> None:
        if end_s != self._end_s:
            self._end_s = end_s
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("surface"))
            if len(self._times_s) > 1:
                self._picture = self._picture or self._draw()
                offset_s = self._times_s[0] - self._end_s + self._span_s
                painter.drawPixmap(round(offset_s * self.width() / self._span_s), 0, self._picture)

    def _draw(self) -> QPixmap:
        ratio = self.devicePixelRatioF()
        xs = (self._times_s - self._times_s[0]) * ratio * self.width() / self._span_s
        ys = np.clip(self._depths, -1, 2) * ratio * self.height()
        picture = QPixmap(int(xs[-1]) + 1, int(ratio * self.height()) + 1)
        picture.fill(theme.colour("surface"))
        with QPainter(picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen("pulse" if self.trusted else "muted"))
            # Qt draws thin lines side by side several times as fast as one wide line.
            line = pg.arrayToQPath(xs, ys)
            width = round(_TRUSTED_WIDTH_PX * ratio) if self.trusted else 1
            for right, down in product(np.arange(width) - (width - 1) / 2, repeat=2):
                painter.drawPath(line.translated(right, down))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour("text"))
            for beat_s in () if self._beats_s is None else self._beats_s:
                near = np.flatnonzero(np.abs(self._times_s - beat_s) <= _CREST_WITHIN_S)
                if len(near) and self._times_s[0] <= beat_s <= self._times_s[-1]:
                    crest, radius_px = near[ys[near].argmin()], _DOT_RADIUS_PX * ratio
                    painter.drawEllipse(QPointF(xs[crest], ys[crest]), radius_px, radius_px)
        picture.setDevicePixelRatio(ratio)
        return picture

    def _fit(self) -> None:
        self.setGeometry(self._plot.view.geometry().toRect().adjusted(1, 0, 0, -1))
        self._forget_picture()

    def _forget_picture(self) -> None:
        self._picture = None
        self.update()
