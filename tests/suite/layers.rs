//! Each module uses only those declared above it in `src/lib.rs`.

use crate::support::{files_under, root};

/// The first name of each `crate::` path, and of each path in a `crate::{...}` group.
fn modules_used(source: &str) -> Vec<String> {
    let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let name = |path: &str| path.trim_start().chars().take_while(|&it| it.is_alphanumeric() || it == '_').collect();
    let mut used: Vec<String> = Vec::new();
    for path in code.split("crate::").skip(1) {
        used.push(name(path));
        let mut depth = 0;
        for (at, letter) in path.char_indices() {
            depth += i32::from(letter == '{') - i32::from(letter == '}');
            if depth <= 0 {
                break;
            }
            if depth == 1 && matches!(letter, '{' | ',') {
                used.push(name(&path[at + 1..]));
            }
        }
    }
    used.retain(|name| !name.is_empty());
    used
}

#[test]
fn paths_are_found_in_groups_and_not_in_comments() {
    let source = "use crate::{phy::{a, b}, mac};\n// crate::cli\nlet x = crate::units::Time(1, y);";
    assert_eq!(modules_used(source), ["phy", "mac", "units"]);
}

#[test]
fn modules_depend_one_way() {
    let lib = std::fs::read_to_string(root().join("src/lib.rs")).unwrap();
    let order: Vec<&str> = lib
        .lines()
        .filter_map(|line| line.trim_start_matches("pub ").strip_prefix("mod ")?.strip_suffix(';'))
        .collect();
    assert!(order.contains(&"engine"), "{order:?}");
    let mut faults = Vec::new();
    for path in files_under("src", "rs") {
        let module = path.strip_prefix(root().join("src")).unwrap().with_extension("");
        let Some(place) = order.iter().position(|name| module.starts_with(name)) else { continue };
        for used in modules_used(&std::fs::read_to_string(&path).unwrap()) {
            // A unit test may hold its module to a whole simulation.
            let simulates = used == "run" && module.to_string_lossy().ends_with("tests");
            if !order[..=place].contains(&used.as_str()) && !simulates {
                faults.push(format!("{} uses crate::{used}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
