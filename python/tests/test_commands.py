"""The functions give the command's answers, messages and files."""

import os
import tomllib
from pathlib import Path

import numpy as np
import pandas
import pytest
from conftest import BRIEF, CONFIGS, command, command_json, flags, sweep_files

import mlosim

BIANCHI, RATES = CONFIGS / "bianchi.toml", CONFIGS / "plan" / "rates.csv"


# The command runs each stretch in one piece, and the functions in slices so that they can be interrupted.
@pytest.mark.parametrize("name", ["bianchi", "hidden", "modes", "paper", "steering", "two-links", "xr"])
@pytest.mark.filterwarnings("ignore:.*(nothing to choose|one link at a time|hidden senders):mlosim.ScenarioWarning")
def test_run_equals_the_command(name: str) -> None:
    path, overrides = CONFIGS / f"{name}.toml", {**BRIEF, "changes": [], "controller.period_s": 0.1}
    assert mlosim.run(path, overrides).to_dict() == command_json("run", path, *flags(overrides))


def test_a_dict_and_numpy_values_mean_what_the_file_means() -> None:
    path = CONFIGS / "paper.toml"
    scenario = tomllib.loads(path.read_text())
    scenario["controller"]["period_s"] = 0.1
    scenario["aps"]["ap"]["position_m"] = np.array(scenario["aps"]["ap"]["position_m"])
    overrides = {**BRIEF, "phy.mcs": np.int64(3), "mac.rts": np.True_, "controller.pairing": "greedy"}
    written = [*flags(BRIEF), "--set=phy.mcs=3", "--set=mac.rts=true", "--set=controller.pairing=greedy"]
    written.append("--set=controller.period_s=0.1")
    assert mlosim.run(scenario, overrides).to_dict() == command_json("run", path, *written)


def test_any_text_in_a_dict_arrives_unchanged() -> None:
    name = "büro_会议"
    scenario = {"channels": {name: {"band_ghz": 5}}, "stations": {"a": {"uplink": {"kind": "saturated"}}}}
    assert list(mlosim.run(scenario, BRIEF).channels.name) == [name]


def test_tables_hold_the_document() -> None:
    results = mlosim.run(CONFIGS / "paper.toml", {**BRIEF, "controller.period_s": 0.1})
    assert [len(table) for table in (results.stations, results.aps, results.channels, results.periods)] == [15, 3, 3, 2]
    assert results.stations.throughput_mbps.sum() == pytest.approx(results.network["throughput_mbps"])
    assert results.stations.delay_mean_us.dtype == float
    assert mlosim.run(BIANCHI, BRIEF).periods.empty


def test_links_have_a_column_for_each_mcs() -> None:
    results = mlosim.run(BIANCHI, {**BRIEF, "phy.mcs": "thompson", "phy.channel_model": "awgn"})
    shares = results.links[[f"mcs_shares.{mcs}" for mcs in range(14)]]
    assert list(shares.sum(axis=1)) == pytest.approx([1] * len(results.stations))
    assert results.links.throughput_mbps.sum() == pytest.approx(results.network["throughput_mbps"])


def test_out_writes_the_commands_files(tmp_path: Path) -> None:
    results = mlosim.run(BIANCHI, BRIEF, out=tmp_path / "out", trace=tmp_path / "frames.csv")
    assert (tmp_path / "out" / "results.json").read_text() == results.to_json()
    command("run", BIANCHI, *flags(BRIEF), "--trace", tmp_path / "theirs.csv")
    assert (tmp_path / "frames.csv").read_bytes() == (tmp_path / "theirs.csv").read_bytes()


@pytest.mark.parametrize(
    ("path", "overrides"), [(BIANCHI, {"mac.cwmin": 8}), (BIANCHI, {"phy.mcs": 99}), (CONFIGS / "absent.toml", {})]
)
def test_bad_input_has_the_commands_message(path: Path, overrides: dict[str, int]) -> None:
    with pytest.raises(mlosim.InputError) as raised:
        mlosim.run(path, overrides)
    assert f"error: {raised.value}\n" == command("run", path, *flags(overrides)).stderr


def test_bad_python_values_are_named() -> None:
    with pytest.raises(mlosim.InputError, match=r"^phy\.mcs: .*not None"):
        mlosim.run({"phy": {"mcs": None}})
    with pytest.raises(mlosim.InputError, match=r"^phy\.mcs: .*99"):
        mlosim.run({"phy": {"mcs": 99}})
    with pytest.raises(mlosim.InputError, match=r"^invalid value '0' for '--threads <N>'[^\n]*$"):
        mlosim.run(BIANCHI, threads=0)


