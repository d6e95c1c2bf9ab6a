"""A run that Python steers."""

from typing import Any

import pytest

import mlosim

SCENARIO = {
    "run": {"duration_s": 0.4, "warmup_s": 0.05},
    "channels": {"narrow": {"band_ghz": 5, "width_mhz": 20}, "wide": {"band_ghz": 6, "width_mhz": 160}},
    "aps": {"ap": {}},
    "stations": {"phone": {"count": 2, "radios": 1, "uplink": {"kind": "saturated"}}},
    "controller": {"period_s": 0.1},
}


def test_views_are_the_periods_of_the_results() -> None:
    simulation = mlosim.Simulation(SCENARIO)
    views = list(iter(simulation.advance, None))
    periods = simulation.finish().to_dict()["periods"]
    assert [(view.time_s, view.is_last) for view in views] == [(0.1, False), (0.2, False), (0.3, False), (0.4, True)]
    for view, period in zip(views, periods, strict=True):
        assert view.figures == {name: period[name] for name in view.figures}
        assert sum(station.throughput_mbps for station in view.stations) == pytest.approx(period["throughput_mbps"])
    assert [(link.ap, link.channel) for link in views[0].stations[0].links] == [("ap", "narrow"), ("ap", "wide")]
    assert views[0].aps == [("ap", None, None)]


def test_an_assignment_holds_from_the_next_period() -> None:
    simulation = mlosim.Simulation(SCENARIO)
    simulation.advance()
    simulation.apply({"phone-2": ("ap", ["wide"])})
    simulation.advance()
    view = simulation.advance()
    assert view and view.present == {"phone-2": ("ap", ("wide",))}
    assert [station.throughput_mbps > 0 for station in view.stations] == [False, True]
    assert [channel.figures["throughput_mbps"] == 0 for channel in view.channels] == [True, False]


@pytest.mark.parametrize(
    ("assignment", "cause"),
    [
        ({"phone-9": ("ap", ["wide"])}, "phone-9"),
        ({"phone-1": ("ap", ["narrow", "wide"])}, "more channels than its radios"),
        ({"phone-1": ("ap", [])}, "no channel"),
        ({"phone-1": ("ap", "wide")}, r"needs \(ap, \[channel"),
        ({"phone-1": "ap"}, r"needs \(ap, \[channel"),
    ],
)
def test_an_illegal_assignment_changes_nothing(assignment: Any, cause: str) -> None:
    simulation = mlosim.Simulation(SCENARIO)
    simulation.advance()
    with pytest.raises(mlosim.InputError, match=f"illegal assignment.*{cause}"):
        simulation.apply(assignment)
    assert simulation.finish().to_json() == mlosim.Simulation(SCENARIO).finish().to_json()


def test_misuse_is_refused() -> None:
    simulation = mlosim.Simulation(SCENARIO)
    simulation.finish()
    with pytest.raises(mlosim.InputError, match="has finished"):
        simulation.advance()
    with pytest.raises(mlosim.InputError, match=r"add a \[controller\]"):
        mlosim.Simulation({key: table for key, table in SCENARIO.items() if key != "controller"})
    with pytest.raises(mlosim.InputError, match="replication must be"):
        mlosim.Simulation(SCENARIO, replication=-1)
