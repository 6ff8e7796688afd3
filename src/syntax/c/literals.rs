//! The values and types of numbers, characters and strings.

use dashu_int::IBig;

use super::types::Ty;
use crate::base::int::Int;
use crate::syntax::types::Integer;

pub fn is_float(text: &str) -> bool {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let marks: &[char] = if is_hexadecimal { &['.', 'p', 'P'] } else { &['.', 'e', 'E', 'f', 'F', 'd', 'D'] };
    let digits = text.trim_end_matches(['f', 'F', 'd', 'D', 'l', 'L']);
    !text.ends_with('\'') && text.contains(marks) && (is_hexadecimal || digits.parse::<f64>().is_ok())
}

/// A whole number or a character. `None` if it is malformed.
pub fn integer<'s>(text: &str, is_java: bool) -> Option<(Int, Ty<'s>)> {
    if text.ends_with('\'') {
        let is_wide = is_java || !text.starts_with('\'');
        let value = match codes(text, is_wide)?[..] {
            [code] if is_wide => i64::from(code),
            [code] => i64::from(code as i8),
            // As GCC reads `'ab'`.
            ref all @ [_, ..] if all.len() <= 4 && text.is_ascii() && !is_wide => {
                i64::from(all.iter().fold(0, |value, code| value << 8 | (code & 0xff)) as i32)
            }
            _ => return None,
        };
        return Some((Int::from(value), Ty::INT));
    }
    let text = text.to_ascii_lowercase().replace('_', "");
    let digits = text.trim_end_matches(['u', 'l']);
    let suffix = &text[digits.len()..];
    let (radix, digits) = match digits.as_bytes() {
        [b'0', b'x', ..] => (16, &digits[2..]),
        [b'0', b'b', ..] => (2, &digits[2..]),
        [b'0', _, ..] => (8, digits),
        _ => (10, digits),
    };
    let value = Int::from(IBig::from_str_radix(digits, radix).ok()?);
    // It has the first type that holds it. Only a suffix makes a decimal number unsigned.
    for (bits, is_signed) in [(32, true), (32, false), (64, true), (64, false)] {
        let ty = Integer { bits, is_signed };
        let is_allowed = if suffix.contains('u') { !is_signed } else { is_signed || radix != 10 };
        if is_allowed && (bits == 64 || !suffix.contains('l')) && ty.holds(&value) {
            let ty = Integer { is_signed: is_signed || is_java, ..ty };
            return Some((ty.wrapped(&value), Ty::Integer(ty)));
        }
    }
    Some((value, Ty::integer(128, true)))
}

/// What stands between the quotes.
pub fn inside(literal: &str) -> &str {
    let quoted = literal.trim_start_matches(['L', 'u', 'U']);
    &quoted[1..quoted.len() - 1]
}

/// The bytes of a string or a character, or with `is_wide` its code points. `None` if an escape is malformed.
pub fn codes(literal: &str, is_wide: bool) -> Option<Vec<u32>> {
    let mut codes = Vec::new();
    let mut chars = inside(literal).chars().peekable();
    while let Some(c) = chars.next() {
        if c != '\\' {
            if is_wide {
                codes.push(u32::from(c));
            } else {
                codes.extend(c.to_string().bytes().map(u32::from));
            }
            continue;
        }
        let (radix, most) = match *chars.peek()? {
            '0'..='7' => (8, 3),
            'x' => (16, 8),
            'u' => (16, 4),
            escaped => {
                chars.next();
                let control = "abtnvfr".find(escaped).map(|index| 7 + index as u32);
                if escaped != '\n' {
                    codes.push(control.unwrap_or(if escaped == 'e' { 27 } else { u32::from(escaped) }));
                }
                continue;
            }
        };
        chars.next_if(|_| radix == 16);
        let digits: String = std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))).take(most).collect();
        codes.push(u32::from_str_radix(&digits, radix).ok()?);
    }
    Some(codes)
}
