//! The text that a `print` makes.

/// The operands stand side by side, but a first string such as `"x is %d\n"` takes them in its places, as in C.
/// `words` has each number as its digits, and each string in its quotes.
pub fn printed_lines(words: Vec<String>) -> Vec<String> {
    let unquoted =
        |word: &str| word.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(word).to_string();
    let mut words = words.iter().map(|word| unquoted(word)).peekable();
    let first = words.next().unwrap_or_default();
    let mut text = String::new();
    let mut rest = first.as_str();
    while let Some((before, after)) = rest.split_once('%') {
        text += before;
        let tail = after.trim_start_matches(|c: char| c.is_ascii_digit() || "-.lhz".contains(c));
        if let Some(tail) = tail.strip_prefix(['d', 'i', 'u', 's', 'p']).filter(|_| words.peek().is_some()) {
            text.extend(words.next());
            rest = tail;
        } else {
            text.push('%');
            rest = after.strip_prefix('%').unwrap_or(after);
        }
    }
    text += rest;
    for word in words {
        text += &format!(" {word}");
    }
    text.strip_suffix("\\n").unwrap_or(&text).split("\\n").map(str::to_string).collect()
}
