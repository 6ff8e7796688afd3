//! Which panes are on the screen, and where. They share it by what they have to show.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::registry::{PaneId, Panes};
use crate::tui::subject::Subject;

/// From this width there is room for the chart or the lattice.
pub const WIDE: u16 = 120;
/// The least width of such a pane.
const SIDE_PANE: u16 = 30;

pub fn arrange(subject: &Subject, body: Rect, focus: PaneId, zoomed: bool) -> Vec<(PaneId, Rect)> {
    if zoomed || body.width < 56 || body.height < 9 {
        return vec![(focus, body)];
    }
    let source_rows = subject.debugger.program().source.text.matches('\n').take(200).count() as u16 + 3;
    let mut panes = if subject.moment.board.colouring.is_some() {
        with_colouring(body, focus)
    } else if subject.debugger.editing().is_some() {
        with_edits(subject, body)
    } else if !subject.follows_flow() {
        without_flow(subject, body)
    } else if subject.has_relations() {
        with_plot(subject, body, source_rows, focus)
    } else if body.width >= WIDE {
        wide(subject, body, source_rows)
    } else {
        narrow(subject, body, source_rows, focus)
    };
    panes.retain(|(_, area)| area.width > 2 && area.height > 2);
    panes
}

/// The listing is the largest pane. What the pass goes by stands under it, or on a narrow screen under the graph.
fn with_edits(subject: &Subject, body: Rect) -> Vec<(PaneId, Rect)> {
    let basis = Panes::beside_edits(subject);
    let is_wide = body.width >= WIDE;
    let right_columns = if is_wide { (body.width * 8 / 25).min(72) } else { body.width / 2 };
    let [left, right] = Layout::horizontal([Fill(1), Length(right_columns)]).areas(body);
    let rows = if is_wide { body.height / 3 } else { body.height * 4 / 9 };
    let split = Layout::vertical([Fill(1), Length(if basis.is_some() { rows } else { 0 })]);
    let [upper, lower] = split.areas(if is_wide { left } else { right });
    let (changes, cfg) = if is_wide { (upper, right) } else { (left, upper) };
    vec![(PaneId::Changes, changes), (PaneId::Cfg, cfg), (basis.unwrap_or(PaneId::Notes), lower)]
}

/// The interference graph shows its stack and degrees itself, so on a narrow screen the tables need the focus to be seen.
fn with_colouring(body: Rect, focus: PaneId) -> Vec<(PaneId, Rect)> {
    let [changes, right] = Layout::horizontal([Fill(1), Fill(1)]).areas(body);
    if body.width < WIDE || body.height < 28 {
        let is_asked = focus == PaneId::Notes;
        let [upper, notes] =
            Layout::vertical([Fill(1), Length(if is_asked { body.height / 2 } else { 0 })]).areas(body);
        let cut = |area: Rect| Rect { height: upper.height, ..area };
        return vec![(PaneId::Changes, cut(changes)), (PaneId::Interference, cut(right)), (PaneId::Notes, notes)];
    }
    let [graph, notes] = Layout::vertical([Fill(1), Length(body.height * 3 / 10)]).areas(right);
    vec![(PaneId::Changes, changes), (PaneId::Interference, graph), (PaneId::Notes, notes)]
}

/// An analysis that ignores the flow has no use for the flow graph or for call strings.
fn without_flow(subject: &Subject, body: Rect) -> Vec<(PaneId, Rect)> {
    let [source, middle, pointers] = Layout::horizontal([Fill(32), Fill(30), Fill(38)]).areas(body);
    let worklist_rows = if subject.debugger.engine().pending(0).1 == 0 { 4 } else { middle.height / 2 };
    let [worklist, array] = Layout::vertical([Length(worklist_rows), Fill(1)]).areas(middle);
    vec![(PaneId::Source, source), (PaneId::Worklist, worklist), (PaneId::Array, array), (PaneId::Pointers, pointers)]
}

