"""Python values in the forms that the simulator reads. It does all the checking."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeAlias

from ._errors import InputError

Path: TypeAlias = str | os.PathLike[str]
Scenario: TypeAlias = Path | Mapping[str, Any]
Overrides: TypeAlias = Mapping[str, Any] | Iterable[str] | None


def toml(value: Any, key: str) -> str:
    """One inline TOML value. `key` is named if there is none for it."""
    if hasattr(value, "tolist"):  # NumPy and pandas
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    match value:
        case bool() | str():
            return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        case Integral():
            return str(int(value))
        case Real():
            return repr(float(value))
        case Mapping():
            return "{" + ", ".join(_entries(value, f"{key}.")) + "}"
        case list() | tuple() | range():
            return "[" + ", ".join(toml(item, key) for item in value) + "]"
    raise InputError(f"{key}: must be a number, string, boolean, list or dict, not {value!r}")


def _entries(table: Mapping[Any, Any], parent: str) -> list[str]:
    return [f"{toml(str(name), parent)} = {toml(value, f'{parent}{name}')}" for name, value in table.items()]


def source(scenario: Scenario) -> tuple[str, str | None]:
    """A scenario's name, and its text unless that is in a file."""
    if isinstance(scenario, Mapping):
        return "<scenario>", "\n".join(_entries(scenario, ""))
    return os.fspath(scenario), None


def settings(overrides: Overrides) -> list[str]:
    """Overrides as `--set` takes them."""
    if isinstance(overrides, Mapping):
        return [f"{key}={toml(value, key)}" for key, value in overrides.items()]
    if isinstance(overrides, str):
        return [overrides]
    return [] if overrides is None else list(overrides)


def without_line(message: str) -> str:
    """Only the text made from a dict has lines and no file, and its lines mean nothing to the user."""
    return re.sub(r"^( *)line \d+: ", r"\1", message, flags=re.MULTILINE)
