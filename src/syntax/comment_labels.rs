//! Labels that are written as comments: `(*8*)`, before or after a block.
//!
//! A comment may hold a number for other reasons. So these are labels only if the text has no others, and each finds a
//! block of its own.

use rustc_hash::FxHashSet;

use super::Fault;
use super::ast::{Action, Mark, Span, Stmt};

/// A block, and how many labels it takes.
type Block<'t> = (&'t mut Mark, usize);

/// Labels the blocks. `Err` is a warning that the comments stay comments.
pub fn attach(text: &str, comments: &[(u32, Span)], body: &mut [Stmt<'_>]) -> Result<(), Fault> {
    let mut blocks = Vec::new();
    collect(body, &mut blocks);
    if blocks.iter().any(|(mark, _)| !mark.labels.is_empty()) {
        return Ok(());
    }
    blocks.sort_by_key(|(mark, _)| mark.span.start);
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    let line = |at: usize| line_ends.partition_point(|&end| end < at);

    // For each comment, the block before it and the block after it that it may belong to.
    let mut neighbours = Vec::new();
    for (_, comment) in comments {
        let next = blocks.partition_point(|(mark, _)| mark.span.start < comment.start);
        let before = next.checked_sub(1).filter(|&last| line(blocks[last].0.span.end) >= line(comment.start));
        let starts_line =
            text[..comment.start].trim_end_matches([' ', '\t']).chars().next_back().is_none_or(|c| c == '\n');
        let after = blocks.get(next).is_some_and(|(mark, _)| starts_line || line(mark.span.start) == line(comment.end));
        neighbours.push((before, after.then_some(next)));
    }
    // One between two blocks goes the way that most others do.
    let trailing = neighbours.iter().filter(|(_, after)| after.is_none()).count();
    let leading = neighbours.iter().filter(|(before, _)| before.is_none()).count();

    let mut seen = FxHashSet::default();
    let mut owners = Vec::new();
    for (&(number, comment), &(before, after)) in comments.iter().zip(&neighbours) {
        let follows_separator = text[..comment.start].trim_end().ends_with(';');
        let leads = leading > trailing || (leading == trailing && follows_separator);
        let owner = if leads { after.or(before) } else { before.or(after) };
        let cause = match owner {
            None => "it has no block on its line",
            Some(_) if !seen.insert(number) => "its number is given twice",
            Some(owner) if blocks[owner].1 == 0 => "its block has a number already",
            Some(owner) => {
                blocks[owner].1 -= 1;
                owners.push((owner, number));
                continue;
            }
        };
        let message = format!("`(*{number}*)` and its like are read as comments, not as labels, because {cause}");
        return Err(Fault::new(comment.start, message));
    }
    for (owner, number) in owners {
        // The label takes up no text, so that the comment is still shown.
        let mark = &mut *blocks[owner].0;
        mark.labels.push((number, Span::at(mark.span.end)));
    }
    Ok(())
}

fn collect<'t>(body: &'t mut [Stmt<'_>], blocks: &mut Vec<Block<'t>>) {
    for statement in body {
        match statement {
            Stmt::Block(mark, Action::Call(..) | Action::Invoke(..)) => blocks.push((mark, 2)),
            Stmt::Block(mark, _) => blocks.push((mark, 1)),
            Stmt::If { test, then, otherwise } => {
                blocks.push((&mut test.mark, 1));
                collect_branch(then, blocks);
                collect_branch(otherwise, blocks);
            }
            Stmt::While { before, test, body, step } => {
                blocks.push((&mut test.mark, 1));
                for part in [before, body, step] {
                    collect(part, blocks);
                }
            }
            Stmt::Repeat { body, test, .. } => {
                blocks.push((&mut test.mark, 1));
                collect(body, blocks);
            }
            Stmt::Guarded { opening, arms, closing } => {
                blocks.push((opening, 1));
                blocks.extend(closing.as_mut().map(|mark| (mark, 1)));
                for (guard, body) in arms {
                    blocks.extend(guard.as_mut().map(|guard| (&mut guard.mark, 1)));
                    collect(body, blocks);
                }
            }
            Stmt::Switch { mark, cases, .. } => {
                blocks.push((mark, 1));
                for case in cases {
                    collect(&mut case.body, blocks);
                }
            }
            Stmt::Proc(procedure) => {
                blocks.push((&mut procedure.entry, 1));
                blocks.push((&mut procedure.exit, 1));
                collect(&mut procedure.body, blocks);
            }
            Stmt::Declare { initial: body, .. } | Stmt::Scope(body) => collect(body, blocks),
            Stmt::Place(..) | Stmt::Range { .. } => {}
        }
    }
}

/// In `if b goto P (*8*)` the label is the test's, since the jump is only an edge.
fn collect_branch<'t>(body: &'t mut [Stmt<'_>], blocks: &mut Vec<Block<'t>>) {
    if !matches!(body, [Stmt::Block(_, Action::Goto(_))]) {
        collect(body, blocks);
    }
}
