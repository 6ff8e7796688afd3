//! Chooses among the readings that a file's closers allow.

use std::cmp::Reverse;

use super::{Bracketed, read};
use crate::syntax::Fault;
use crate::syntax::closers::Closers;
use crate::syntax::outline::Outline;
use crate::syntax::token::Token;

/// The reading that fits the indentation best; if none fits the text, the one that gets furthest.
pub fn bracket(text: &str, tokens: &[Token]) -> Bracketed {
    let outline = Outline::of(text, tokens);
    let tokens = &*outline.with_own_names(text, tokens);
    // A lower rank is better, and every `Ok` is lower than every `Err`.
    let rank = |closers: Closers, bracketed: &Bracketed| match &bracketed.fault {
        None => Ok((
            bracketed.contradictions.len(),
            bracketed.misaligned,
            !closers.program_ends,
            closers.brackets_end_procedures,
        )),
        Some(fault) => Err(Reverse(fault.at)),
    };
    let mut best: Option<(Closers, Bracketed)> = None;
    // The first offset at which the best reading differs from an equally good one.
    let mut parting = None;
    for closers in Closers::readings(tokens) {
        let bracketed = read(text, tokens, &outline, closers);
        match &best {
            Some((chosen, rival)) if rank(*chosen, rival) < rank(closers, &bracketed) => {}
            Some((chosen, rival)) if rank(*chosen, rival) == rank(closers, &bracketed) => {
                let differing = rival.tokens.iter().zip(&bracketed.tokens).find(|(ours, theirs)| ours.0 != theirs.0);
                parting = parting.or(differing.map(|((_, span), _)| span.start));
            }
            Some(_) | None => {
                best = Some((closers, bracketed));
                parting = None;
            }
        }
    }
    let Some((closers, mut bracketed)) = best else { return Bracketed::default() };
    bracketed.fault = bracketed.blame.take().or(bracketed.fault);
    if let Some(at) = parting
        && closers.by_end
        && bracketed.warnings.iter().all(|warning| warning.at != at)
    {
        let message = format!("a body could end here or later; each `end` is read as closing {}", closers.ended());
        bracketed.warnings.push(Fault::new(at, message).hint("close every body, or indent it"));
    }
    bracketed
}
