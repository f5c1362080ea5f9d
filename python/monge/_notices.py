"""What the native half has to say, in Python's words."""

import re
import sys
import warnings
from types import FrameType

_FLAG = re.compile(r"(?<![^\s'(])--([a-z][a-z-]*)(?: <[^>]*>)?")
_UNKNOWN_KEY = re.compile(r"^unknown key (.*)")


class MongeWarning(UserWarning):
    """Something is missing from a picture, or doubtful, such as a texture that was not found."""


def reworded(message: str) -> str:
    """A message with keywords in place of flags."""
    message = _UNKNOWN_KEY.sub(lambda found: "unexpected keyword " + found[1].replace("-", "_"), message)
    return _FLAG.sub(lambda flag: flag[1].replace("-", "_"), message)


def warn(message: str) -> None:
    """Warns at the line that called the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        level += 1
        frame = frame.f_back
    warnings.warn(reworded(message), MongeWarning, stacklevel=level)
