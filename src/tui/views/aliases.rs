//! At each label's entry: which pointers may be equal, and which must be.

use std::cell::RefCell;
use std::rc::Rc;

use super::page::{Content, MAX_ROWS, Page, Placement, left_out, paragraphs};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::{elide, join_some};
use crate::context::Policy;
use crate::debugger::pointers::{Aliases, aliases};
use crate::flow::{NodeId, Program, VarId};
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// How many pairs a cell lists.
const LISTED: usize = 30;

struct Solved {
    program: Rc<Program>,
    policy: Policy,
    found: Result<IndexVec<NodeId, Aliases>>,
}

/// The answers take two runs of their own, so they are kept while the steps go by.
#[derive(Default)]
pub struct AliasesView(RefCell<Option<Solved>>);

impl Content for AliasesView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let (graph, look) = (subject.debugger.program(), subject.look);
        let program = graph.grouping.as_ref().map_or(graph, |grouping| &grouping.statements);
        let policy = subject.debugger.options().context.unwrap_or(Policy::Functional);
        let mut kept = self.0.borrow_mut();
        kept.take_if(|solved| !Rc::ptr_eq(&solved.program, program) || solved.policy != policy);
        let solved =
            kept.get_or_insert_with(|| Solved { program: program.clone(), policy, found: aliases(program, policy) });

        let mut page = Page::new("Aliases", "at each entry, at the fixpoint");
        let found = match &solved.found {
            Ok(found) if found.iter().any(|aliases| !aliases.may.is_empty()) => found,
            Ok(_) => {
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
                let text = join_some(pairs.iter().map(|&(p, q)| format!("({},{})", name(p), name(q))), " ", LISTED);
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
