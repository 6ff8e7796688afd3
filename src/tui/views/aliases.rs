//! At each label's entry: which pointers may be equal, and which must be.

use std::cell::RefCell;
use std::rc::Rc;

use super::page::{Content, MAX_ROWS, Page, Placement, left_out, paragraphs};
use crate::base::error::Result;
use crate::base::text::{elide, join_some};
use crate::context::Policy;
use crate::debugger::SLICE;
use crate::debugger::aliases::AliasSearch;
use crate::flow::{Statements, VarId};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// How many pairs a cell lists.
const LISTED: usize = 30;

struct Solved {
    program: Rc<Statements>,
    policy: Policy,
    search: Result<AliasSearch>,
}

impl Solved {
    fn work(&mut self, budget: usize) {
        if let Ok(search) = &mut self.search
            && let Err(error) = search.work(budget)
        {
            self.search = Err(error);
        }
    }
}

/// The answers take two runs of their own, so they are kept while the steps go by.
#[derive(Default)]
pub struct AliasesView(RefCell<Option<Solved>>);

impl Content for AliasesView {
    fn is_working(&self) -> bool {
        let kept = self.0.borrow();
        kept.as_ref().is_some_and(|solved| solved.search.as_ref().is_ok_and(|search| search.found().is_none()))
    }

    fn work(&mut self) {
        if let Some(solved) = self.0.get_mut() {
            solved.work(SLICE);
        }
    }

    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let graph = subject.debugger.program();
        let look = subject.look;
        let program = graph.statements();
        let policy = subject.debugger.options().context.unwrap_or(Policy::Functional);
        let mut kept = self.0.borrow_mut();
        kept.take_if(|solved| !Rc::ptr_eq(&solved.program, program) || solved.policy != policy);
        let solved = kept.get_or_insert_with(|| {
            let mut solved = Solved { program: program.clone(), policy, search: Ok(AliasSearch::new(program, policy)) };
            // That is enough for most programs, whose answer is then in the first frame.
            solved.work(16 * SLICE);
            solved
        });

        let mut page = Page::new("Aliases", "at each entry, at the fixpoint");
        let found = match solved.search.as_ref().map(AliasSearch::found) {
            Ok(Some(found)) if found.iter().any(|aliases| !aliases.may.is_empty()) => found,
            Ok(None) => {
                page.add([Line::new(Role::Active, "computing…")]);
                return page;
            }
            Ok(Some(_)) => {
                page.add([Line::new(Role::Dim, "No two pointers are ever aliases.")]);
                return page;
            }
            Err(error) => {
                page.add(paragraphs(look, Role::Error, [error.summary()], columns));
                return page;
            }
        };
        let heading = ["ℓ", "block", "may alias", "must alias"].map(|text| (Role::Title, text.to_string()));
        let mut rows = vec![(false, heading)];
        for &node in program.by_label.iter().take(MAX_ROWS) {
            let name = |variable: VarId| program.name_in(variable, program.nodes[node].scope);
            let cell = |pairs: &[(VarId, VarId)], role: Role| {
                let listed = pairs.iter().take(LISTED).map(|&(p, q)| format!("({},{})", name(p), name(q)));
                // The others are only counted, so they need no names.
                let others = std::iter::repeat_n(String::new(), pairs.len().saturating_sub(LISTED));
                let text = join_some(listed.chain(others), " ", LISTED);
                if pairs.is_empty() { (Role::Dim, "∅".to_string()) } else { (role, text) }
            };
            let cells = [
                (Role::Label, program.label(node).to_string()),
                (Role::Text, elide(&program.text(node), columns / 3)),
                cell(&found[node].may, Role::Value),
                cell(&found[node].must, Role::Good),
            ];
            rows.push((graph.node_with(node) == subject.selection.followed, cells));
        }
        let widths = [0, 1, 2, 3].map(|at| rows.iter().map(|(_, cells)| look.width(&cells[at].1)).max().unwrap_or(0));
        for (is_followed, cells) in rows {
            let mut line = Line::new(Role::Active, if is_followed { "▶ " } else { "  " });
            for ((role, text), width) in cells.into_iter().zip(widths) {
                line.append(Line::new(role, text).padded(look, width + 2));
            }
            page.add([line]);
        }
        page.add(left_out(program.by_label.len(), MAX_ROWS));
        page
    }

    fn placement(&self) -> Placement {
        Placement::Full
    }
}
