//! Numbers with a decimal point or a decimal comma.

use crate::input::spelling::plain;

/// What a file shows about its decimal mark, which decides whether `1,234` can be read.
#[derive(Debug)]
pub struct Notation {
    has_semicolons: bool,
    has_decimal_point: bool,
    has_decimal_comma: bool,
    /// For each column, whether it has a number such as `600`, beside which `1.200` may well be twice as much.
    has_bare_digits: Vec<bool>,
}

impl Notation {
    pub fn new(delimiter: u8, columns: usize) -> Self {
        let has_bare_digits = vec![false; columns];
        Self { has_semicolons: delimiter == b';', has_decimal_point: false, has_decimal_comma: false, has_bare_digits }
    }

    pub fn observe(&mut self, column: usize, cell: &str) {
        self.has_bare_digits[column] |= (1..=3).contains(&cell.len()) && cell.bytes().all(|it| it.is_ascii_digit());
        for (mark, seen) in [('.', &mut self.has_decimal_point), (',', &mut self.has_decimal_comma)] {
            *seen = *seen || (cell.contains(mark) && !may_group_thousands(cell, mark) && parse(cell).is_some());
        }
    }

    /// `None` if the cell is no finite number; an error if it could be either of two.
    pub fn read(&self, column: usize, cell: &str) -> Result<Option<f64>, String> {
        let comma_is_decimal = !self.has_decimal_point && (self.has_decimal_comma || self.has_semicolons);
        let point_may_group = self.has_semicolons && self.has_bare_digits[column] && !self.has_decimal_point;
        for (mark, is_decimal) in [('.', !self.has_decimal_comma && !point_may_group), (',', comma_is_decimal)] {
            if !is_decimal && may_group_thousands(cell, mark) {
                let (whole, decimal) = (cell.replace(mark, ""), cell.replace(mark, "."));
                return Err(format!("\"{cell}\" is ambiguous in this file; write {whole} or {decimal}0"));
            }
        }
        Ok(parse(cell))
    }
}

/// The form in which two spellings of a name are equal: `Lobby` and `lobby`, or `5` and `5.0`.
pub fn fold(name: &str) -> String {
    let name = plain(name);
    let is_number = name.len() <= 15 && name.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    is_number.then(|| parse(&name)).flatten().map_or(name, |number| number.to_string())
}

fn parse(cell: &str) -> Option<f64> {
    let number = cell.parse().or_else(|_| cell.replace(',', ".").replace(MINUS_SIGNS, "-").parse());
    // Adding zero turns -0 into 0.
    number.ok().filter(|number: &f64| number.is_finite()).map(|number| number + 0.0)
}

const MINUS_SIGNS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];

fn may_group_thousands(cell: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    cell.trim_start_matches(MINUS_SIGNS).trim_start_matches('+').split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3 && digits(head) && digits(tail)
    })
}
