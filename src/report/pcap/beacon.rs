//! The body of a beacon.

use crate::units::Time;

const TIME_UNIT_US: f64 = 1024.0;
/// In the capabilities.
const IS_AP: u16 = 1;

/// The numbers of elements.
const SSID: u8 = 0;
const SUPPORTED_RATES: u8 = 1;
const TRAFFIC_MAP: u8 = 5;
const VENDOR_SPECIFIC: u8 = 221;

const LONGEST_SSID: usize = 32;
/// In units of 500 kb/s. The top bit marks 6, 12 and 24 Mb/s as basic.
const RATES: [u8; 8] = [0x80 | 12, 18, 0x80 | 24, 36, 0x80 | 48, 72, 96, 108];
/// Every beacon is a DTIM, and nothing is buffered.
const NO_TRAFFIC: [u8; 4] = [0, 1, 0, 0];
/// The first byte of a locally administered identifier, which is no vendor's.
const LOCAL: u8 = 0x02;

/// Takes the MAC header. A last element of zeros brings the frame to `length`.
pub fn with_body(mut bytes: Vec<u8>, length: usize, sent_at: Time, interval: Time, ssid: &str) -> Vec<u8> {
    let element =
        |bytes: &mut Vec<u8>, number, content: &[u8]| bytes.extend([&[number, content.len() as u8], content].concat());
    bytes.extend((sent_at.as_us() as u64).to_le_bytes());
    bytes.extend(
        [((interval.as_us() / TIME_UNIT_US).round() as u16).max(1), IS_AP].map(u16::to_le_bytes).as_flattened(),
    );
    element(&mut bytes, SSID, &ssid.as_bytes()[..ssid.floor_char_boundary(LONGEST_SSID)]);
    element(&mut bytes, SUPPORTED_RATES, &RATES);
    element(&mut bytes, TRAFFIC_MAP, &NO_TRAFFIC);
    let mut filler = vec![0; length - bytes.len() - 2];
    filler[0] = LOCAL;
    element(&mut bytes, VENDOR_SPECIFIC, &filler);
    bytes
}
