//! The difference-bound matrix of a zone or an octagon, with the entries that the step changed.

use ratatui::layout::Constraint::{Fill, Length};
use ratatui::layout::{Layout, Rect};

use super::pane::{Gesture, Pane, Slot};
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::text::count;
use crate::domain::relation::{Differences, Head, Relation, Sense};
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::{Line, Painter, Target, after, first, inset, row};
use crate::tui::scroll::{Scroll, moved};
use crate::tui::subject::Subject;
use crate::tui::theme::Role;

/// An octagon's matrix has four times the square of this many entries.
const MAX_VARIABLES: usize = 100;
const WIDEST: usize = 14;

/// A row and a column.
type Place = (usize, usize);

struct Matrix {
    /// How many variables did not fit.
    left_out: usize,
    /// `None` if the cell was ⊥ before the step.
    old: Option<Differences>,
    new: Differences,
}

fn number(entry: &Option<Int>) -> String {
    entry.as_ref().map_or("∞".to_string(), Int::to_string)
}

impl Matrix {
    /// The selected cell's matrix, or why it has none.
    fn of(subject: &Subject) -> Result<Self> {
        let engine = subject.debugger.engine();
        let cell = subject.cell();
        let side = Side::context(engine.direction());
        let now = engine.table(When::Now);
        let value = now.value(cell, side);
        let mut variables: Vec<String> = value.bindings().iter().map(|(name, _)| name.clone()).collect();
        let left_out = variables.len().saturating_sub(MAX_VARIABLES);
        if left_out > 0 {
            variables.sort_by_key(|name| Some(name) != subject.selection.part.as_ref());
            variables.truncate(MAX_VARIABLES);
        }
        let is_reached = value != Shown::Unreachable;
        let new = if is_reached { now.differences(cell, side, &variables) } else { None };
        let Some(new) = new else {
            let start = Cell::joined(subject.debugger.program().init);
            let latest = engine.table(When::Near(engine.clock().marks().len() - 1));
            if !is_reached && latest.differences(start, side, &[]).is_some() {
                return Err(Error::new(format!(
                    "{} is ⊥, which has no matrix.",
                    subject.debugger.cell_name(cell.node)
                )));
            }
            return Err(Error::new(format!(
                "Only zones and octagons keep a matrix of bounds on differences, and `{}` is neither.",
                subject.debugger.options().analysis.name
            )));
        };
        let before = engine.table(When::Before);
        let was_reached = before.value(cell, side) != Shown::Unreachable;
        let old = if was_reached { before.differences(cell, side, &variables) } else { None };
        Ok(Self { left_out, old, new })
    }

    fn size(&self) -> usize {
        self.new.heads.len()
    }

    fn places(&self) -> impl Iterator<Item = Place> {
        (0..self.size()).flat_map(|row| (0..self.size()).map(move |column| (row, column)))
    }

    /// What the entry was, if the step changed it.
    fn former(&self, (row, column): Place) -> Option<String> {
        let new = &self.new.entries[row][column];
        match &self.old {
            Some(old) => Some(&old.entries[row][column]).filter(|old| *old != new).map(number),
            None => (row != column && new.is_some()).then(|| "⊥".to_string()),
        }
    }

    /// The variable that a row or column stands for, and its sign.
    fn term(&self, index: usize) -> Option<(&String, i64)> {
        match &self.new.heads[index] {
            Head::Zero => None,
            Head::Variable(name) | Head::Plus(name) => Some((name, 1)),
            Head::Minus(name) => Some((name, -1)),
        }
    }

    /// The constraint that this bound stands for in an entry.
    fn meaning(&self, (row, column): Place, bound: Int) -> String {
        if row == column {
            return "always 0".to_string();
        }
        let mut terms: Vec<(String, Int)> = Vec::new();
        for (name, sign) in self.term(column).into_iter().chain(self.term(row).map(|(name, sign)| (name, -sign))) {
            match terms.iter_mut().find(|(known, _)| known == name) {
                Some((_, factor)) => *factor = &*factor + &sign.into(),
                None => terms.push((name.clone(), sign.into())),
            }
        }
        terms.sort();
        let at_most = |terms, bound| Relation { terms, sense: Sense::AtMost, bound }.pretty();
        let two = Int::from(2);
        match terms.as_slice() {
            [(name, factor)] if factor.abs() == two => {
                let halved = at_most(vec![(name.clone(), factor.floor_over(&two))], bound.floor_over(&two));
                format!("{}, so {halved}", at_most(terms, bound))
            }
            _ => at_most(terms, bound),
        }
    }

