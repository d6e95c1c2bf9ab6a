//! As much of Rust's syntax as it takes to find paths.

/// Words, `::` and single marks. Comments, strings and characters are left out.
pub fn tokens(source: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = comment_or_literal(rest).unwrap_or_else(|| {
            let word = rest.find(|letter| !is_letter(letter)).unwrap_or(rest.len());
            let length = if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) };
            tokens.push(&rest[..length]);
            length
        });
        rest = rest[length..].trim_start();
    }
    tokens
}

pub fn is_word(token: &str) -> bool {
    token.starts_with(is_letter)
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The length of the one that `text` starts with.
fn comment_or_literal(text: &str) -> Option<usize> {
    let through = |from: usize, end: &str| text[from..].find(end).map_or(text.len(), |at| from + at + end.len());
    let mut letters = text.char_indices();
    match letters.next()?.1 {
        '/' if text.starts_with("//") => Some(through(2, "\n")),
        '/' if text.starts_with("/*") => Some(through(2, "*/")),
        '\'' if text.starts_with("'\\") => Some(through(3, "'")),
        '\'' => letters.nth(1).filter(|&(_, letter)| letter == '\'').map(|(at, _)| at + 1),
        'r' => {
            let (quote, letter) = letters.find(|&(_, letter)| letter != '#')?;
            (letter == '"').then(|| through(quote + 1, &format!("\"{}", &text[1..quote])))
        }
        '"' => loop {
            match letters.next()? {
                (at, '"') => return Some(at + 1),
                (_, '\\') => _ = letters.next(),
                _ => {}
            }
        },
        _ => None,
    }
}

/// How a token changes the depth of brackets.
pub fn nesting(token: &str) -> i32 {
    i32::from(matches!(token, "{" | "(" | "[")) - i32::from(matches!(token, "}" | ")" | "]"))
}

/// Leaves out each item, field and statement under `#[cfg(test)]`.
pub fn without_tests<'a>(mut tokens: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while let [first, rest @ ..] = tokens {
        tokens = match tokens {
            ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] => &item[item_length(item)..],
            _ => {
                kept.push(*first);
                rest
            }
        };
    }
    kept
}

fn item_length(tokens: &[&str]) -> usize {
    let (mut depth, mut is_field) = (0, true);
    for (at, &token) in tokens.iter().enumerate() {
        depth += nesting(token);
        is_field &= !matches!(token, "fn" | "impl" | "struct" | "enum" | "type" | "const" | "static" | "let");
        if depth < 0 {
            return at;
        }
        if depth == 0 && (matches!(token, ";" | "}") || (is_field && token == ",")) {
            return at + 1;
        }
    }
    tokens.len()
}
