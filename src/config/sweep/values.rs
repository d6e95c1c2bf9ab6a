//! Lists and ranges of values, such as `1,2,5..50:5` and `10..1000:log5`.

use crate::config::key::{self, Kind};
use crate::config::keys;
use crate::input::document::Value;
use crate::input::error::excerpt;
use crate::scenario::limits;

const FORMS: &str = "write 1..10, 0..1:0.25 (a step), 0..1:lin5 or 10..1000:log5 (a number of values)";

/// Splits at the commas outside brackets and quotes.
pub fn split(text: &str) -> Vec<&str> {
    let (mut depth, mut quote) = (0, None);
    let parts = text.split(|letter| {
        match (quote, letter) {
            (Some(open), _) if open == letter => quote = None,
            (None, '"' | '\'') => quote = Some(letter),
            (None, '[' | '{') => depth += 1,
            (None, ']' | '}') => depth -= 1,
            _ => {}
        }
        letter == ',' && depth == 0 && quote.is_none()
    });
    parts.map(str::trim).collect()
}

/// The values of `key` that a list of values and ranges stands for.
pub fn expand(key: &str, text: &str) -> Result<Vec<String>, String> {
    let mut values = Vec::new();
    for part in split(text) {
        match part.split_once("..").and_then(|(first, rest)| Some((number(first)?, rest))) {
            Some((first, rest)) => {
                let numbers = range(first, rest, takes_whole_numbers(key));
                let numbers = numbers.map_err(|problem| format!("the range {} {problem}", excerpt(part)))?;
                values.extend(numbers.into_iter().map(|number| Value::from(number).to_string()));
            }
            None if part.is_empty() => return Err("a value is missing".into()),
            None => values.push(part.to_owned()),
        }
        if values.len() > limits::SWEEP_POINTS {
            return Err(format!("a sweep has at most {} points", limits::SWEEP_POINTS));
        }
    }
    Ok(values)
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

fn takes_whole_numbers(path: &str) -> bool {
    let name = path.rsplit('.').next();
    key::leaves(keys::ROOT).iter().any(|(_, key)| Some(key.name) == name && matches!(key.kind, Kind::Whole(..)))
}

fn range(first: f64, rest: &str, whole: bool) -> Result<Vec<f64>, String> {
    let malformed = || format!("cannot be read; {FORMS}");
    let (last, spacing) = rest.split_once(':').unwrap_or((rest, "1"));
    // With a third dot, 10...50 would count down to 0.5.
    let last = number(last).filter(|_| !last.starts_with('.')).ok_or_else(malformed)?;
    let bounded = |count: f64| match count {
        _ if count > limits::SWEEP_POINTS as f64 => Err(format!("has more than {} values", limits::SWEEP_POINTS)),
        2.0.. => Ok(count as u32),
        _ => Err(format!("has fewer than two values; {FORMS}")),
    };
    let scale = first.abs().max(last.abs());
    let Some((kind @ ("lin" | "log"), count)) = spacing.trim().split_at_checked(3) else {
        let step = number(spacing).filter(|step| *step != 0.0).ok_or_else(malformed)?.copysign(last - first);
        // The margin keeps the last value of 0..0.3:0.1, where the quotient is 2.9999999999999996.
        let count = bounded(((last - first) / step + 1e-9).floor() + 1.0)?;
        return Ok((0..count).map(|index| rounded(first + f64::from(index) * step, scale, 14)).collect());
    };
    let count = bounded(count.parse::<u32>().map_err(|_| malformed())?.into())?;
    if kind == "log" && first.min(last) <= 0.0 {
        return Err("is logarithmic, so both ends must be above 0".into());
    }
    let between = (1..count - 1).map(|index| {
        let share = f64::from(index) / f64::from(count - 1);
        let value = if kind == "log" { first * (last / first).powf(share) } else { first + (last - first) * share };
        match kind {
            _ if whole => value.round(),
            // Few digits also hide the last bit of `powf`, which differs between platforms.
            "log" => rounded(value, value, 6),
            _ => rounded(value, scale, 14),
        }
    });
    let mut values: Vec<f64> = [first].into_iter().chain(between).chain([last]).collect();
    values.dedup();
    Ok(values)
}

/// Keeps the decimals that `digits` significant digits of `scale` have.
fn rounded(value: f64, scale: f64, digits: u8) -> f64 {
    let decimals = (f64::from(digits) - 1.0 - scale.log10().floor()).clamp(0.0, 340.0) as usize;
    format!("{value:.decimals$}").parse().unwrap_or(value)
}

/// A value as TOML.
pub fn written(value: &Value) -> String {
    let quoted = |text: &str| toml::Value::from(text).to_string();
    match value {
        Value::File(file) => toml::Value::from(file.name.as_str()).to_string(),
        Value::Text(text) => quoted(text),
        Value::List(members) => {
            format!("[{}]", members.iter().map(|member| written(&member.value)).collect::<Vec<_>>().join(", "))
        }
        Value::Table(table) => {
            let entries = table.0.iter().map(|(name, item)| {
                let is_bare = !name.is_empty() && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
                format!("{} = {}", if is_bare { name.clone() } else { quoted(name) }, written(&item.value))
            });
            format!("{{ {} }}", entries.collect::<Vec<_>>().join(", "))
        }
        Value::Flag(_) | Value::Whole(_) | Value::Real(_) => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_give_the_values_that_a_person_would_write() {
        for (key, text, expected) in [
            ("phy.mcs", "0, 3..5,9", "0 3 4 5 9"),
            ("phy.mcs", "9..2:3", "9 6 3"),
            ("phy.per", "0..0.3:0.1", "0 0.1 0.2 0.3"),
            ("propagation.snr_db", "-0.3..0.1:0.1", "-0.3 -0.2 -0.1 0 0.1"),
            ("phy.per", "0..1:lin5", "0 0.25 0.5 0.75 1"),
            ("phy.per", "0.001..0.1:log5", "0.001 0.00316228 0.01 0.0316228 0.1"),
            ("mac.cw_min", "16..128:log4", "16 32 64 128"),
            ("stations.a.count", "1..4:log7", "1 2 3 4"),
            ("stations.a.channels", r#"["a","b,]"],{x=1,y=2},../a"#, r#"["a","b,]"] {x=1,y=2} ../a"#),
        ] {
            assert_eq!(expand(key, text).unwrap().join(" "), expected);
        }
    }

    #[test]
    fn a_bad_range_is_refused_with_its_cause() {
        for (text, cause) in [
            ("1..", "cannot be read"),
            ("10...50", "cannot be read"),
            ("1..5:0", "cannot be read"),
            ("0..0.5", "fewer than two"),
            ("1..5:log1", "fewer than two"),
            ("0..5:log3", "above 0"),
            ("-1e308..1e308", "more than"),
            ("1,,2", "missing"),
        ] {
            assert!(expand("phy.per", text).unwrap_err().contains(cause), "{text}");
        }
    }
}
