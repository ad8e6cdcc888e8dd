"""Cutting an MJPEG byte stream into pictures.

Cameras get boundaries and lengths wrong in many ways, so this follows the JPEG markers instead.
"""

import re
import struct

from ppg.errors import InputError
from video import limits

MAX_PICTURE_BYTES = 32 * 2**20

_START = b"\xff\xd8\xff"
_START_CODE, _END_CODE = 0xD8, 0xD9
_SIZE_CODES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_MARKER = re.compile(rb"\xff[^\x00\xff\xd0-\xd7]")
_STAMP = re.compile(rb"^x-timestamp:[ \t]*(\d{1,12}(?:\.\d+)?)[ \t]*\r?$", re.I | re.M)
_HEADER_BYTES = 2048


class JpegSplitter:
    def __init__(self) -> None:
        self._buffer = bytearray()
        self._start: int | None = None
        self._position = 0

    def feed(self, data: bytes) -> list[tuple[bytes, float | None]]:
        """The pictures that `data` completes, each with its part's X-Timestamp in seconds."""
        self._buffer += data
        pictures = []
        while (end := self._find_end()) is not None:
            start = self._start or 0
            stamps = _STAMP.findall(self._buffer[max(0, start - _HEADER_BYTES) : start])
            pictures.append((bytes(self._buffer[start:end]), float(stamps[-1]) if stamps else None))
            del self._buffer[:end]
            self._start = None
        if len(self._buffer) > MAX_PICTURE_BYTES:
            raise InputError("The stream's pictures are too large. Choose a lower resolution.")
        return pictures

    def _find_end(self) -> int | None:
        buffer = self._buffer
        if self._start is None:
            start = buffer.find(_START)
            if start < 0:
                del buffer[:-_HEADER_BYTES]
                return None
            self._start, self._position = start, start + 2
        while marker := _MARKER.search(buffer, self._position):
            at, code = marker.end(), buffer[marker.end() - 1]
            if code == _END_CODE:
                return at
            if code == _START_CODE:
                # The picture before this one was cut short.
                self._start, self._position = marker.start(), at
            elif len(buffer) < at + (7 if code in _SIZE_CODES else 2):
                self._position = marker.start()
                return None
            else:
                if code in _SIZE_CODES:
                    # Before decoding: a few bytes can ask for gigabytes.
                    height, width = struct.unpack_from(">HH", buffer, at + 3)
                    limits.check_frame_size("The stream", width, height)
                # Skipping the segment also skips a thumbnail, which has markers of its own.
                self._position = at + int.from_bytes(buffer[at : at + 2])
        self._position = max(self._position, len(buffer) - 1)
        return None
