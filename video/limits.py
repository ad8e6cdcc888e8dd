"""How much video PulseLens accepts. An hour of 4K at 120 fps is well inside."""

from ppg.errors import InputError

MAX_FILE_BYTES = 2**40
MAX_FRAME_PIXELS = 8192 * 4352
MAX_DURATION_S = 24 * 3600
MAX_FRAMES = 30 * MAX_DURATION_S


def check_frame_size(name: str, width: float, height: float) -> None:
    if width * height > MAX_FRAME_PIXELS:
        raise InputError(
            f"{name} has frames of {width:.0f} × {height:.0f}, over the limit of 8K. "
            "Scale it down: a small picture holds the same pulse."
        )
