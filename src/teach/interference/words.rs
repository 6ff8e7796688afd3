//! An answer about a graph as lines of tokens, whether it is a list, a table, JSON or LaTeX.

use serde_json::Value;

use crate::base::error::{Error, Result};
use crate::base::text::quoted;

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Word(String),
    /// `-`, `--`, `↔`
    Dash,
    /// `:`, `=`, `->`
    Lead,
    Open,
    Close,
}

pub struct Line {
    /// From 1.
    pub number: usize,
    pub tokens: Vec<Token>,
}

impl Line {
    pub fn error(&self, error: impl Into<Error>) -> Error {
        error.into().within(format_args!("line {}", self.number))
    }
}

/// The words that announce each part of an answer. Only the wanted part is read.
pub const EDGES: &[&str] =
    &["edges", "edge", "e", "neighbours", "neighbors", "interferes", "interference", "interferences", "conflicts"];
pub const COLOURS: &[&str] =
    &["assignment", "allocation", "colouring", "coloring", "register", "registers", "colour", "color"];
const OTHERS: &[&str] =
    &["moves", "nodes", "vertices", "variables", "v", "version", "colours", "colors", "exact", "memory", "functions"];

/// Without comments and LaTeX's commands. The columns stay where they were, as far as those are.
pub fn plain(line: &str) -> String {
    let line = line.trim_end();
    let is_aside = ["#", "//", "% ", "```", "\\begin", "\\end"].iter().any(|mark| line.trim_start().starts_with(mark));
    let mut text = if is_aside { "" } else { line.split(" //").next().unwrap_or("") }.to_string();
    #[rustfmt::skip]
    let spellings = [
        ("\\\\", ""), ("\\hline", ""), ("\\toprule", ""), ("\\midrule", ""), ("\\bottomrule", ""), ("\\item", ""),
        ("\\leftrightarrow", "↔"), ("\\rightarrow", "→"), ("\\mapsto", "→"), ("\\to", "→"), ("\\times", "×"),
        ("\\checkmark", "✓"), ("\\emptyset", "∅"), ("\\{", "{"), ("\\}", "}"), ("\\_", "_"), ("**", ""), ("`", ""),
    ];
    for (long, short) in spellings {
        text = text.replace(long, short);
    }
    // A pair of dollars is LaTeX's, and a single one belongs to a name such as `$1`.
    if line.contains('\\') || text.trim().ends_with('$') { text.replace('$', "") } else { text }
}

/// The cells of a row whose columns are marked by `|`, `&`, a tab, a semicolon or a comma.
pub fn cells(line: &str, separator: char) -> Vec<String> {
    let mut cells = vec![String::new()];
    let mut is_quoted = false;
    for letter in line.chars() {
        is_quoted ^= letter == '"';
        match cells.last_mut() {
            Some(last) if letter != separator || is_quoted => last.extend(Some(letter).filter(|&own| own != '"')),
            _ => cells.push(String::new()),
        }
    }
    cells.iter().map(|cell| cell.trim().to_string()).collect()
}

pub fn separator(heading: &str) -> Option<char> {
    ['|', '&', '\t', ';', ','].into_iter().find(|&mark| heading.contains(mark))
}

pub fn is_rule(line: &str) -> bool {
    line.chars().all(|letter| "-─━═=+|:┼ \t".contains(letter))
}

