"""A fast slot-level simulator of Wi-Fi 7 multi-link networks with an AP controller.

The Gymnasium environment is in `mlosim.gym`.
"""

from . import _native
from ._commands import bianchi, plan, run, saturation, sweep
from ._errors import InputError, RunError, ScenarioWarning
from ._results import Plan, Prediction, Results, Saturation, Sweep
from ._stepping import Ap, Association, Channel, Link, Simulation, Station, View

__version__: str = _native.VERSION

__all__ = [
    "Ap",
    "Association",
    "Channel",
    "InputError",
    "Link",
    "Plan",
    "Prediction",
    "Results",
    "RunError",
    "Saturation",
    "ScenarioWarning",
    "Simulation",
    "Station",
    "Sweep",
    "View",
    "bianchi",
    "plan",
    "run",
    "saturation",
    "sweep",
]

# Tracebacks and pickles then name what users import.
for _name in __all__:
    globals()[_name].__module__ = __name__
