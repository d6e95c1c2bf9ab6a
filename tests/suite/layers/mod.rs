//! Each module uses only those declared above it in `src/lib.rs`, and no files use each other in a circle.

mod imports;
mod tokens;

use self::imports::Crate;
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
            let simulates = used == "run" && module.iter().any(|name| name == "tests");
            if !order[..=place].contains(&used.as_str()) && !simulates {
                faults.push(format!("{} uses crate::{used}", path.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_use_each_other_in_a_circle() {
    let read = |path: &std::path::PathBuf| {
        let name = path.strip_prefix(root().join("src")).unwrap().display().to_string();
        (name, std::fs::read_to_string(path).unwrap())
    };
    let files: Vec<_> = files_under("src", "rs").iter().map(read).collect();
    assert!(files.iter().any(|(name, _)| name == "lib.rs"));
    let circles = Crate::new(files.iter().map(|(name, source)| (name.as_str(), source.as_str()))).circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

/// `a/one.rs` uses `b.rs`, which has this text.
fn circles_with(source: &str) -> Vec<String> {
    let files = [
        ("lib.rs", "mod a; mod b; pub use a::One;"),
        ("a/mod.rs", "mod one; mod two; pub use one::{One, one}; pub(crate) use self::two::*;"),
        ("a/one.rs", "use crate::b::B; pub struct One(B); pub fn one() {}"),
        ("a/two.rs", "pub struct Two(super::One);"),
        ("a/tests.rs", "use crate::b::B; pub struct Rig;"),
        ("b.rs", source),
    ];
    Crate::new(files).circles().into_iter().collect()
}

#[test]
fn a_planted_circle_is_found_however_its_path_is_written() {
    for (source, path) in [
        ("use crate::a::one::One;", "crate::a::one::One"),
        ("use crate::One;", "crate::One"),
        ("use super::{a::{One as Uno}, b};", "super::a::One"),
        ("use crate::a::{self}; fn f() { a::one() }", "a::one"),
        ("use crate::a::*; fn f(_: One) {}", "One"),
        ("fn f<'a>() { g('\"', \"\\\"//\", 0..crate::One::LAST) }", "crate::One::LAST"),
        ("struct B { #[cfg(test)] count: u8, one: self::super::One }", "self::super::One"),
        ("#[cfg(test)] mod tests { fn f() {} } mod inner { use super::super::One; }", "self::super::One"),
    ] {
        assert_eq!(circles_with(source), [format!("a/one.rs uses crate::b::B, b.rs uses {path}")], "{source}");
    }
    let through_a_glob = "a/one.rs uses crate::b::B, b.rs uses crate::a::Two, a/two.rs uses super::One";
    assert_eq!(circles_with("use crate::a::Two;"), [through_a_glob]);
}

#[test]
fn re_exports_tests_comments_and_strings_close_no_circle() {
    for source in [
        "pub use crate::a::One;",
        "use crate::a::tests::Rig;",
        "#[cfg(test)] mod tests { use crate::One; }",
        "#[cfg(test)] fn f<A, B>(_: A, _: B) -> crate::One {}",
        "// crate::One\n/* crate::One */ const TEXT: [&str; 2] = [\"crate::One\", r#\"\" crate::One\"#];",
    ] {
        assert_eq!(circles_with(source), [""; 0], "{source}");
    }
}

#[test]
fn no_medium_knows_a_kind_of_frame() {
    let sources = files_under("src/engine", "rs").into_iter().filter(|path| !path.iter().any(|part| part == "tests"));
    let texts: Vec<_> = sources.map(|path| (std::fs::read_to_string(&path).unwrap(), path)).collect();
    assert!(texts.iter().any(|(text, _)| text.contains("Outcome::StoppedAt")), "the media were not found");
    let knowing: Vec<_> = texts.iter().filter(|(text, _)| text.contains("FrameKind")).map(|it| &it.1).collect();
    assert!(knowing.is_empty(), "{knowing:?}");
}
