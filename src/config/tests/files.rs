use std::fs;
use std::path::Path;

use super::{OFFICE, Scenario, assert_resolved_loads_alike, load};
use crate::config::source::Source;

fn load_bytes(bytes: &[u8]) -> Result<Scenario, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("office.toml");
    fs::write(&path, bytes).unwrap();
    Scenario::load(&path, &[]).map_err(|error| error.to_string())
}

#[test]
fn every_config_loads_without_a_warning() {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("configs")).unwrap();
    let configs: Vec<_> = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    assert!(configs.len() >= 5);
    for config in configs {
        let scenario = Source::load(&config).unwrap().resolve_point(&[]).unwrap();
        assert_eq!(scenario.warnings(), [""; 0]);
        assert_resolved_loads_alike(&scenario);
    }
}

#[test]
fn a_byte_order_mark_and_crlf_change_nothing() {
    let windows = format!("\u{feff}{}", OFFICE.replace('\n', "\r\n"));
    assert_eq!(load_bytes(windows.as_bytes()).unwrap().resolved(), load(OFFICE, &[]).resolved());
    let error = load_bytes(windows.replace("radios = 1", "radios = 0").as_bytes()).unwrap_err();
    assert!(error.contains("office.toml:21: stations.phone.radios: must be"), "{error}");
}

#[test]
fn utf16_and_the_windows_code_page_change_nothing() {
    let utf16: Vec<u8> = OFFICE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(load_bytes(&utf16).unwrap().resolved(), load(OFFICE, &[]).resolved());
    assert_eq!(load_bytes(b"[stations.\"caf\xe9\"]").unwrap().stations[0].device.name, "caf\u{e9}");
}

#[test]
fn a_file_that_cannot_be_read_is_named_with_the_cause() {
    assert!(load_bytes(b"\xef\xbb\xbf\n# caf\xe9\n").unwrap_err().contains("office.toml: line 2 is not UTF-8"));
    let missing = Scenario::load("no/such.toml", &[]).unwrap_err().to_string();
    assert!(missing.starts_with("no/such.toml: cannot be read: "), "{missing}");
}

#[test]
fn a_side_file_is_read_once_and_travels_with_its_source() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("per.csv"), "mcs,snr_db,per,bytes\n6,0,1,100\n6,9,0,100").unwrap();
    let text = "phy.per_table = 'per.csv'\n[stations.sta]";
    let source = Source::parse(text, Some(&folder.path().join("input.toml"))).unwrap();
    let first = source.resolve(&[]).unwrap();
    drop(folder);
    let curves = |scenario: Scenario| scenario.phy.per_table.unwrap().curves;
    assert!(std::sync::Arc::ptr_eq(&curves(first.clone()), &curves(source.resolve(&["run.seed=2"]).unwrap())));
    let sent: Source = serde_json::from_str(&serde_json::to_string(&source).unwrap()).unwrap();
    assert_eq!(sent.resolve(&[]).unwrap().resolved(), first.resolved());
    assert_resolved_loads_alike(&first);
}
