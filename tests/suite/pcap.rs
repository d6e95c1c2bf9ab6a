//! `run --trace FILE.pcap`, read byte by byte and by tshark.

use std::collections::{BTreeSet, HashSet};
use std::process::Command;

use crate::support::Folder;

/// Three bands, both directions, three categories, RTS/CTS before long frames, losses, hidden stations and
/// EMLSR. It ends before a sequence number wraps.
const BUSY: &str = r#"
    run = { duration_s = 0.05, warmup_s = 0 }
    mac = { ampdu_packets = 16, rts_threshold_bytes = 3000 }
    phy = { mcs = 9, streams = 2, per = 0.2 }
    propagation.hidden = [["phone-1", "phone-2"]]
    channels.low = { band_ghz = 2.4 }
    channels.mid = { band_ghz = 5, width_mhz = 80 }
    channels.upper = { band_ghz = 5, width_mhz = 160 }
    channels.high = { band_ghz = 6, width_mhz = 320 }

    [stations.phone]
    count = 3
    uplink = [{ kind = "saturated" }, { kind = "poisson", packets_per_s = 200, payload_bytes = 1, category = "voice" }]
    downlink = { kind = "video", rate_mbps = 10, category = "video" }

    [stations.tablet]
    mode = "emlsr"
    emlsr_padding_us = 32
    channels = ["mid", "high"]
    downlink = { kind = "periodic", packets_per_s = 500, category = "voice" }
"#;
const CHANNELS: [(&str, u16); 4] = [("low", 2412), ("mid", 5180), ("upper", 5500), ("high", 5955)];

/// The second AP has beacons, and sends on 320 MHz around 63 without its lowest 80 MHz and its fourth 40.
const NUMBERED: &str = r#"
    run = { duration_s = 0.02, warmup_s = 0 }
    phy = { mcs = 11, streams = 2, guard_us = 1.6 }
    channels.free = { band_ghz = 6, width_mhz = 160 }
    channels.low = { band_ghz = 6, width_mhz = 20, primary = 5 }
    channels.wide = { band_ghz = 6, width_mhz = 320, primary = 53, center = 63, punctured = [33, 37, 41, 45, 57, 61] }
    aps.first.channels = ["free", "low"]
    aps."a_name_of_over_thirty_two_bytesé" = { channels = ["wide"], beacon_interval_ms = 5.12 }
    stations.up = { channels = ["free", "low"], uplink.kind = "saturated" }
    stations.down = { channels = ["wide"], downlink.kind = "saturated" }
"#;

struct Record {
    nanoseconds: u64,
    radiotap: Vec<u8>,
    mac: Vec<u8>,
    /// Of the whole MAC frame, of which `mac` is the start.
    length: usize,
}

