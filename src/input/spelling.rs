//! When two spellings are one name.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// With each accent joined to its letter, as keyboards type it. Text copied from macOS often has them apart.
pub fn composed(name: &str) -> Cow<'_, str> {
    if is_nfc(name) { name.into() } else { name.nfc().collect::<String>().into() }
}

/// Composed, in lower case, with plain letters for full-width ones, and without characters that have no width.
pub fn plain(name: &str) -> String {
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    let is_visible =
        |letter: &char| !['\u{ad}', '\u{200b}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'].contains(letter);
    name.chars().filter(is_visible).nfkc().collect::<String>().to_lowercase()
}

/// Only full-width forms are replaced. `plain` would turn 10² into 102.
pub fn narrow(text: &str) -> Cow<'_, str> {
    let narrow = |letter| match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((letter as u32 - 0xfee0) as u8),
        _ => letter,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(narrow).collect() }
}

/// Without what a web page or a note leaves on a copied name: HTML tags and entities, and Markdown's emphasis.
pub fn without_markup(name: &str) -> String {
    let mut pieces = name.split('<');
    let mut bare = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_tag = piece.trim_start_matches('/').starts_with(|first: char| first.is_ascii_alphabetic());
        match piece.split_once('>').filter(|_| is_tag) {
            Some((_, after)) => bare.push_str(after),
            None => bare.extend(["<", piece]),
        }
    }
    for (entity, letter) in [("&nbsp;", " "), ("&#160;", " "), ("&#39;", "'"), ("&quot;", "\""), ("&amp;", "&")] {
        bare = bare.replace(entity, letter);
    }
    let bare = bare.trim();
    let unwrapped = ["**", "__", "*", "`"].into_iter().find_map(|mark| bare.strip_prefix(mark)?.strip_suffix(mark));
    unwrapped.unwrap_or(bare).to_owned()
}

/// What is left of a name without accents, punctuation and markup. Names that share it are probably meant to be one.
pub fn skeleton(name: &str) -> String {
    let (mut skeleton, mut is_apart) = (String::new(), false);
    for letter in plain(&without_markup(name)).nfd().filter(|letter| !('\u{300}'..='\u{36f}').contains(letter)) {
        let counts = letter.is_alphanumeric() || is_combining_mark(letter);
        // 1-11 is not 11-1, and 2.4 is not 24.
        if is_apart && letter.is_ascii_digit() && skeleton.ends_with(|last: char| last.is_ascii_digit()) {
            skeleton.push('-');
        }
        skeleton.extend(counts.then_some(letter));
        is_apart = !counts;
    }
    skeleton
}
