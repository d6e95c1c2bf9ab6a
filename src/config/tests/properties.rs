use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{OFFICE, Scenario, TINY, assert_resolved_loads_alike, substance};
use crate::config::key::{Key, Kind, leaves};
use crate::config::keys::ROOT;

const AWKWARD: &[&str] = &[
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "1e-300",
    "1e300",
    "nan",
    "-inf",
    "9223372036854775807",
    "true",
    "''",
    "mid",
    "hall",
    "phone-1",
    "tv",
    "[]",
    "[[]]",
    "{}",
    "[{}]",
    "[1, 2]",
    "[[1, 2]]",
    "['mid']",
    "[['tv', 'hall-1']]",
    "1979-05-27",
    "{ phy.per = 1 }",
    "{ 'links.0' = 1 }",
];

/// The ends of a key's range, and its words.
fn legal_values(key: &Key) -> Vec<String> {
    let mut values: Vec<String> = match key.kind {
        Kind::Flag => vec!["true".into(), "false".into()],
        // The ends of their range are no channels of 80 MHz.
        Kind::Whole(..) if ["primary", "center"].contains(&key.name) => ["31", "36", "63"].map(String::from).into(),
        Kind::Whole(least, most) => [least, least + 1, most.min(10_000)].map(|number| number.to_string()).into(),
        Kind::Real(least, most) | Kind::ByChannel(least, most) => {
            [least, most, 0.5, 12.0].map(|number| format!("{number:?}")).into()
        }
        Kind::Among(numbers) => numbers.iter().map(f64::to_string).collect(),
        _ => Vec::new(),
    };
    values.extend(key.words.iter().map(|word| word.to_string()));
    values
}

/// Every key of the network, as a path into `OFFICE`.
fn paths() -> Vec<(String, &'static Key)> {
    let named = |path: &str| {
        let path = path.replace("channels.NAME", "channels.mid").replace("aps.NAME", "aps.hall");
        path.replace("NAME.downlink", "tv.downlink").replace("NAME", "phone").replace(".N.", ".0.")
    };
    leaves(ROOT)
        .into_iter()
        .filter(|(path, _)| !path.starts_with("sweep."))
        .map(|(path, key)| (named(&path), key))
        .collect()
}

fn argument() -> impl Strategy<Value = String> {
    (select(paths()), any::<Index>(), select(AWKWARD), 0..8).prop_map(|((path, key), index, awkward, style)| {
        let legal = legal_values(key);
        match style {
            0 => format!("{}={awkward}", path.rsplit_once('.').map_or("run", |(parent, _)| parent)),
            2.. if !legal.is_empty() => format!("{path}={}", index.get(&legal)),
            _ => format!("{path}={awkward}"),
        }
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn overrides_are_refused_or_survive_the_resolved_document(arguments in prop::collection::vec(argument(), 1..4)) {
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        match Scenario::from_toml(OFFICE, &arguments) {
            Ok(scenario) => assert_resolved_loads_alike(&scenario),
            Err(error) => prop_assert!(["--set ", "line "].iter().any(|place| error.to_string().starts_with(place))),
        }
    }

    #[test]
    fn damaged_text_never_panics(at: Index, cut in 0..30_usize, junk in "[\\]\\[{}=.,'\"#\n\r\u{0}é0-9a-z-]{0,4}") {
        let start = at.index(OFFICE.len());
        let text = [&OFFICE[..start], &junk, OFFICE.get(start + cut..).unwrap_or_default()].concat();
        if let Ok(scenario) = Scenario::from_toml(&text, &[]) {
            assert_resolved_loads_alike(&scenario);
        }
        prop_assert!(Scenario::from_toml(TINY, &[&junk]).is_err());
    }
}

/// Catches a key that is declared but never read.
#[test]
fn every_number_flag_and_choice_has_an_effect() {
    let outcome = |arguments: &[&str]| Scenario::from_toml(OFFICE, arguments).ok().map(|scenario| substance(&scenario));
    let contexts = [
        "aps.hall.position_m=[0, 0]",
        "propagation.model=uniform",
        "propagation.model=log-distance",
        "stations.phone.uplink={ kind = 'periodic', rate_mbps = 1 }",
        "stations.tv.downlink.0={ kind = 'poisson', rate_mbps = 1 }",
        "building.rooms_x=2; walls={ points_m = [[0, 0], [1, 1]] }",
        "building.floor_db=9",
        "channels.low.band_ghz=5",
        "channels.mid={ band_ghz = 6, width_mhz = 320, primary = 37 }",
        "stations.phone.steering=mcab",
        "stations.phone.steering=split; stations.phone.split=[{ channel = 'mid' }]",
        "stations.phone.uplink={ kind = 'on-off', rate_mbps = 1, on_ms = 1, off_ms = 1 }",
        "changes=[]; stations.phone.uplink={ kind = 'video', rate_mbps = 1 }",
        r#"changes=[]; stations.phone.uplink={ kind = 'trace', file = { text = "time,bytes\n0,9\n1,9" } }"#,
        "stations.tv.downlink.0={ kind = 'on-off', rate_mbps = 1, on_ms = 1, off_ms = 1 }",
        "stations.tv.downlink.0={ kind = 'video', rate_mbps = 1 }",
        r#"stations.tv.downlink.0={ kind = 'trace', file = { text = "time,bytes\n0,9\n1,9" } }"#,
        "controller.pairing=joint",
        "controller={ pairing = 'utility' }",
        "stations.phone.mode=emlsr",
        "stations.phone.mode=mlsr",
        "phy.channel_model=b",
        r#"phy.per_table={ text = "mcs,snr,per\n3,0,1\n3,9,0\n6,0,1\n6,9,0\n9,0,1\n9,9,0" }"#,
        r#"propagation.model=measured; propagation.loss_table={ text = "from,to,loss\nhall-1,tv,70" }"#,
        "aps.hall.placement={ kind = 'grid', columns = 3, rows = 3, spacing_m = 1 }",
        "aps.hall.placement={ kind = 'grid', columns = 3, spacing_m = 1 }; aps.hall.placement.each=1",
        "building.floors=1; aps.hall.placement={ kind = 'rooms' }",
        "aps.hall.placement={ kind = 'disc', radius_m = 1 }",
        "stations.phone.placement={ kind = 'grid', columns = 9, spacing_m = 1 }",
        "stations.phone.placement={ kind = 'grid', columns = 3, spacing_m = 1 }; stations.phone.placement.each=1",
        "stations.phone.placement={ kind = 'disc', radius_m = 1, around = 'hall-1' }",
    ];
    // Only stations can be pinned.
    let is_exempt = |path: &str| ["format", "aps.hall.placement.pin"].contains(&path);
    let mut unread = Vec::new();
    for (path, key) in paths().into_iter().filter(|(path, _)| !is_exempt(path)) {
        let values = legal_values(key);
        let has_effect = |context: &&str| {
            let context: Vec<&str> = context.split("; ").collect();
            let plain = outcome(&context);
            let mut outcomes =
                values.iter().filter_map(|value| outcome(&[&context[..], &[&format!("{path}={value}")]].concat()));
            outcomes.any(|other| Some(other) != plain)
        };
        if values.len() > 1 && !contexts.iter().any(has_effect) {
            unread.push(path);
        }
    }
    assert!(unread.is_empty(), "{unread:?}");
}
