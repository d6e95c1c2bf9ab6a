//! Names that are spelt in two ways.

use std::fs;

use crate::support::{Folder, Outcome, run_json};

fn plan(rows: &str) -> Outcome {
    let folder = Folder::with_scenario("");
    fs::write(folder.path("rates.csv"), format!("ap,station,channel,rate_mbps\n{rows}")).unwrap();
    folder.mlosim(&["plan", "rates.csv", "--json"])
}

#[test]
fn plan_takes_decomposed_accents_and_full_width_letters_for_the_same_name() {
    let rows = |ap: &str, channel: &str, rate: &str| format!("caf\u{e9},tv,5,10\n{ap},pc,{channel},{rate}\n");
    let clean = plan(&rows("caf\u{e9}", "5", "20")).json();
    for ap in ["cafe\u{301}", "\u{ff23}\u{ff41}\u{ff46}\u{e9}", "caf\u{e9}\u{200b}"] {
        assert_eq!(plan(&rows(ap, "\u{ff15}", "\u{ff12}\u{ff10}")).json(), clean, "{ap}");
    }
    plan(&rows("\u{1b}[32mcaf\u{e9}", "5", "20")).assert_refused(&["rates.csv:3", "control character"]);
    plan(&rows("a", "5", "10\u{b2}")).assert_refused(&["rates.csv:3", "rate_mbps"]);
}

#[test]
fn plan_warns_of_names_that_differ_in_accents_or_punctuation() {
    let stderr = |one, other| plan(&format!("{one},tv,5,10\n{other},pc,5,20\n")).stderr;
    for (one, other) in [("caf\u{e9}", "cafe"), ("ap-1", "AP_1"), ("ap-1", "ap1")] {
        assert!(stderr(one, other).contains(&format!("rates.csv:3: \"{other}\" and \"{one}\" count as two APs")));
    }
    for (one, other) in [("ap-1", "ap-2"), ("ap-1-11", "ap-11-1"), ("2.4", "24")] {
        assert_eq!(stderr(one, other), "");
    }
}

#[test]
fn plan_refuses_a_name_beside_its_marked_up_copy_and_keeps_other_markup_as_text() {
    for copy in ["<b>R&D</b>&nbsp;", "R&amp;D", "<a href='x'>r&d</a><br/>", "**R&D**", "`R&D`"] {
        plan(&format!("{copy},tv,5,10\nR&D,pc,5,20\n")).assert_refused(&["rates.csv:2", copy, "HTML or Markdown"]);
    }
    let outcome = plan("<b>hall</b>,tv,5,10\nap<1>,pc,5,20\nap<2>,pad,5,20\n");
    assert_eq!(outcome.stderr, "");
    assert_eq!(outcome.json()["aps"][0]["name"], "<b>hall</b>");
    assert!(plan("<b>hall</b>,tv,5,10\n<i>hall</i>,pc,5,20\n").stderr.contains("count as two APs"));
}

#[test]
fn a_scenario_and_its_tables_match_names_however_they_are_encoded() {
    let scenario = |group: &str, reference: &str, row: &str| {
        format!(
            r#"run = {{ duration_s = 0.02, warmup_s = 0 }}
               propagation.model = "log-distance"
               aps."{group}" = {{ placement = {{ kind = "file", file.text = "name,x,y\nsalle-é-1,0,0\n{row}-2,9,0" }} }}
               stations.tv = {{ ap = "{reference}-2", position_m = [8, 0], uplink.kind = "saturated" }}"#
        )
    };
    let stations = |group, reference, row| run_json(&scenario(group, reference, row), &[])["stations"].take();
    let (joined, apart) = ("salle-\u{e9}", "salle-e\u{301}");
    let clean = stations(joined, joined, joined);
    assert_eq!(stations(apart, joined, "SALLE-\u{c9}"), clean);
    assert_eq!(stations(joined, apart, apart), clean);
}
