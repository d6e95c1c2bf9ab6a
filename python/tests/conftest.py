"""What the tests share: the command, to compare with, and a way to press Ctrl-C."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

CONFIGS = Path(__file__).parents[2] / "configs"
COMMAND = [sys.executable, "-m", "mlosim"]
BRIEF = {"run.duration_s": 0.2, "run.warmup_s": 0.05}


def command(*arguments: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, check=False)


def command_json(*arguments: object) -> Any:
    done = command(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def flags(overrides: dict[str, Any]) -> list[str]:
    return [f"--set={key}={value}" for key, value in overrides.items()]


def sweep_files(folder: Path) -> dict[str, bytes]:
    names = ["results.csv", "summary.csv", "plot.svg", "plot.png", "sweep.json"]
    return {name: (folder / name).read_bytes() for name in names}


def interrupt(arguments: list[str]) -> tuple[int, str]:
    """Send SIGINT soon after the process's first line on standard error, and return its exit code and output."""
    with subprocess.Popen(
        arguments,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts its background jobs with SIGINT ignored, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # noqa: PLW1509
    ) as process:
        try:
            assert process.stderr and process.stderr.readline()
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            output, _ = process.communicate(timeout=60)
            return process.returncode, output
        finally:
            process.kill()
