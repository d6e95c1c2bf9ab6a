//! Keeps `docs/scenario.md` in step with the declared keys.

use super::load;
use crate::config::key::{Key, find, leaves};
use crate::config::keys::ROOT;

const PAGE: &str = include_str!("../../../docs/scenario.md");

#[test]
fn the_page_has_a_row_for_every_key_and_no_other() {
    let mut rows: Vec<String> = Vec::new();
    for (path, key) in leaves(ROOT) {
        if let ["mac", category, _] = path.split('.').collect::<Vec<_>>()[..] {
            let defaults: Vec<String> = find(find(ROOT, "mac").unwrap().children(), category)
                .unwrap()
                .children()
                .iter()
                .filter_map(Key::describe_default)
                .collect();
            assert!(PAGE.contains(&format!("| `[mac.{category}]` | {} |", defaults.join(" | "))), "{path}");
            continue;
        }
        let (allowed, default) = (key.describe_allowed(), key.describe_default().unwrap_or_default());
        let row = format!("| `{}` | {allowed} | {default} | {} |", key.name, key.help);
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    let tables = PAGE.split("| Key | Takes | Default | Meaning |").skip(1);
    let listed: Vec<&str> =
        tables.flat_map(|table| table.lines().skip(2).take_while(|line| !line.is_empty())).collect();
    let missing: Vec<&str> = rows.iter().map(String::as_str).filter(|row| !listed.contains(row)).collect();
    assert!(missing.is_empty(), "add these rows:\n{}\n", missing.join("\n"));
    assert_eq!(listed.into_iter().find(|&line| rows.iter().all(|row| row != line)), None);
}

#[test]
fn the_examples_of_the_page_make_one_scenario() {
    let examples: String = PAGE.split("```toml").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert_eq!(load(&examples, &[]).warnings(), [""; 0]);
}
