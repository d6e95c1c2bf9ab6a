//! A column that a reader wants, and the headings that name it.

/// A heading matches whatever its case, spaces and punctuation: `SNR (dB)` is `snr_db`.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub(super) name: &'static str,
    pub(super) aliases: &'static [&'static str],
    pub(super) is_required: bool,
}

impl Column {
    pub const fn required(name: &'static str) -> Self {
        Self { name, aliases: &[], is_required: true }
    }

    pub const fn optional(name: &'static str) -> Self {
        Self { name, aliases: &[], is_required: false }
    }

    /// Other headings that mean the same.
    pub const fn or(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }
}
