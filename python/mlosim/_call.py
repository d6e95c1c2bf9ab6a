"""Runs one of the command's subcommands in this process."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from typing import TypeAlias

from . import _native
from ._errors import InputError, RunError, warn
from ._inputs import without_line

MakeRuns: TypeAlias = Callable[[str, list[int]], Generator[str, None, None]]
"""From a study and the numbers of some runs, to batches of their rows."""


def call(
    command: str, path: str, options: Mapping[str, object], texts: dict[str, str], make_runs: MakeRuns | None = None
) -> str:
    """Return the JSON. A list repeats its option, True is a bare flag, and `texts` stand in for files by name."""
    flags = [
        f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")
        for name, values in options.items()
        for value in (values if isinstance(values, list) else [values])
        if value is not None
    ]
    answer, causes = "", []
    arguments = ["mlosim", command, "--json", *flags, "--", path]
    with closing(_native.Call(arguments, texts, make_runs is not None)) as running:
        try:
            while event := running.next_event():
                match event:
                    case "answer", text, _:
                        answer += text
                    case "warning", text, _:
                        warn(without_line(text))
                    case "cause", text, _:
                        causes.append(text)
                    case "runs", study, runs if make_runs:
                        with closing(make_runs(study, runs)) as batches:
                            for rows in batches:
                                if not running.record(rows):
                                    break
        except (InputError, RunError) as error:
            raise type(error)("\n".join([*causes, without_line(str(error))])) from None
    return answer
