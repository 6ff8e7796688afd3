//! The notation inside the cells: items such as `(1,2)⟨9⟩`, and changes such as `A[2] := {x}`.

use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::domain::typed;
use crate::engine::data::Side;
use crate::flow::{NodeId, Program};
use crate::teach::answer::cells::{is_unchanged, without_remark};
use crate::teach::answer::names::label_or_place as label;
use crate::teach::answer::sides::Sides;
use crate::teach::iteration::{Claim, Named};

/// A value, without the `'` that keeps a spreadsheet from taking it for a formula. A dash is the empty set.
pub fn value(text: &str) -> String {
    let text = text.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])).unwrap_or(text);
    if matches!(text, "-" | "–" | "—") { "∅".to_string() } else { without_remark(text).to_string() }
}

/// Whether a cell has no item.
pub fn is_none(text: &str) -> bool {
    let text = value(text);
    ["nil", "nothing", "ε"].contains(&text.to_lowercase().as_str())
        || typed::is_empty_set(&text)
        || typed::does_not_apply(&text)
}

/// Whether a list ends in `… 3 more`.
pub fn is_cut(text: &str) -> bool {
    text.contains('…') || text.contains("...")
}

/// The side that a heading names, and what else it says. Beside a step, `before` and `after` are times and no sides.
pub fn side(name: &str, sides: Sides) -> Option<(Side, String)> {
    let lower = name.to_lowercase();
    sides.named(name).filter(|(_, rest)| !lower.contains("before") && !lower.contains("after") && rest != "W")
}

/// The edges and nodes of `(1,2) (2,3)⟨9⟩`, `[1, 2, 3]` or `B1 -> B2`.
pub fn items(program: &Program, text: &str) -> Result<Vec<Named>> {
    if is_none(text) {
        return Ok(Vec::new());
    }
    let text = text.replace("->", "→").replace('⟨', "<").replace('⟩', ">");
    let is_gap = |c: char| c.is_whitespace() || "[]{},;:·".contains(c);
    let mut items: Vec<Named> = Vec::new();
    let mut rest: &str = &text;
    let node = |text: &str| Ok::<_, Error>(Named { from: None, to: label(program, text.trim())?, context: None });
    loop {
        rest = rest.trim_start_matches(is_gap);
        let Some(first) = rest.chars().next() else { return Ok(items) };
        let closer = if first == '(' { ')' } else { '>' };
        if first == '(' || first == '<' {
            let (inner, after) =
                rest[1..].split_once(closer).ok_or_else(|| format!("{} lacks a `{closer}`", quoted(rest)))?;
            rest = after;
            match (first, inner.split_once([',', ';', '→']), items.last_mut()) {
                ('<', _, Some(last)) => last.context = Some(inner.replace(' ', "")),
                (_, Some((from, to)), _) => items.push(Named { from: Some(node(from)?.to), ..node(to)? }),
                (_, None, _) => items.push(node(inner)?),
            }
            continue;
        }
        let is_target = first == '→';
        let word = rest.trim_start_matches(['→', ' ']);
        let (word, after) = word.split_at(word.find(|c: char| is_gap(c) || "(<→".contains(c)).unwrap_or(word.len()));
        let from = if is_target { items.pop().map(|source| source.to) } else { None };
        items.push(Named { from, ..node(word)? });
        rest = after;
    }
}

/// One edge or node. An edge may lack its brackets.
pub fn item(program: &Program, text: &str) -> Result<Named> {
    match items(program, text)?.as_slice() {
        [only] => Ok(only.clone()),
        [Named { from: None, to: from, .. }, to @ Named { from: None, .. }] => {
            Ok(Named { from: Some(*from), ..to.clone() })
        }
        _ => Err(Error::new(format!("expected one edge such as (1,2) or one node, found {}", quoted(text)))),
    }
}

/// The cell that `A[3]⟨9⟩`, `OUT[B1]` or `entry(3)` names, as a claim without a value. `None` for any other text.
pub fn cell(program: &Program, sides: Sides, text: &str) -> Option<Result<Claim>> {
    let (name, rest) = text.trim().split_once(['[', '('])?;
    let (inner, tag) = rest.split_once([']', ')'])?;
    let is_array = ["a", "analysis"].contains(&name.trim().to_lowercase().as_str());
    let context = match tag.trim() {
        "" => None,
        tag => Some(tag.strip_prefix(['⟨', '<'])?.strip_suffix(['⟩', '>'])?.replace(' ', "")),
    };
    // `IN[B]` and `IN (a+b, a*b)` are about no one block.
    let side = sides.cell(text, Some(program)).filter(|cell| side(cell.word, sides).is_some()).map(|cell| cell.side);
    let claim = |node: NodeId| Claim { node: Some(node), context, side, text: String::new() };
    (is_array || side.is_some()).then(|| label(program, inner).map(claim))
}

/// The changes of `A[2] := {x}; A[3] := ∅`, or a value alone, and whether the list was cut short.
pub fn changes(program: &Program, sides: Sides, text: &str) -> Result<(Vec<Claim>, bool)> {
    let is_dash = text != "∅" && value(text) == "∅";
    if text.is_empty() || is_dash || is_unchanged(text) || text.eq_ignore_ascii_case("none") {
        return Ok((Vec::new(), false));
    }
    let mut claims: Vec<Claim> = Vec::new();
    let mut is_short: bool = false;
    for piece in text.split(';') {
        let assignment = [":=", "≔", "←", "="].into_iter().find_map(|sign| {
            let (left, right) = piece.split_once(sign)?;
            Some((cell(program, sides, left)?, right))
        });
        match (assignment, claims.last_mut()) {
            (Some((claim, right)), _) => claims.push(Claim { text: value(right.trim()), ..claim? }),
            (None, Some(_)) if is_cut(piece) && piece.ends_with("more") => is_short = true,
            (None, Some(last)) => last.text += &format!(";{piece}"),
            (None, None) => claims.push(Claim { node: None, context: None, side: None, text: value(piece) }),
        }
    }
    Ok((claims, is_short))
}
