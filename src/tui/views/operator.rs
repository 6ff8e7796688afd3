//! The transfer function of the block last stepped to or selected; for probabilities, its matrix or tensor factors.

use super::page::{Content, Page, Placement, grid_lines, paragraphs};
use crate::base::text::{join, pad};
use crate::report::show::matrix;
use crate::tui::paint::Line;
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

pub struct OperatorView;

impl Content for OperatorView {
    fn page(&self, subject: &Subject, columns: usize) -> Page {
        let engine = subject.debugger.engine();
        let program = subject.debugger.program();
        let node = subject.selection.followed;
        let mut page = Page::new("Operator", format!("{}: {}", subject.node_name(node), program.text(node)));
        let Some(weights) = engine.probabilities() else {
            let mut texts = vec![engine.transfer_function(node)];
            if let Some(kill_gen) = engine.kill_gen() {
                let sets = kill_gen.sets(node);
                texts.push(format!("kill = {}", sets.kill.brief(200)));
                texts.push(format!("gen = {}", sets.generate.brief(200)));
            }
            page.add(paragraphs(subject.look, Role::Text, texts, columns));
            return page;
        };
        let operator = weights.operator(node);
        if !operator.factors.is_empty() {
            let (names, factors): (Vec<String>, Vec<String>) = operator
                .factors
                .iter()
                .take(200)
                .map(|(name, factor)| (name.clone(), pad(&factor.to_string(), subject.look.width(name))))
                .unzip();
            let lead = format!("{} = ", operator.symbol);
            let times = subject.look.spell(" ⊗ ");
            let gap = " ".repeat(subject.look.width(&times));
            page.add([
                Line::new(Role::Key, &lead).and(Role::Value, join(factors, &times)),
                Line::default().padded(subject.look, subject.look.width(&lead)).and(Role::Label, join(names, &gap)),
            ]);
        }
        page.add(paragraphs(
            subject.look,
            Role::Dim,
            [format!("{}: {}", engine.transfer_function(node), operator.note)],
            columns,
        ));
        let grid = matrix(&operator);
        if !grid.rows.is_empty() {
            page.add(grid_lines(subject.look, &grid));
        }
        page.add(paragraphs(
            subject.look,
            Role::Text,
            weights.test_matrix(node).map(|diagonal| format!("A†·P·A has the diagonal {}", diagonal.brief(200))),
            columns,
        ));
        page
    }

    fn placement(&self) -> Placement {
        Placement::FullOfBlock
    }
}
