// Uses every public item of release 0.1.0.

use mlosim::{
    ApView, Assignment, ChannelView, InputError, LinkView, Policy, PolicyError, Results, RunError, Scenario, StationView,
    SteppedRun, View,
};

struct Stay;

impl Policy for Stay {
    fn decide(&mut self, view: &View) -> Result<Assignment, PolicyError> {
        let (ap, station, channel): (&ApView, &StationView, &ChannelView) =
            (&view.aps()[0], &view.stations()[0], &view.channels()[0]);
        let link: &LinkView = &station.links()[0];
        let _: (f64, bool, Option<f64>) = (view.time_s(), view.is_last(), view.figure("jain_index"));
        let _: (&str, Option<usize>, Option<usize>) = (ap.name(), ap.max_stations(), ap.max_links());
        let _: (usize, Option<&str>, f64) = (station.radios(), station.pinned_ap(), station.throughput_mbps());
        let _: (&str, u32, Option<f64>) = (channel.name(), channel.width_mhz(), channel.figure("attempts"));
        let _: (f64, f64) = (link.rate_mbps(), link.signal_db());
        let mut other = Assignment::new();
        other.assign(station.name(), link.ap(), [link.channel()]);
        let _: (Option<&str>, usize) = (other.ap(station.name()), other.channels(station.name()).count());
        other.unassign(station.name());
        Ok(view.present().clone())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let _: Result<Scenario, InputError> = Scenario::from_toml("[stations.one]", &[]);
    let scenario = Scenario::load("scenarios/paper.toml", &["run.duration_s=2"])?;
    let _ = scenario.warnings();
    let _: Result<Results, RunError> = mlosim::run(&scenario);
    let _: String = mlosim::run_with_policy(&scenario, |_replication| Stay)?.to_json();
    let mut run = SteppedRun::new(&scenario, 0)?;
    while let Some(view) = run.advance()? {
        if !view.is_last() {
            run.apply(view.present())?;
        }
    }
    println!("{}", run.finish()?.to_json());
    Ok(())
}
