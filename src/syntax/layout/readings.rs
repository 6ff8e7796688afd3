//! Chooses among the readings that a file's closers allow.

use std::cmp::Reverse;

use super::{Laid, read};
use crate::syntax::Fault;
use crate::syntax::closers::Closers;
use crate::syntax::token::Token;

/// The reading that fits the indentation best; if none fits the text, the one that gets furthest.
pub fn lay_out(text: &str, tokens: &[Token]) -> Laid {
    let rank = |closers: Closers, laid: &Laid| match &laid.fault {
        None => Ok((laid.warnings.len(), laid.misaligned, !closers.program_ends, closers.brackets_end_procedures)),
        Some(fault) => Err(Reverse(fault.at)),
    };
    let mut best: Option<(Closers, Laid)> = None;
    // Where the best reading and an equally good one part.
    let mut parting = None;
    for closers in Closers::readings(tokens) {
        let laid = read(text, tokens, closers);
        match &best {
            Some((chosen, rival)) if rank(*chosen, rival) < rank(closers, &laid) => {}
            Some((chosen, rival)) if rank(*chosen, rival) == rank(closers, &laid) => {
                let differing = rival.tokens.iter().zip(&laid.tokens).find(|(ours, theirs)| ours.0 != theirs.0);
                parting = parting.or(differing.map(|((_, span), _)| span.start));
            }
            _ => (best, parting) = (Some((closers, laid)), None),
        }
    }
    let Some((closers, mut laid)) = best else { return Laid::default() };
    laid.fault = laid.blame.take().or(laid.fault);
    if let Some(at) = parting.filter(|&at| closers.by_end && laid.warnings.iter().all(|warning| warning.at != at)) {
        let message = format!("a body could end here or later; each `end` is read as closing {}", closers.ended());
        laid.warnings.push(Fault::new(at, message).hint("close every body, or indent it"));
    }
    laid
}
