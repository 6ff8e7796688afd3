//! The text that a `print` makes, with the formats of C's `printf`.

use std::iter::Peekable;
use std::str::Chars;

use crate::base::int::Int;
use crate::syntax::types::Integer;

/// A larger width or precision counts as this.
const WIDEST: usize = 1000;

/// An operand of `print`.
pub enum Word<'a> {
    /// A string as it is written, with its quotes.
    Literal(&'a str),
    Number(Int),
    Plain(String),
}

impl Word<'_> {
    fn text(&self) -> String {
        match self {
            Self::Literal(literal) => contents(literal),
            Self::Number(number) => number.to_string(),
            Self::Plain(text) => text.clone(),
        }
    }
}

/// Up to `most` digits as a number.
fn digits(rest: &mut Peekable<Chars>, radix: u32, most: usize) -> Option<u32> {
    let mut number = None::<u32>;
    for _ in 0..most {
        let Some(digit) = rest.next_if(|c| c.is_digit(radix)).and_then(|c| c.to_digit(radix)) else { break };
        number = Some(number.unwrap_or(0).saturating_mul(radix).saturating_add(digit));
    }
    number
}

/// The character that a backslash starts. An unknown escape stays as it is.
fn escaped(rest: &mut Peekable<Chars>) -> char {
    if let Some(code) = digits(rest, 8, 3) {
        return char::from_u32(code).unwrap_or('?');
    }
    match rest.next_if(|&c| "abfnrtvx\\\"'?".contains(c)) {
        Some('a') => '\x07',
        Some('b') => '\x08',
        Some('f') => '\x0c',
        Some('n') => '\n',
        Some('r') => '\r',
        Some('t') => '\t',
        Some('v') => '\x0b',
        Some('x') => digits(rest, 16, 2).and_then(char::from_u32).unwrap_or('x'),
        Some(itself) => itself,
        None => '\\',
    }
}

/// What stands between the quotes of a string, or of several side by side.
fn contents(literal: &str) -> String {
    let mut text = String::new();
    let mut rest = literal.chars().peekable();
    let quote = rest.next();
    let mut is_inside = true;
    while let Some(c) = rest.next() {
        if Some(c) == quote {
            is_inside = !is_inside;
        } else if is_inside {
            text.push(if c == '\\' { escaped(&mut rest) } else { c });
        }
    }
    text
}

/// One such as `%-5d`.
struct Conversion {
    flags: String,
    width: usize,
    precision: Option<usize>,
    /// The size of the operand's type.
    bits: u8,
    letter: char,
}

impl Conversion {
    /// Reads what follows a `%`. A `*` takes its number from `words`.
    fn read<'a>(rest: &mut Peekable<Chars>, words: &mut impl Iterator<Item = &'a Word<'a>>) -> Option<Self> {
        let mut flags: String = std::iter::from_fn(|| rest.next_if(|&c| "-+ #0".contains(c))).collect();
        let mut count = |rest: &mut Peekable<Chars>| match rest.next_if_eq(&'*').and_then(|_| words.next()) {
            Some(Word::Number(number)) => number.small().unwrap_or(0),
            _ => digits(rest, 10, usize::MAX).map_or(0, i64::from),
        };
        let capped = |count: i64| count.unsigned_abs().min(WIDEST as u64) as usize;
        let width = count(rest);
        if width < 0 {
            flags.push('-');
        }
        let precision = rest.next_if_eq(&'.').map(|_| count(rest)).filter(|&count| count >= 0).map(capped);
        let size: String = std::iter::from_fn(|| rest.next_if(|&c| "hljzt".contains(c))).collect();
        let bits = match size.as_str() {
            "hh" => 8,
            "h" => 16,
            "" => 32,
            _ => 64,
        };
        let letter = rest.next().filter(|&c| "diuxXocsp".contains(c))?;
        Some(Self { flags, width: capped(width), precision, bits, letter })
    }

    /// The sign or `0x`, and the digits.
    fn numeral(&self, number: &Int) -> (&'static str, String) {
        let is_signed = matches!(self.letter, 'd' | 'i');
        let wraps = !is_signed && *number < Int::ZERO;
        let shown = if wraps { Integer { bits: self.bits, is_signed }.wrapped(number) } else { number.clone() };
        let size = shown.abs().big();
        let digits = match self.letter {
            _ if self.precision == Some(0) && shown == Int::ZERO => String::new(),
            'x' => format!("{size:x}"),
            'X' => format!("{size:X}"),
            'o' => format!("{size:o}"),
            _ => size.to_string(),
        };
        let digits = format!("{digits:0>width$}", width = self.precision.unwrap_or(0));
        let is_marked = self.flags.contains('#') && shown != Int::ZERO;
        let prefix = match self.letter {
            _ if shown < Int::ZERO => "-",
            _ if is_signed && self.flags.contains('+') => "+",
            _ if is_signed && self.flags.contains(' ') => " ",
            'x' if is_marked => "0x",
            'X' if is_marked => "0X",
            'o' if is_marked && !digits.starts_with('0') => "0",
            _ => "",
        };
        (prefix, digits)
    }

    fn apply(&self, word: &Word) -> String {
        let width = self.width;
        let text = match (word, self.letter) {
            (Word::Number(code), 'c') => char::from(code.small().unwrap_or(0) as u8).to_string(),
            (Word::Number(number), 'd' | 'i' | 'u' | 'x' | 'X' | 'o') => {
                let (prefix, digits) = self.numeral(number);
                let has_zeros = self.flags.contains('0') && !self.flags.contains('-') && self.precision.is_none();
                let width = if has_zeros { width.saturating_sub(prefix.len()) } else { 0 };
                format!("{prefix}{digits:0>width$}")
            }
            (Word::Literal(_), 's') => word.text().chars().take(self.precision.unwrap_or(usize::MAX)).collect(),
            _ => word.text(),
        };
        if self.flags.contains('-') { format!("{text:<width$}") } else { format!("{text:>width$}") }
    }
}

/// The operands stand side by side, but a first string such as `"x is %d\n"` takes them in its places, as in C.
pub fn printed_lines(words: Vec<Word>) -> Vec<String> {
    let mut words = words.iter();
    let first = words.next().map(Word::text).unwrap_or_default();
    let mut text = String::new();
    let mut rest = first.chars().peekable();
    while let Some(c) = rest.next() {
        if c == '%' && rest.next_if_eq(&'%').is_none() {
            let mut after = rest.clone();
            let mut left = words.clone();
            if let Some(conversion) = Conversion::read(&mut after, &mut left)
                && let Some(word) = left.next()
            {
                text += &conversion.apply(word);
                rest = after;
                words = left;
                continue;
            }
        }
        text.push(c);
    }
    for word in words {
        text += &format!(" {}", word.text());
    }
    text.strip_suffix('\n').unwrap_or(&text).split('\n').map(str::to_string).collect()
}