fn word(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

fn capture(scenario: &str, settings: &[&str]) -> (Folder, Vec<Record>) {
    let folder = Folder::with_scenario(scenario);
    for name in ["t.pcap", "t.csv"] {
        let mut arguments = vec!["run", "input.toml", "--trace", name];
        arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
        folder.mlosim(&arguments).text();
    }
    let file = std::fs::read(folder.path("t.pcap")).unwrap();
    assert_eq!((&file[..8], file[20]), (&[0x4d, 0x3c, 0xb2, 0xa1, 2, 0, 4, 0][..], 127));
    let (mut rest, mut records) = (&file[24..], Vec::new());
    while !rest.is_empty() {
        let [seconds, nanoseconds, captured, original] =
            [0, 4, 8, 12].map(|at| u32::from_le_bytes(rest[at..at + 4].try_into().unwrap()) as usize);
        let (radiotap, mac) = rest[16..16 + captured].split_at(word(rest, 18).into());
        records.push(Record {
            nanoseconds: (seconds * 1_000_000_000 + nanoseconds) as u64,
            radiotap: radiotap.to_vec(),
            mac: mac.to_vec(),
            length: original - radiotap.len(),
        });
        rest = &rest[16 + captured..];
    }
    (folder, records)
}

#[test]
fn one_exchange_has_the_bytes_that_the_standard_gives_it() {
    let scenario = "run = { duration_s = 0.01, warmup_s = 0 }\nmac = { ampdu_packets = 2, rts = true }\n\
                    stations.sta.uplink = { kind = 'saturated', category = 'video' }";
    let (_, records) = capture(scenario, &[]);
    let (ap, station): (&[u8], &[u8]) = (&[2, 1, 0, 0, 0, 1], &[2, 1, 1, 0, 0, 1]);
    // 3,086 bytes take 48 us and 24 symbols, 374.4 us; SIFS is 16, a CTS 28 and a Block Ack 32.
    let llc: &[u8] = &[&[0xaa, 0xaa, 3, 0, 0, 0, 0x88, 0xb5][..], &[0; 26]].concat();
    let expected = [
        (0, [&[0xb4, 0], &483_u16.to_le_bytes(), ap, station].concat()),
        (44_000, [&[0xc4, 0], &439_u16.to_le_bytes(), station].concat()),
        (88_000, [&[0x88, 1, 48, 0], ap, station, ap, &[0x00, 0, 5, 0], llc].concat()),
        (88_000, [&[0x88, 1, 48, 0], ap, station, ap, &[0x10, 0, 5, 0], llc].concat()),
        (478_400, [&[0x94, 0, 0, 0], station, ap, &[0x04, 0x50, 0, 0, 0b11, 0, 0, 0, 0, 0, 0, 0]].concat()),
    ];
    for (record, expected) in records.iter().zip(expected) {
        assert_eq!((record.nanoseconds - records[0].nanoseconds, record.mac.clone()), expected);
    }
    assert_eq!(records[3].length, 26 + 8 + 1500);
}

#[test]
fn a_request_and_its_answer_have_the_bytes_that_the_standard_gives_them() {
    let scenario = "run = { duration_s = 0.01, warmup_s = 0 }\nphy = { per = 1, mcs = 1, channel_model = 'ideal' }\n\
                    mac = { ampdu_packets = 2, missed_block_ack = 'request', max_attempts = 1 }\n\
                    stations.sta.uplink.kind = 'saturated'";
    let (_, records) = capture(scenario, &[]);
    let (ap, station): (&[u8], &[u8]) = (&[2, 1, 0, 0, 0, 1], &[2, 1, 1, 0, 0, 1]);
    // Packets 0 and 1 are dropped. SIFS and a Block Ack at 12 Mb/s take 60 us.
    assert_eq!(records[2].mac, [&[0x84, 0, 60, 0], ap, station, &[0x04, 0, 0x20, 0]].concat());
    assert_eq!(records[3].mac, [&[0x94, 0, 0, 0], station, ap, &[0x04, 0, 0x20, 0], &[0; 8]].concat());
}

#[test]
fn the_records_are_the_frames_of_the_csv_trace() {
    let (folder, records) = capture(BUSY, &[]);
    let [kinds, fates, channels] = ["kind", "fate", "channel"].map(|heading| folder.column("t.csv", heading));
    let [starts, navs, mpdus, decoded] =
        ["start_us", "nav_us", "mpdus", "mpdus_decoded"].map(|heading| folder.numbers("t.csv", heading));
    let is_lost = |record: &Record| record.radiotap[8] & 0x40 != 0;
    let (mut rest, mut seen, mut retries) = (&records[..], HashSet::new(), 0);
    for row in 0..kinds.len() {
        let (own, later) = rest.split_at((mpdus[row] as usize).max(1));
        let (_, frequency) = CHANNELS.into_iter().find(|channel| channel.0 == channels[row]).unwrap();
        let subtypes =
            [("data", 0x88), ("rts", 0xb4), ("mu-rts", 0x24), ("cts", 0xc4), ("ack", 0xd4), ("block-ack", 0x94)];
        for record in own {
            assert!(subtypes.contains(&(&kinds[row], record.mac[0])));
            assert_eq!(record.nanoseconds, (starts[row] * 1e3).round() as u64);
            assert_eq!((word(&record.radiotap, 10), word(&record.mac, 2)), (frequency, navs[row].ceil() as u16));
        }
        rest = later;
        if kinds[row] != "data" {
            assert_eq!(is_lost(&own[0]), fates[row] != "received");
            continue;
        }
        let arrived: Vec<u16> = own.iter().filter(|it| !is_lost(it)).map(|it| word(&it.mac, 22) >> 4).collect();
        assert_eq!(arrived.len(), decoded[row] as usize);
        for Record { mac, .. } in own {
            // The two devices, on any link, the sequence number and the TID.
            let is_new = seen.insert([&mac[6..10], &mac[12..16], &mac[22..26]].concat());
            assert_eq!(mac[1] & 0x8 == 0, is_new);
            retries += usize::from(!is_new);
        }
        let answer = later.iter().find(|it| it.mac[4..10] == own[0].mac[10..16] && it.mac[0] != 0x88);
        if let Some(Record { mac, .. }) = answer.filter(|it| it.mac[0] == 0x94 && !arrived.is_empty()) {
            let set = (0..8 * (mac.len() - 20)).filter(|bit| mac[20 + bit / 8] >> (bit % 8) & 1 == 1);
            let set: Vec<_> = set.map(|bit| (word(mac, 18) >> 4) + bit as u16).collect();
            let of_this_frame = own.iter().map(|it| word(&it.mac, 22) >> 4).filter(|sequence| set.contains(sequence));
            assert_eq!(of_this_frame.collect::<Vec<_>>(), arrived);
        }
    }
    assert!(rest.is_empty() && retries > 100);
    assert_eq!(kinds.iter().collect::<HashSet<_>>().len(), 6);
}

#[test]
fn data_frames_have_the_radiotap_items_of_802_11be() {
    let (_, records) = capture(NUMBERED, &[]);
    let words = |frequency: u16| {
        let record = records.iter().find(|it| it.mac[0] == 0x88 && word(&it.radiotap, 10) == frequency).unwrap();
        // The bit for items, which begin after 14 bytes of flags and channel, 12 of the 802.11ax field and 2 of padding.
        assert_eq!(record.radiotap[7], 0x10);
        record.radiotap[28..].chunks(4).map(|it| u32::from_le_bytes(it.try_into().unwrap())).collect::<Vec<_>>()
    };
    let items = |u_sig: [u32; 2], resource_unit: u32| {
        let eht = [0x002c_0022, 0x0040_0004, 0x80, resource_unit, 0, 0, 0, 0, 0, 0, 0, 0x01b0_0092];
        [&[0x000c_0021, u_sig[0], u_sig[1], 0x3ec0][..], &eht].concat()
    };
    // Downlink, colour 2, 320 MHz-2, pattern 14 of Table 36-30, and 2 x 996 + 484 tones.
    assert_eq!(words(6215), items([0x0012_800f, 0x1c40], 13));
    // Uplink, colour 1, and 20 MHz with 242 tones.
    assert_eq!(words(5975), items([0x000c_000f, 0x40], 3));
    // The channel with no number lies above the others, from 97 on.
    assert_eq!(words(6435), items([0x000d_800f, 0x40], 6));
}

#[test]
fn a_beacon_is_whole_and_as_long_as_the_one_simulated() {
    let (_, records) = capture(NUMBERED, &[]);
    let beacons: Vec<_> = records.iter().filter(|record| record.mac[0] == 0x80).collect();
    assert!(beacons.len() >= 3);
    for (sequence, Record { nanoseconds, radiotap, mac, length }) in beacons.into_iter().enumerate() {
        let ap: &[u8] = &[2, 3, 0, 0, 0, 2];
        let (sequence, time) = (&[16 * sequence as u8, 0], (nanoseconds / 1000).to_le_bytes());
        assert_eq!(mac[..36], [&[0x80, 0, 0, 0][..], &[0xff; 6], ap, ap, sequence, &time, &[5, 0, 1, 0]].concat());
        assert_eq!((mac.len(), *length, &radiotap[8..10]), (220, 220, &[0, 12][..]));
        assert_eq!(&mac[36..69], b"\x00\x1fa_name_of_over_thirty_two_bytes");
        let ends = std::iter::successors(Some(36), |&at| Some(at + 2 + usize::from(*mac.get(at + 1)?)));
        assert_eq!(ends.last(), Some(220));
    }
}

#[test]
fn another_capture_format_is_refused() {
    Folder::with_scenario(BUSY).mlosim(&["run", "input.toml", "--trace", "t.pcapng"]).assert_refused(&[".pcap"]);
}

/// The distinct values of some fields among the records that pass a filter.
fn tshark(folder: &Folder, filter: &str, fields: &[&str]) -> Vec<String> {
    let mut command = Command::new("tshark");
    command.arg("-nr").arg(folder.path("t.pcap")).args(["-Y", filter, "-T", "fields", "-E", "separator=/s"]);
    let output = command.args(fields.iter().flat_map(|field| ["-e", field])).output().expect("tshark is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    text.lines().map(|line| line.trim().to_owned()).collect::<BTreeSet<_>>().into_iter().collect()
}

#[test]
#[ignore = "needs tshark; .ci/run includes it"]
fn tshark_reads_every_record() {
    let sound = "wlan && !_ws.malformed && !(_ws.expert.severity >= warning)";
    let (folder, records) = capture(NUMBERED, &[]);
    assert_eq!(tshark(&folder, sound, &["frame.number"]).len(), records.len());
    assert_eq!(
        tshark(&folder, "wlan.fixed.beacon == 5", &["wlan_radio.frequency", "wlan.tag.number"]),
        ["6215 0,1,5,221"]
    );
    for window in [64, 256, 512, 1024] {
        let (folder, records) =
            capture(BUSY, &[&format!("mac.block_ack_window={window}"), "mac.missed_block_ack=request"]);
        assert_eq!(tshark(&folder, sound, &["frame.number"]).len(), records.len());
        if window == 64 {
            assert_eq!(tshark(&folder, "wlan.fc.type_subtype == 0x18", &["wlan.ba.control.ba_type"]), ["0x0002"]);
            let radio = ["wlan_radio.frequency", "radiotap.he.data_3.data_mcs", "wlan_radio.data_rate"];
            let rates = ["2412 0x0009 229.4", "5180 0x0009 960.8", "5500 0x0009 1921.6", "5955 0x0009"];
            assert_eq!(tshark(&folder, "wlan.qos", &radio), rates);
            // The fourth station, and 29 bytes with 32 us of padding at 24 Mb/s after 14 of radiotap.
            let calls = "wlan.trigger.he.trigger_type == 3 && wlan.trigger.he.user_info.aid12 == 4";
            assert_eq!(tshark(&folder, calls, &["frame.len"]), ["139"]);
            assert_eq!(tshark(&folder, "wlan.fc.type_subtype == 0x1c", &["wlan_radio.data_rate"]), ["24", "6"]);
        }
    }
}
