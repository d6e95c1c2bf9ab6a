"""What mlosim raises and warns of. Each carries the command's own message."""

import sys
import warnings
from types import FrameType


class InputError(ValueError):
    """A scenario, option, file or assignment that cannot be used. The command exits with 2."""


class RunError(RuntimeError):
    """A run that failed. The command exits with 1."""


class ScenarioWarning(UserWarning):
    """Something that is allowed, and may not be what you meant."""


def warn(message: str) -> None:
    """Warn at the line that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == "mlosim":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ScenarioWarning, stacklevel=level)
