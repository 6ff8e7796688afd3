//! Which panes are on the screen, and where.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::registry::PaneId;
use crate::tui::subject::Subject;

/// From this width the panes stand in three columns.
pub const WIDE: u16 = 120;

pub fn arrange(subject: &Subject, body: Rect, focus: PaneId, zoomed: bool) -> Vec<(PaneId, Rect)> {
    if zoomed || body.width < 56 || body.height < 9 {
        return vec![(focus, body)];
    }
    let source_rows = subject.debugger.program().source.matches('\n').take(200).count() as u16 + 3;
    let mut panes = if !subject.follows_flow() {
        without_flow(body)
    } else if subject.has_relations() {
        with_plot(subject, body, source_rows, focus)
    } else if body.width >= WIDE {
        three_columns(subject, body, source_rows)
    } else {
        two_columns(subject, body, source_rows, focus)
    };
    panes.retain(|(_, area)| area.width > 2 && area.height > 2);
    panes
}

/// An analysis that ignores the flow has no use for the flow graph or for call strings.
fn without_flow(body: Rect) -> Vec<(PaneId, Rect)> {
    let [source, middle, pointers] = Layout::horizontal([Fill(32), Fill(30), Fill(38)]).areas(body);
    let [worklist, array] = Layout::vertical([Fill(1), Fill(1)]).areas(middle);
    vec![(PaneId::Source, source), (PaneId::Worklist, worklist), (PaneId::Array, array), (PaneId::Pointers, pointers)]
}

/// A plot needs more room than a chart. On a narrow screen the graph and the call strings take its place while they
/// have the focus.
fn with_plot(subject: &Subject, body: Rect, source_rows: u16, focus: PaneId) -> Vec<(PaneId, Rect)> {
    if body.width < WIDE {
        let [left, right] = Layout::horizontal([Fill(1), Length(body.width * 9 / 20)]).areas(body);
        let upper_rows = source_rows.clamp(body.height * 2 / 5, body.height / 2);
        let [upper, array] = Layout::vertical([Length(upper_rows), Fill(1)]).areas(left);
        let worklist_columns = (2 * subject.label_width() as u16 + 7).min(upper.width / 2).max(14);
        let [source, worklist] = Layout::horizontal([Fill(1), Length(worklist_columns)]).areas(upper);
        let beside = if matches!(focus, PaneId::Cfg | PaneId::Contexts) { focus } else { PaneId::Plot };
        return vec![(PaneId::Source, source), (PaneId::Worklist, worklist), (PaneId::Array, array), (beside, right)];
    }
    let has_calls = subject.debugger.program().has_procedures();
    let [left, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(body);
    let [upper, array] = Layout::vertical([Fill(3), Fill(2)]).areas(left);
    let [first, cfg] = Layout::horizontal([Fill(1), Fill(1)]).areas(upper);
    let source_rows = source_rows.clamp(first.height / 2, first.height * 2 / 3);
    let [source, worklist] = Layout::vertical([Length(source_rows), Fill(1)]).areas(first);
    let [plot, contexts] =
        Layout::vertical([Fill(1), Length(if has_calls { body.height / 4 } else { 0 })]).areas(right);
    vec![
        (PaneId::Source, source),
        (PaneId::Worklist, worklist),
        (PaneId::Cfg, cfg),
        (PaneId::Array, array),
        (PaneId::Plot, plot),
        (PaneId::Contexts, contexts),
    ]
}

fn three_columns(subject: &Subject, body: Rect, source_rows: u16) -> Vec<(PaneId, Rect)> {
    let has_calls = subject.debugger.program().has_procedures();
    let has_numbers = subject.debugger.engine().widening().is_some() || subject.has_weights();
    let extra = if subject.has_arrows() {
        PaneId::Pointers
    } else if subject.has_rules() {
        PaneId::Rules
    } else if has_numbers {
        PaneId::Chart
    } else {
        PaneId::Lattice
    };
    let below_rows = if body.height >= 24 || subject.has_arrows() || subject.has_rules() {
        body.height.saturating_sub(source_rows).clamp(body.height * 2 / 5, body.height / 2)
    } else {
        0
    };
    let [left, cfg, right] = Layout::horizontal([Fill(30), Fill(30), Fill(40)]).areas(body);
    let [source, below] = Layout::vertical([Fill(1), Length(below_rows)]).areas(left);
    let [upper, array] = Layout::vertical([Fill(2), Fill(3)]).areas(right);
    let [worklist, contexts] = Layout::horizontal([Fill(1), Fill(if has_calls { 2 } else { 0 })]).areas(upper);
    vec![
        (PaneId::Source, source),
        (extra, below),
        (PaneId::Cfg, cfg),
        (PaneId::Worklist, worklist),
        (PaneId::Array, array),
        (PaneId::Contexts, contexts),
    ]
}

fn two_columns(subject: &Subject, body: Rect, source_rows: u16, focus: PaneId) -> Vec<(PaneId, Rect)> {
    let program = subject.debugger.program();
    let has_calls = program.has_procedures();
    let [left, right] = Layout::horizontal([Fill(1), Length(body.width * 3 / 8)]).areas(body);
    let own = [(subject.has_arrows(), PaneId::Pointers), (subject.has_rules(), PaneId::Rules)];
    let own = own.into_iter().find_map(|(has, pane)| has.then_some(pane));
    let below_rows = if has_calls || own.is_some() { body.height / 2 } else { 0 };
    let [above, below] = Layout::vertical([Fill(1), Length(below_rows)]).areas(right);
    // With a points-to graph or rules there is room for the call strings only while they have the focus.
    let above_pane = if own.is_some() && focus == PaneId::Contexts { PaneId::Contexts } else { PaneId::Cfg };
    let below_pane = own.unwrap_or(PaneId::Contexts);
    let upper_rows = source_rows.clamp(body.height * 2 / 5, body.height / 2);
    let [upper, lower] = Layout::vertical([Length(upper_rows), Fill(1)]).areas(left);
    let usual = if has_calls { 17 } else { 15 };
    // An edge has two names, and the frame and the marks take seven columns.
    let worklist_columns = (2 * subject.label_width() as u16 + 7).min(upper.width / 2).max(usual);
    let [source, worklist] = Layout::horizontal([Fill(1), Length(worklist_columns)]).areas(upper);
    // A chart takes columns from A, so it is shown only if A has few variables or the run may grow without end.
    let is_worth_it = program.variables.len() <= 2 || subject.widening_is_off();
    let has_chart = subject.debugger.engine().widening().is_some() && is_worth_it && !has_calls;
    let [array, chart] =
        Layout::horizontal([Fill(1), Length(if has_chart { lower.width * 2 / 5 } else { 0 })]).areas(lower);
    vec![
        (PaneId::Source, source),
        (PaneId::Worklist, worklist),
        (PaneId::Array, array),
        (PaneId::Chart, chart),
        (above_pane, above),
        (below_pane, below),
    ]
}
