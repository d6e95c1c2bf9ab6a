//! Rows as CSV.

use std::borrow::{Borrow, Cow};
use std::io::{self, Write};

use serde_json::Value;

use super::rows::Row;
use super::{FORMAT, VERSION};

/// Writes rows that all have the same names, under a header taken from the first.
///
/// Each row ends with the seed and the versions, so that it can be traced once files are concatenated.
pub struct CsvWriter<W: Write> {
    writer: csv::Writer<W>,
    seed: u64,
    version: String,
    has_header: bool,
}

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, seed: u64) -> Self {
        Self { writer: csv::Writer::from_writer(out), seed, version: VERSION.into(), has_header: false }
    }

    /// Sets the seed of the rows that follow.
    pub fn with_seed(&mut self, seed: u64) -> &mut Self {
        self.seed = seed;
        self
    }

    /// Sets the version of mlosim that made the rows that follow, or the several that did.
    pub fn made_by(&mut self, versions: &[impl Borrow<str>]) -> &mut Self {
        self.version = as_text(&versions.join("|")).into_owned();
        self
    }

    pub fn write(&mut self, row: &Row) -> io::Result<()> {
        let mut cells = Vec::new();
        row.iter().for_each(|(name, value)| flatten(name.clone(), value, &mut cells));
        cells.push(("seed".into(), self.seed.to_string()));
        cells.push(("version".into(), self.version.clone()));
        cells.push(("format".into(), FORMAT.to_string()));
        if !std::mem::replace(&mut self.has_header, true) {
            self.writer.write_record(cells.iter().map(|(name, _)| as_text(name).into_owned())).map_err(io_error)?;
        }
        self.writer.write_record(cells.iter().map(|(_, cell)| cell)).map_err(io_error)
    }

    pub fn finish(self) -> io::Result<W> {
        self.writer.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// Turns nested values into columns with dotted names, such as `channels.mid.links`.
fn flatten(name: String, value: &Value, cells: &mut Vec<(String, String)>) {
    match value {
        Value::Object(fields) => {
            for (key, value) in fields.iter().filter(|(key, _)| *key != "name") {
                flatten(format!("{name}.{key}"), value, cells);
            }
        }
        Value::Array(rows) if rows.first().is_some_and(Value::is_object) => {
            for row in rows {
                flatten(format!("{name}.{}", row["name"].as_str().unwrap_or_default()), row, cells);
            }
        }
        Value::Array(names) => {
            let text = |it: &Value| match it {
                Value::String(text) => text.clone(),
                Value::Null => String::new(),
                _ => it.to_string(),
            };
            let names: Vec<String> = names.iter().map(text).collect();
            cells.push((name, as_text(&names.join("|")).into_owned()));
        }
        Value::String(text) => cells.push((name, as_text(text).into_owned())),
        Value::Null => cells.push((name, String::new())),
        Value::Bool(_) | Value::Number(_) => cells.push((name, value.to_string())),
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
pub(super) fn as_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}").into() } else { text.into() }
}

/// Keeps the kind of the error, such as a closed pipe, which the csv crate's own conversion hides.
pub(super) fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn nested_values_become_columns_and_names_stay_text() {
        let row = json!({
            "name": "=1+1", "on": ["@a", "b,c"], "gap": -1.5, "none": null,
            "packets": { "offered": 3 }, "channels": [{ "name": "mid", "links": 2 }],
        });
        let mut writer = CsvWriter::new(Vec::new(), 7);
        writer.write(row.as_object().unwrap()).unwrap();
        assert_eq!(
            String::from_utf8(writer.finish().unwrap()).unwrap(),
            format!(
                "name,on,gap,none,packets.offered,channels.mid.links,seed,version,format\n\
                 '=1+1,\"'@a|b,c\",-1.5,,3,2,7,{VERSION},1\n"
            )
        );
    }
}
