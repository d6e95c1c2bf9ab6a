//! A user's own policy, and the stepped run beneath it.

use mlosim::{Assignment, Policy, PolicyError, Scenario, SteppedRun, View, run_with_policy};
use serde_json::Value;

use crate::support::{CELL, CONTROLLED, assert_close, number};

fn scenario(overrides: &[&str]) -> Scenario {
    Scenario::from_toml(CONTROLLED, overrides).unwrap()
}

fn json(results: mlosim::Results) -> Value {
    serde_json::from_str(&results.to_json()).unwrap()
}

struct Keep(Option<&'static str>);

impl Policy for Keep {
    fn decide(&mut self, view: &View) -> Result<Assignment, PolicyError> {
        self.0.map_or(Ok(view.present().clone()), |problem| Err(problem.into()))
    }
}

#[test]
fn a_policy_that_changes_nothing_gives_the_figures_of_the_initial_assignment() {
    let scenario =
        scenario(&["controller.pairing=strongest", "controller.allocation=round-robin", "run.replications=3"]);
    let (own, built_in) =
        (json(run_with_policy(&scenario, |_| Keep(None)).unwrap()), json(mlosim::run(&scenario).unwrap()));
    assert_eq!((&own["network"], &own["stations"]), (&built_in["network"], &built_in["stations"]));
    assert_eq!((own["own_policy"].as_bool(), built_in["own_policy"].as_bool()), (Some(true), None));
    let failure = run_with_policy(&scenario, |_| Keep(Some("no model"))).unwrap_err();
    assert_eq!(failure.to_string(), "the policy failed: no model");
}

#[test]
fn a_step_shows_its_own_period_and_an_assignment_holds_until_the_next() {
    let mut run = SteppedRun::new(&scenario(&[]), 0).unwrap();
    let first = run.advance().unwrap().unwrap();
    assert_eq!((first.time_s(), first.present().ap("phone-1")), (0.05, Some("lobby-1")));
    assert_eq!(first.stations()[0].links().iter().map(|link| link.signal_db()).collect::<Vec<_>>(), [40.0; 4]);
    let mut next = first.present().clone();
    next.assign("phone-1", "lobby-2", ["high"]);
    next.unassign("phone-2");
    run.apply(&next).unwrap();
    let views: Vec<_> = std::iter::from_fn(|| run.advance().unwrap()).collect();
    assert_eq!(views.iter().map(|view| view.figure("handovers").unwrap()).collect::<Vec<_>>(), [1.0, 0.0, 0.0]);
    let last = &views[2];
    assert_eq!((last.is_last(), last.present(), last.stations()[1].throughput_mbps()), (true, &next, 0.0));
    assert!(run.apply(&next).unwrap_err().to_string().contains("the run is over"));
    let total = number(&json(run.finish().unwrap()), "/periods/3/throughput_mbps");
    assert_close(last.stations().iter().map(|station| station.throughput_mbps()).sum(), total, 1e-9);
    assert_close(last.channels().iter().map(|it| it.figure("throughput_mbps").unwrap()).sum(), total, 1e-9);
}

#[test]
fn an_illegal_assignment_is_refused_by_name_and_changes_nothing() {
    let limits = ["controller.pairing=exhaustive", "aps.lobby.max_stations=4", "aps.lobby.max_links=4"];
    let others = "[stations]\ntv = { ap = 'lobby-2', channels = ['mid'] }\npad = { radios = 1 }";
    let scenario = Scenario::from_toml(&format!("{CONTROLLED}{others}"), &limits).unwrap();
    let mut run = SteppedRun::new(&scenario, 0).unwrap();
    let view = run.advance().unwrap().unwrap();
    let cases: [(_, _, &[&str], _); 9] = [
        ("phone1", "lobby-1", &["mid"], "did you mean \"phone-1\""),
        ("pad", "attic", &["mid"], "no AP \"attic\""),
        ("pad", "lobby-1", &[], "no channel"),
        ("pad", "lobby-1", &["mid", "mid"], "twice"),
        ("pad", "lobby-1", &["mid", "high"], "radios, 1"),
        ("tv", "lobby-1", &["mid"], "pinned to \"lobby-2\""),
        ("tv", "lobby-2", &["high"], "no link to \"lobby-2\" on \"high\""),
        ("phone-1", "lobby-2", &["mid"], "max_stations, 4"),
        ("phone-1", "lobby-1", &["mid", "high"], "max_links, 4"),
    ];
    for (station, ap, channels, words) in cases {
        let mut next = view.present().clone();
        next.assign(station, ap, channels);
        let message = run.apply(&next).unwrap_err().to_string();
        assert!(message.starts_with("illegal assignment at 0.05 s") && message.contains(words), "{message}");
    }
    assert_eq!(json(run.finish().unwrap()), json(SteppedRun::new(&scenario, 0).unwrap().finish().unwrap()));
}

#[test]
fn a_scenario_with_no_periods_or_with_explorers_is_refused() {
    let refusal = |scenario| SteppedRun::new(&scenario, 0).err().unwrap().to_string();
    assert!(refusal(Scenario::from_toml(CELL, &[]).unwrap()).contains("[controller]"));
    assert!(refusal(scenario(&["controller.explore=0.1"])).contains("explore"));
}