def test_warnings_point_at_the_caller_and_nothing_is_printed(capfd: pytest.CaptureFixture[str]) -> None:
    overrides = {**BRIEF, "mac.cw_min": 15}
    with pytest.warns(mlosim.ScenarioWarning) as caught:
        mlosim.run(BIANCHI, overrides)
    assert f"warning: {caught[0].message}\n" in command("run", BIANCHI, *flags(overrides)).stderr
    assert caught[0].filename == __file__
    os.write(1, b"still standard output")
    assert capfd.readouterr() == ("still standard output", "")


def test_a_lossy_link_is_warned_of_wherever_it_runs(tmp_path: Path) -> None:
    lossy = {"run": {"duration_s": 0.5}, "phy": {"per": 0.9}, "stations": {"s": {"uplink": {"kind": "saturated"}}}}
    with pytest.warns(mlosim.ScenarioWarning, match="phy.per"):
        assert mlosim.run(lossy).stations.exchange_failure_probability[0] > 0.8
    with pytest.warns(mlosim.ScenarioWarning, match="at the point phy.mcs=3: .*phy.per"):
        mlosim.sweep(lossy, vary={"phy.mcs": [3]}, out=tmp_path)
    simulation = mlosim.Simulation(lossy, {"controller.period_s": 0.25, "aps.ap.count": 2})
    with pytest.warns(mlosim.ScenarioWarning, match="phy.per"):
        simulation.finish()


def test_bianchi_equals_the_command() -> None:
    prediction = mlosim.bianchi(BIANCHI, ["stations.sta.count=7"])
    assert prediction.to_dict() == command_json("bianchi", BIANCHI, "--set=stations.sta.count=7")
    assert list(prediction.channels.contenders) == [7]
    with pytest.raises(mlosim.InputError, match="does not apply"):
        mlosim.bianchi(CONFIGS / "hidden.toml")


def test_saturation_equals_the_command() -> None:
    path, overrides = CONFIGS / "two-links.toml", {**BRIEF, "stations.sta.count": 3}
    study = mlosim.saturation(path, overrides, loads_mbps=np.array([5, 10]))
    assert study.to_dict() == command_json("saturation", path, *flags(overrides), "--loads-mbps=5,10")
    assert list(study.curves.name) == ["single-link", "multi-link"]
    assert list(study.points.load_mbps) == [5, 10, 5, 10]


def test_plan_takes_files_and_data_frames() -> None:
    stations = RATES.with_name("stations.csv")
    expected = command_json("plan", RATES, "--max-stations=2", "--pairing=greedy", "--stations", stations)
    assert mlosim.plan(RATES, max_stations=2, pairing="greedy", stations=stations).to_dict() == expected
    frame = pandas.read_csv(stations).set_index("station")
    assert mlosim.plan(pandas.read_csv(RATES), max_stations=2, pairing="greedy", stations=frame).to_dict() == expected
    with pytest.raises(mlosim.InputError, match=r"<rates>.*rate_mbps"):
        mlosim.plan(pandas.read_csv(RATES).drop(columns="rate_mbps"))


def test_sweep_writes_the_commands_folder(tmp_path: Path) -> None:
    vary = {"stations.sta.count": "2..4:2", "mac.timing": ["paper", "standard"]}
    sweep = mlosim.sweep(BIANCHI, BRIEF, vary=vary, out=tmp_path / "ours")
    written = ["--vary=stations.sta.count=2..4:2", '--vary=mac.timing="paper","standard"']
    assert sweep.to_dict() == command_json("sweep", BIANCHI, *flags(BRIEF), *written, "--out", tmp_path / "theirs")
    assert sweep_files(sweep.folder) == sweep_files(tmp_path / "theirs")
    assert list(sweep.summary["mac.timing"]) == ["paper", "standard"] * 2
    assert list(sweep.summary.throughput_mbps) == [point["throughput_mbps"] for point in sweep.to_dict()["points"]]


def test_shards_have_no_tables_until_the_last(tmp_path: Path) -> None:
    vary = {"stations.sta.count": range(1, 4)}
    first = mlosim.sweep(BIANCHI, BRIEF, vary=vary, out=tmp_path / "first", shard="1/2")
    assert not first.complete
    with pytest.raises(mlosim.InputError, match="other shards owe"):
        _ = first.summary
    last = mlosim.sweep(BIANCHI, BRIEF, vary=vary, out=tmp_path / "last", shard="2/2", merge=[first.folder])
    assert list(last.summary["stations.sta.count"]) == [1, 2, 3]