fn tokens(text: &str) -> Result<Vec<Token>> {
    let is_letter = |letter: char| letter.is_alphanumeric() || "_$%.'′".contains(letter);
    let text = text.replace("<->", "↔").replace("->", "→").replace("=>", "→").replace(":=", "=");
    let mut rest = text.trim_start().trim_start_matches(['-', '*', '•']);
    let mut tokens = Vec::new();
    while let Some(letter) = rest.chars().next() {
        let word = rest.find(|own| !is_letter(own)).unwrap_or(rest.len());
        let token = match letter {
            _ if word > 0 => Some(rest[..word].trim_matches(['.', '\'']))
                .filter(|own| !own.is_empty())
                .map(|own| Token::Word(own.into())),
            '-' | '–' | '—' | '−' | '↔' | '~' | '─' => Some(Token::Dash),
            ':' | '=' | '→' | '↦' => Some(Token::Lead),
            '(' | '{' | '[' | '⟨' | '<' => Some(Token::Open),
            ')' | '}' | ']' | '⟩' | '>' => Some(Token::Close),
            ',' | '"' | '∅' | '|' | '&' => None,
            _ if letter.is_whitespace() => None,
            _ => return Err(Error::new(format!("{} has no meaning here", quoted(&letter.to_string())))),
        };
        tokens.extend(token.filter(|own| *own != Token::Dash || tokens.last() != Some(own)));
        rest = &rest[word.max(letter.len_utf8())..];
    }
    Ok(tokens)
}

/// If a heading has a column of variables and a `wanted` one, each row as `variable: cell`.
fn from_table(lines: &[String], wanted: &[&str]) -> Option<Vec<String>> {
    let top = lines.iter().position(|line| !is_rule(line))?;
    let split = |line: &str| match separator(&lines[top]) {
        Some(mark) => cells(line, mark),
        None => line.split("  ").map(str::trim).filter(|cell| !cell.is_empty()).map(String::from).collect(),
    };
    let heading: Vec<String> = split(&lines[top].to_lowercase());
    let column = |words: &[&str]| heading.iter().position(|cell| words.contains(&cell.split(' ').next().unwrap_or("")));
    let key = column(&["variable", "variables", "var", "node", "vertex", "name", "temp", "temporary"])?;
    let value = column(wanted)?;
    let mut rows = vec![String::new(); top + 1];
    for line in lines[top + 1..].iter().take_while(|line| !line.trim().is_empty()) {
        let cells = split(line);
        let cell = |at: usize| cells.get(at).map_or("", String::as_str);
        rows.push(if is_rule(line) { String::new() } else { format!("{}: {}", cell(key), cell(value)) });
    }
    Some(rows)
}

/// The `wanted` field of a JSON object, or else the whole, with a line for each entry.
fn from_json(text: &str, wanted: &[&str]) -> Option<Vec<String>> {
    let whole: Value = serde_json::from_str(text).ok()?;
    let part = wanted.iter().filter(|name| name.len() > 1).find_map(|name| whole.get(name)).unwrap_or(&whole);
    match part {
        Value::Array(entries) => Some(entries.iter().map(Value::to_string).collect()),
        Value::Object(entries) => Some(entries.iter().map(|(key, value)| format!("{key}: {value}")).collect()),
        _ => None,
    }
}

/// The lines of the `wanted` part, and those before any heading. A semicolon also ends a line.
pub fn lines(text: &str, wanted: &[&str], is_variable: impl Fn(&str) -> bool) -> Result<Vec<Line>> {
    let written: Vec<String> = text.lines().map(plain).collect();
    let written = from_json(text, wanted).or_else(|| from_table(&written, wanted)).unwrap_or(written);
    let mut lines = Vec::new();
    let mut is_wanted = true;
    for (at, text) in written.iter().enumerate().filter(|(_, text)| !is_rule(text)) {
        for piece in text.split(';') {
            let mut line = Line { number: at + 1, tokens: Vec::new() };
            line.tokens = tokens(piece).map_err(|error| line.error(error))?;
            if let [Token::Word(word), Token::Lead, ..] | [Token::Word(word)] = &line.tokens[..]
                && !is_variable(word)
                && let word = word.to_lowercase()
                && [EDGES, COLOURS, OTHERS].iter().any(|words| words.contains(&word.as_str()))
            {
                is_wanted = wanted.contains(&word.as_str());
                line.tokens.drain(..line.tokens.len().min(2));
            }
            if is_wanted && !line.tokens.is_empty() {
                lines.push(line);
            }
        }
    }
    Ok(lines)
}