/// A plot needs more room than a chart. On a narrow screen the graph and the call strings take its place while they
/// have the focus.
fn with_plot(subject: &Subject, body: Rect, source_rows: u16, focus: PaneId) -> Vec<(PaneId, Rect)> {
    if body.width < WIDE {
        let [left, right] = Layout::horizontal([Fill(1), Length(body.width * 9 / 20)]).areas(body);
        let upper_rows = source_rows.clamp(body.height * 2 / 5, body.height / 2);
        let [upper, array] = Layout::vertical([Length(upper_rows), Fill(1)]).areas(left);
        let worklist_columns = (worklist_columns(subject) - 1).min(upper.width / 2);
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

/// The pane that an analysis cannot do without.
fn own_pane(subject: &Subject) -> Option<PaneId> {
    if subject.has_arrows() {
        Some(PaneId::Pointers)
    } else if subject.has_rules() {
        Some(PaneId::Rules)
    } else {
        None
    }
}

/// An edge has two names, and the frame and the marks take seven columns.
fn worklist_columns(subject: &Subject) -> u16 {
    let usual = if subject.debugger.program().has_procedures() { 17 } else { 15 };
    (2 * subject.label_width() as u16 + 7).max(usual)
}

fn array_columns(subject: &Subject) -> u16 {
    super::array::wanted_width(subject).min(1000) as u16 + 2
}

/// The graph has a column to itself. Beside it, A is under the smaller panes, and is served first.
fn wide(subject: &Subject, body: Rect, source_rows: u16) -> Vec<(PaneId, Rect)> {
    let program = subject.debugger.program();
    let engine = subject.debugger.engine();
    let usual = if engine.widening().is_some() || subject.has_weights() { PaneId::Chart } else { PaneId::Lattice };
    let own = own_pane(subject);
    let has_calls = program.has_procedures();
    let [left, cfg] = Layout::horizontal([Fill(1), Length((body.width * 8 / 25).min(72))]).areas(body);
    // The header, the row `end` and the frame take four rows.
    let array_rows = program.nodes.len().min(200) as u16 * if subject.has_weights() { 3 } else { 1 } + 4;
    let share = u32::from(body.height) * u32::from(source_rows) / u32::from(source_rows + array_rows);
    let upper_rows = (share as u16).clamp(body.height * 2 / 5, body.height * 11 / 20);
    let [upper, lower] = Layout::vertical([Length(upper_rows), Fill(1)]).areas(left);

    let spare = lower.width.saturating_sub(array_columns(subject));
    let is_below = spare >= SIDE_PANE;
    let [array, below] =
        Layout::horizontal([Fill(1), Length(if is_below { spare.min(lower.width * 9 / 20) } else { 0 })]).areas(lower);
    let mut sides = Vec::new();
    if has_calls {
        sides.push(PaneId::Contexts);
    }
    let crowded = has_calls && own.is_none() && upper.width < 120;
    if !is_below && !crowded {
        sides.push(own.unwrap_or(usual));
    }
    // W gets room for its blocks' text only if nothing else wants it.
    let is_roomy = upper.width >= 80 + 45 * sides.len() as u16 && engine.pending(0).1 > 0;
    let worklist = if is_roomy { 42 } else { worklist_columns(subject).min(upper.width / 3) };
    let widths = [Fill(5), Length(worklist)].into_iter().chain(sides.iter().map(|_| Fill(4)));
    let areas = Layout::horizontal(widths).split(upper);
    let above = [PaneId::Source, PaneId::Worklist].into_iter().chain(sides).zip(areas.iter().copied());
    above.chain([(PaneId::Cfg, cfg), (PaneId::Array, array), (own.unwrap_or(usual), below)]).collect()
}

fn narrow(subject: &Subject, body: Rect, source_rows: u16, focus: PaneId) -> Vec<(PaneId, Rect)> {
    let program = subject.debugger.program();
    let own = own_pane(subject);
    let has_calls = program.has_procedures();
    let [left, right] = Layout::horizontal([Fill(1), Length(body.width * 3 / 8)]).areas(body);
    let upper_rows = source_rows.clamp(body.height * 2 / 5, body.height / 2);
    let [upper, lower] = Layout::vertical([Length(upper_rows), Fill(1)]).areas(left);
    let [source, worklist] =
        Layout::horizontal([Fill(1), Length(worklist_columns(subject).min(upper.width / 2))]).areas(upper);
    let mut panes = vec![(PaneId::Source, source), (PaneId::Worklist, worklist)];

    // Many variables or facts get the whole width. The panes that lose by it share one place, by the focus.
    if own.is_none() && array_columns(subject) > lower.width + 12 {
        let beside = if has_calls && focus != PaneId::Cfg { PaneId::Contexts } else { PaneId::Cfg };
        panes.extend([
            (beside, Rect { height: upper_rows, ..right }),
            (PaneId::Array, Rect { width: body.width, ..lower }),
        ]);
        return panes;
    }
    let below_rows = match own {
        Some(_) => body.height / 2,
        // The frame, the row `all` and the bounds take five rows.
        None if has_calls => {
            let contexts = subject.debugger.engine().context_count().min(100) as u16;
            (contexts + 5).clamp(body.height / 2, body.height * 2 / 3)
        }
        None => 0,
    };
    let [above, below] = Layout::vertical([Fill(1), Length(below_rows)]).areas(right);
    // With a points-to graph or rules there is room for the call strings only while they have the focus.
    let above_pane = if own.is_some() && focus == PaneId::Contexts { PaneId::Contexts } else { PaneId::Cfg };
    // A chart takes columns from A, so it is shown only if A has few variables or the run may grow without end.
    let is_worth_it = program.variables.len() <= 2 || subject.widening_is_off();
    let has_chart = subject.debugger.engine().widening().is_some() && is_worth_it && !has_calls;
    let [array, chart] =
        Layout::horizontal([Fill(1), Length(if has_chart { lower.width * 2 / 5 } else { 0 })]).areas(lower);
    panes.extend([
        (PaneId::Array, array),
        (PaneId::Chart, chart),
        (above_pane, above),
        (own.unwrap_or(PaneId::Contexts), below),
    ]);
    panes
}
