//! Bit vectors such as `0110`, where the sheet says which fact each bit stands for.

use crate::base::error::{Error, Result};
use crate::base::text::{count, join, quoted};
use crate::domain::typed;

const INTRODUCTIONS: [&str; 6] = ["order", "bit order", "bits", "bit vector", "facts", "universe"];

/// The facts of a line such as `order: a+b, a*b`.
pub fn order_in(text: &str) -> Vec<String> {
    for line in text.lines() {
        let line = line.trim_start_matches([' ', '#', '/', '%', '"', '*', '|']);
        if let Some((word, rest)) = line.split_once([':', '=', ',', ';', '\t'])
            && INTRODUCTIONS.contains(&word.trim().to_lowercase().as_str())
        {
            return listed(rest);
        }
    }
    Vec::new()
}

/// The facts that a heading such as `IN (a+b, a*b)` lists in the `rest` beside its side.
pub fn order_in_heading(rest: &str) -> Option<Vec<String>> {
    Some(listed(rest)).filter(|facts| rest.starts_with(['(', '[', '<', '⟨']) && facts.len() > 1)
}

/// The facts of `a+b, a*b`, `[d1 d2]` or `(x, y)`.
fn listed(text: &str) -> Vec<String> {
    let text = text.replace('"', "").replace('\t', ",");
    let text = text.trim_matches([' ', ',', ';', '*']);
    let inner = text.strip_prefix(['(', '<', '⟨']).and_then(|text| text.strip_suffix([')', '>', '⟩']));
    // The brackets of `(x,1), (y,2)` belong to its facts, and not to the list.
    let inner = inner.filter(|inner| !inner.contains([')', '>', '⟩']) || inner.starts_with('('));
    match typed::items(inner.unwrap_or(text)).as_slice() {
        [only] if !only.contains(" + ") && !only.contains(" * ") && !only.contains(" - ") => {
            only.split_whitespace().map(String::from).collect()
        }
        facts => facts.iter().map(|fact| fact.to_string()).collect(),
    }
}

pub fn digits(text: &str) -> Option<String> {
    let digits: String = text.chars().filter(|c| !" ,'\"[]()<>⟨⟩".contains(*c)).collect();
    (!digits.is_empty() && digits.chars().all(|digit| digit == '0' || digit == '1')).then_some(digits)
}

pub fn has_leading_zero(text: &str) -> bool {
    digits(text).is_some_and(|bits| bits.len() > 1 && bits.starts_with('0'))
}

/// Writes a bit vector as its set. A spreadsheet takes a vector for a number and drops its leading zeros, so it may be
/// short unless its table `keeps_zeros`.
pub fn expand(text: &mut String, order: &[String], keeps_zeros: bool) -> Result<()> {
    let Some(bits) = digits(text).filter(|_| !order.is_empty()) else { return Ok(()) };
    if bits.len() > order.len() || (bits.len() < order.len() && keeps_zeros) {
        let found = count(bits.len(), "bit");
        let wanted = count(order.len(), "fact");
        return Err(Error::new(format!("{} has {found}, but the order has {wanted}", quoted(text))));
    }
    let members = order[order.len() - bits.len()..].iter().zip(bits.chars()).filter(|&(_, bit)| bit == '1');
    *text = format!("{{{}}}", join(members.map(|(fact, _)| fact), ", "));
    Ok(())
}
