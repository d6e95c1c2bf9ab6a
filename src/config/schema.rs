//! The declared keys as a JSON Schema, for completion and checks in editors.

use serde_json::{Map, Value as Json, json};

use super::key::{FARTHEST_M, Fallback, Key, Kind};
use super::keys;
use crate::scenario::limits;

/// Draft 7, which is the newest that TOML editors read. It holds each key's own rules, and none that spans keys.
pub fn json_schema() -> Json {
    let head = json!({ "$schema": "http://json-schema.org/draft-07/schema#", "title": "mlosim scenario" });
    joined(head, table(keys::ROOT))
}

fn joined(mut object: Json, more: Json) -> Json {
    if let (Json::Object(object), Json::Object(more)) = (&mut object, more) {
        object.extend(more);
    }
    object
}

fn table(keys: &[Key]) -> Json {
    let properties: Map<_, _> = keys.iter().map(|key| (key.name.to_owned(), property(key))).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false })
}

fn property(key: &Key) -> Json {
    let notes = match key.default {
        Fallback::Nothing => json!({ "description": key.help }),
        Fallback::Number(value) => json!({ "description": key.help, "default": number(value) }),
        Fallback::Word(word) => json!({ "description": key.help, "default": word }),
        Fallback::Described(text) => json!({ "description": format!("{} Default: {text}.", key.help) }),
    };
    let words = (!key.words.is_empty()).then(|| json!({ "enum": key.words }));
    let mut forms: Vec<Json> = forms(key.kind).into_iter().chain(words).collect();
    joined(notes, if forms.len() == 1 { forms.remove(0) } else { json!({ "anyOf": forms }) })
}

/// Editors insert a default as it is written, so 16 must not be 16.0.
fn number(value: f64) -> Json {
    if value.fract() == 0.0 { (value as i64).into() } else { value.into() }
}

fn forms(kind: Kind) -> Vec<Json> {
    let text = || json!({ "type": "string" });
    let real = |least, most| json!({ "type": "number", "minimum": number(least), "maximum": number(most) });
    let list = |items: Json| json!({ "type": "array", "items": items });
    let tuple = |items, least: u8, most: u8| joined(list(items), json!({ "minItems": least, "maxItems": most }));
    let point = || tuple(real(-FARTHEST_M, FARTHEST_M), 2, 3);
    match kind {
        Kind::Flag => vec![json!({ "type": "boolean" })],
        Kind::Whole(least, i64::MAX) => vec![json!({ "type": "integer", "minimum": least })],
        Kind::Whole(least, most) => vec![json!({ "type": "integer", "minimum": least, "maximum": most })],
        Kind::Real(least, most) => vec![real(least, most)],
        Kind::ByChannel(least, most) => {
            vec![real(least, most), json!({ "type": "object", "additionalProperties": real(least, most) })]
        }
        Kind::Among(values) => vec![json!({ "enum": values.iter().copied().map(number).collect::<Json>() })],
        Kind::Word => Vec::new(),
        Kind::Name => vec![text()],
        Kind::Numbers => vec![list(json!({ "type": "integer" }))],
        Kind::Names => vec![list(text())],
        Kind::NamePairs => vec![list(tuple(text(), 2, 2))],
        Kind::Point => vec![point()],
        Kind::Positions => vec![point(), list(point())],
        Kind::File => {
            let reference = json!({
                "type": "object",
                "properties": { "file": text(), "text": text(), "digest": text() },
                "additionalProperties": false,
                "anyOf": [{ "required": ["file"] }, { "required": ["text"] }],
            });
            vec![text(), reference]
        }
        Kind::Settings => vec![json!({ "type": "object" })],
        Kind::Table(keys) => vec![table(keys)],
        Kind::Groups(keys) => vec![json!({
            "type": "object",
            "propertyNames": { "minLength": 1, "maxLength": limits::NAME_LETTERS },
            "additionalProperties": table(keys),
        })],
        Kind::Tables(keys) => vec![table(keys), list(table(keys))],
    }
}
