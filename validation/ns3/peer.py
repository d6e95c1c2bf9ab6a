"""Builds and runs the two simulators.

Needs Linux, Python 3.11 and g++. ns-3 comes from the Python package `ns3`, which is installed into the cache folder.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
NS3_VERSION = "3.44"
NS3_PACKAGE = "ns3==3.44.post0"
NS3_MODULES = ("core", "network", "mobility", "propagation", "spectrum", "wifi")
SEEDS = (1, 2, 3)

Json = dict[str, Any]


def add_cache_option(parser: argparse.ArgumentParser) -> None:
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mlosim-peers"
    parser.add_argument("--cache", type=Path, default=cache, help="for ns-3 and the driver (default: %(default)s)")


def build_driver(cache: Path) -> Path:
    source, driver, venv = HERE / "driver.cc", cache / "ns3-driver", cache / "venv"
    if driver.exists() and driver.stat().st_mtime > source.stat().st_mtime:
        return driver
    print(f"building {driver}", file=sys.stderr)
    if not (venv / "bin/pip").exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
    pip = ["install", "--quiet", "--disable-pip-version-check", "--no-deps", NS3_PACKAGE]
    subprocess.run([venv / "bin/pip", *pip], check=True)
    package = next(venv.glob("lib/python3*/site-packages/ns3"))
    paths = [f"-I{package}/include", f"-L{package}/lib64", f"-Wl,-rpath,{package}/lib64"]
    libraries = [f"-l:libns{NS3_VERSION}-{module}.so" for module in NS3_MODULES]
    partial = driver.with_suffix(f".{os.getpid()}")
    subprocess.run(["g++", "-std=c++20", "-O1", "-w", source, *paths, *libraries, "-o", partial], check=True)
    return partial.replace(driver)


def build_mlosim() -> Path:
    command = ["cargo", "build", "--release", "--bin", "mlosim", "--message-format=json-render-diagnostics"]
    done = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE)
    built = (json.loads(line).get("executable") for line in done.stdout.splitlines())
    return Path(next(path for path in built if path))


class RunError(ValueError):
    """A simulator gave no result. The message is what it wrote on standard error."""


def run_for_json(*command: str | Path) -> Json:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    if done.returncode != 0:
        raise RunError(done.stderr.strip() or f"{command[0]} ended with status {done.returncode}")
    result: Json = json.loads(done.stdout)
    return result


def replace_text(path: Path, text: str) -> None:
    partial = path.with_suffix(".partial")
    partial.write_text(text)
    partial.replace(path)
