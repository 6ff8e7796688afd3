//! Brings what people type into the spelling in which values and names are compared.

/// One variable's value, as a person might type it, in the spelling of JSON.
pub fn plain(value: &str) -> String {
    let mut text = squeezed(value).to_lowercase();
    for infinity in ["∞", "infinity", "\\infty", "infty", "oo"] {
        text = text.replace(infinity, "inf");
    }
    let text = text.replace('≤', "<=").replace('≥', ">=").replace('≠', "!=");
    match text.as_str() {
        "t" | "⊤" | "\\top" | "?" => "top".to_string(),
        "⊥" | "⟂" | "_|_" | "\\bot" | "bottom" | "null" | "unreachable" => "bot".to_string(),
        _ => text,
    }
}

/// Without spaces, and with pasted operators in ASCII: the form in which names of facts are compared.
pub fn squeezed(text: &str) -> String {
    let ascii = |c: char| match c {
        '−' | '–' => '-',
        '×' | '∗' | '·' | '⋅' => '*',
        _ => c,
    };
    text.chars().filter(|c| !c.is_whitespace()).map(ascii).collect()
}
