//! Bit vectors such as `0110`, where the sheet says which fact each bit stands for.

use crate::base::error::{Error, Result};
use crate::base::text::{count, join, quoted};
use crate::engine::marking::{Sheet, position_name};
use crate::engine::typed;
use crate::flow::Program;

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

/// The facts of `a+b, a*b`, `[d1 d2]` or `(x, y)`.
pub fn listed(text: &str) -> Vec<String> {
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

fn digits(text: &str) -> Option<String> {
    let digits: String = text.chars().filter(|c| !" ,'\"[]()<>⟨⟩".contains(*c)).collect();
    (!digits.is_empty() && digits.chars().all(|digit| digit == '0' || digit == '1')).then_some(digits)
}

/// Writes each bit vector as its set.
pub fn expand(program: &Program, sheet: &mut Sheet, order: &[String]) -> Result<()> {
    if order.is_empty() {
        return Ok(());
    }
    // A spreadsheet takes a vector for a number, and drops its leading zeros.
    let keeps_zeros =
        sheet.values().filter_map(|text| digits(text)).any(|bits| bits.len() > 1 && bits.starts_with('0'));
    for (position, text) in sheet {
        let Some(bits) = digits(text) else { continue };
        if bits.len() > order.len() || (bits.len() < order.len() && keeps_zeros) {
            let (name, found, wanted) =
                (position_name(program, position), count(bits.len(), "bit"), count(order.len(), "fact"));
            return Err(Error::new(format!("{name}: {} has {found}, but the order has {wanted}", quoted(text))));
        }
        let members = order[order.len() - bits.len()..].iter().zip(bits.chars()).filter(|&(_, bit)| bit == '1');
        *text = format!("{{{}}}", join(members.map(|(fact, _)| fact), ", "));
    }
    Ok(())
}