    /// `(+x) - (-y)   3 → 4   x + y ≤ 4`
    fn account(&self, place: Place, change: Role) -> Line {
        let name = |index: usize| match &self.new.heads[index] {
            signed @ (Head::Plus(_) | Head::Minus(_)) => format!("({signed})"),
            plain => plain.to_string(),
        };
        let line = Line::new(Role::Label, format!("{} - {}   ", name(place.1), name(place.0)));
        let new = number(&self.new.entries[place.0][place.1]);
        let line = match self.former(place) {
            Some(old) => line.and(Role::Dim, format!("{old} → ")).and(change, new),
            None => line.and(Role::Value, new),
        };
        let bound = |matrix: &Differences| matrix.entries[place.0][place.1].clone();
        let meaning = match (bound(&self.new), self.old.as_ref().and_then(bound)) {
            (Some(new), _) => self.meaning(place, new),
            (None, Some(old)) => format!("no bound; it was {}", self.meaning(place, old)),
            (None, None) => "no bound".to_string(),
        };
        line.and(Role::Text, format!("   {meaning}"))
    }
}

/// What a matrix was made from: the moment, the cell and the selected variable.
type Stamp = (usize, Cell, Option<String>);

#[derive(Default)]
pub struct MatrixPane {
    matrix: Option<(Stamp, Result<Matrix>)>,
    cursor: Option<Place>,
    rows: Scroll,
    columns: Scroll,
}

impl MatrixPane {
    /// Makes the matrix anew if it is stale, and then puts the cursor on an entry that has changed.
    fn update(&mut self, subject: &Subject) {
        let stamp = (subject.moment.serial, subject.cell(), subject.selection.part.clone());
        if self.matrix.as_ref().is_some_and(|(old, _)| *old == stamp) {
            return;
        }
        let matrix = Matrix::of(subject);
        if let Ok(matrix) = &matrix {
            let kept = self.cursor.filter(|&(row, column)| row.max(column) < matrix.size());
            let changed = kept.into_iter().chain(matrix.places()).find(|&place| matrix.former(place).is_some());
            self.cursor = changed.or(kept).or(matrix.places().take(2).last());
        }
        self.matrix = Some((stamp, matrix));
    }

