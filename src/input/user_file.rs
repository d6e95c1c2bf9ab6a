//! Reads and decodes any file that a user brings.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The file's text, with `\n` for every line ending. The error does not name the file.
pub fn read_text(path: &Path, most_bytes: usize) -> Result<String, String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most_bytes as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot be read: {error}"))?;
    check_size(bytes.len(), most_bytes)?;
    decode(&bytes)
}

pub fn check_size(bytes: usize, most_bytes: usize) -> Result<(), String> {
    if bytes > most_bytes { Err(format!("may be at most {} MiB", most_bytes >> 20)) } else { Ok(()) }
}

pub fn decode(bytes: &[u8]) -> Result<String, String> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err("is a workbook or an archive, not text; save a table as CSV".into());
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if let Some(offset) = text.find(|letter| letter == '\0' || (is_damaged && letter == char::REPLACEMENT_CHARACTER)) {
        let line = text[..offset].matches('\n').count() + 1;
        return Err(format!("line {line} is not {} text; save the file as UTF-8", encoding.name()));
    }
    Ok(normalise(&text))
}

/// Drops byte-order marks, which joined files have at any line, and the end-of-file mark of DOS.
pub fn normalise(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{feff}", "\n")
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, every other byte of digits and Latin letters is zero.
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |parity: usize| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even && odd * 8 > start.len() => UTF_16LE,
        (even, odd) if even > odd && even * 8 > start.len() => UTF_16BE,
        _ if str::from_utf8(bytes).is_err() && looks_western(bytes) => WINDOWS_1252,
        _ => UTF_8,
    }
}

/// Damaged UTF-8 still has letters of several bytes, and other code pages have whole words outside ASCII.
fn looks_western(bytes: &[u8]) -> bool {
    bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|letters| letters.len() < 4)
}
