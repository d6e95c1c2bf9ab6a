"""What release 0.1.0 offered and stored still works."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mlosim
from mlosim._native import VERSION


@pytest.fixture
def release(tmp_path: Path) -> Path:
    return Path(shutil.copytree(Path(__file__).parents[2] / "tests" / "released" / "0.1.0", tmp_path / "release"))


def test_its_program_runs(release: Path) -> None:
    done = subprocess.run([sys.executable, "program.py"], cwd=release, capture_output=True, text=True, check=False)
    assert done.stdout == "the 0.1.0 program runs\n", done.stderr


def test_a_mixture_warns_until_its_old_runs_are_made_again(release: Path) -> None:
    study, out = release / "study.toml", release / "sweep-half"
    with pytest.warns(mlosim.ScenarioWarning, match="mixes the runs of several versions"):
        mixed = mlosim.sweep(study, out=out).results
    assert list(mixed.version) == ["0.1.0", VERSION] * 3
    assert list(mixed.exchange_failure_probability.isna()) == [True, False] * 3
    assert list(mlosim.sweep(study, out=out, rerun_old=True).results.version) == [VERSION] * 6