    /// Returns whether a part of the matrix is out of view.
    fn draw_grid(&mut self, painter: &mut Painter, area: Rect, cursor: Place, change: Role) -> bool {
        let Some((_, Ok(matrix))) = &self.matrix else { return false };
        let look = painter.look;
        let size = matrix.size();
        let names: Vec<String> = matrix.new.heads.iter().map(Head::to_string).collect();
        let widest_name = names.iter().map(|name| look.width(name)).max().unwrap_or(0).min(WIDEST);
        let numbers = matrix.new.entries.iter().flatten().map(|entry| look.width(&number(entry)));
        // Each entry has a mark and a space beside it. A small matrix is spread out, for the back of the room.
        let least = (usize::from(area.width) / (size + 1)).min(8);
        let width = (numbers.fold(widest_name, usize::max).min(WIDEST) + 3).max(least);
        let pitch = if usize::from(area.height) > 2 * size + 1 { 2 } else { 1 };
        let margin = widest_name + 2;
        let right = |text: &str, columns: usize| {
            let text = look.elide(&look.spell(text), columns);
            " ".repeat(columns.saturating_sub(look.width(&text))) + &text
        };
        let columns = (usize::from(area.width).saturating_sub(margin) / width).clamp(1, size);
        let rows = (usize::from(area.height).saturating_sub(2) / pitch).clamp(1, size);
        let left = self.columns.window(Some(cursor.1), size, columns);
        let top = self.rows.window(Some(cursor.0), size, rows);
        let heading = |is_current: bool| if is_current { Role::Key } else { Role::Label };
        let spot = |y: usize, column: usize| first(after(row(area, y), margin + (column - left) * width), width);

        painter.line(
            row(area, 1),
            &Line::new(Role::Border, format!("{}┌{}", " ".repeat(margin - 1), "─".repeat(columns * width))),
        );
        for y in 2..2 + (rows - 1) * pitch + 1 {
            painter.glyph(area, (margin as i64 - 1, y as i64), '│', Role::Border);
        }
        for (column, name) in names.iter().enumerate().skip(left).take(columns) {
            painter.line(spot(0, column), &Line::new(heading(column == cursor.1), right(name, width - 2)));
        }
        for (index, name) in names.iter().enumerate().skip(top).take(rows) {
            let y = 2 + (index - top) * pitch;
            painter.line(row(area, y), &Line::new(heading(index == cursor.0), right(name, widest_name)));
            for column in left..left + columns {
                let entry = &matrix.new.entries[index][column];
                let (role, mark) = match matrix.former((index, column)) {
                    Some(_) => (change, "*"),
                    None if entry.is_none() || index == column => (Role::Dim, ""),
                    None => (Role::Value, ""),
                };
                painter.line(spot(y, column), &Line::new(role, right(&number(entry), width - 2) + mark));
                painter.target(spot(y, column), Target::Row(index * size + column));
                if (index, column) == cursor {
                    painter.tint(spot(y, column), Role::Cursor);
                    painter.glyph(spot(y, column), (width as i64 - 1, 0), '‹', Role::Key);
                }
            }
        }
        rows < size || columns < size
    }
}

impl Pane for MatrixPane {
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot) {
        self.update(subject);
        let detail = format!("{}: each entry bounds column - row", subject.debugger.cell_name(subject.selection.node));
        let detail = if matches!(self.matrix, Some((_, Ok(_)))) { &detail } else { "" };
        let inside = painter.frame(slot.area, "Matrix", detail, slot.focused);
        let (matrix, cursor) = match (&self.matrix, self.cursor) {
            (Some((_, Ok(matrix))), Some(cursor)) => (matrix, cursor),
            (matrix, _) => {
                let why = matrix.as_ref().and_then(|(_, matrix)| matrix.as_ref().err());
                let why = Line::new(Role::Dim, why.map_or("There is no variable here.".to_string(), Error::summary));
                return painter.lines(inset(inside), &subject.look.wrap(&why, inset(inside).width.into(), 0));
            }
        };
        let change = subject.change_of(subject.cell()).map_or(Role::Added, Role::from);
        let changed = matrix.places().filter(|&place| matrix.former(place).is_some()).count();
        let mut notes = vec![match changed {
            0 => "no entry changed".to_string(),
            _ => format!("* {changed} changed"),
        }];
        if matrix.left_out > 0 {
            notes.push(format!("{} left out", count(matrix.left_out, "variable")));
        }
        let [grid, account] = Layout::vertical([Fill(1), Length(1)]).areas(inset(inside));
        painter.line(account, &Line::new(Role::Key, "› ").then(matrix.account(cursor, change)));
        let size = matrix.size();
        if self.draw_grid(painter, grid, cursor, change) {
            notes.push(format!("row {}, column {} of {size}", cursor.0 + 1, cursor.1 + 1));
        }
        painter.footnote(inside, &notes.join(" · "));
    }

    fn handle(&mut self, gesture: Gesture, subject: &Subject) -> Option<Effect> {
        self.update(subject);
        let size = self.matrix.as_ref()?.1.as_ref().ok()?.size();
        let (row, column) = self.cursor?;
        let index = match gesture {
            Gesture::Pan(by) => moved(row * size + column, by.signum() as isize, size * size),
            Gesture::Wheel(by) => moved(row, by.signum(), size) * size + column,
            Gesture::Click { row: index, .. } => index.min(size * size - 1),
            Gesture::Move(_) | Gesture::Enter | Gesture::Toggle => return None,
        };
        self.cursor = Some((index / size, index % size));
        None
    }

    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "label"), (Key::Char('>'), "entry"), (Key::PageDown, "row")]
    }
}
