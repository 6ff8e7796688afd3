//! What surrounds the panes: header, narration, the step's explanation, the timeline and the footer.

use ratatui::layout::{Margin, Rect};

use super::app::{App, SPEEDS, Target};
use super::keys::{Action, BINDINGS, Binding, Key};
use super::paint::{Line, Painter, after, first, row};
use super::panes::Pane;
use super::theme::Role;
use crate::base::text::{count, grouped, join, join_some};
use crate::debugger::Status;
use crate::engine::data::{Clause, shortened};
use crate::report::solve::setting;
use crate::solver::{Marks, Strategy};

fn inset(area: Rect) -> Rect {
    area.inner(Margin::new(1, 0))
}

impl App {
    pub(super) fn draw_header(&self, painter: &mut Painter, area: Rect) {
        let debugger = &self.debugger;
        let phase = if debugger.marks().has(Marks::SECOND_PHASE) { Role::Narrow } else { Role::Ascending };
        let state = match (debugger.status(), self.moment.verdict) {
            _ if debugger.is_busy() => Line::new(Role::Active, "computing…"),
            (Status::Running, _) => Line::new(phase, debugger.phase()),
            (Status::Limit, _) => Line::new(Role::Error, "limit"),
            (_, Some(Ok(_))) => Line::new(Role::Good, "fixpoint ✓ checked"),
            (_, Some(Err(node))) => {
                Line::new(Role::Error, format!("✗ check fails at {}", debugger.program().label(node)))
            }
            (_, None) => Line::new(Role::Good, "solved"),
        };
        let mut notes = Vec::from_iter(
            (self.score.on || self.score.asked > 0)
                .then(|| format!("score {}/{} · ", self.score.right, self.score.asked)),
        );
        notes.extend((debugger.branches().len() > 1).then(|| format!("branch {} · ", debugger.current() + 1)));
        let right = Line::new(Role::Dim, notes.concat())
            .and(Role::Title, format!("step {}", debugger.step()))
            .and(Role::Dim, " · ")
            .then(state);

        let room = usize::from(area.width).saturating_sub(painter.look.line_width(&right) + 4);
        let name = std::path::Path::new(&debugger.program().name)
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .replace('\n', " ");
        let name = Line::new(Role::Title, name)
            .and(Role::Error, if self.broken.is_some() { " ✗ error on disk" } else { "" })
            .and(Role::Dim, " · ");
        // On a narrow screen the analysis is abbreviated, then the solver goes, then the file's name.
        let mut parts = setting(debugger);
        let mut choices = vec![name.clone().and(Role::Text, join(&parts, " · "))];
        if painter.look.width(&parts[0]) > 12 {
            parts[0] = debugger.options().analysis.name.to_string();
        }
        choices.push(name.clone().and(Role::Text, join(&parts, " · ")));
        if parts.len() > 2 {
            parts.remove(1);
        }
        choices.push(name.and(Role::Text, join(&parts, " · ")));
        let left = choices
            .into_iter()
            .find(|line| painter.look.line_width(line) <= room)
            .unwrap_or_else(|| Line::new(Role::Text, join(&parts, " · ")));
        painter.clear(area, Role::Bar);
        painter.line(first(inset(area), room), &left);
        painter.line_right(inset(area), &right);
    }

    fn narration_lines(&self, scene: usize, columns: u16) -> Vec<Line> {
        let text = self.talk.as_ref().map_or("", |talk| talk.narration(scene));
        let text: String = text.chars().take(4000).collect();
        if text.is_empty() {
            Vec::new()
        } else {
            self.look.wrap(&Line::new(Role::Text, text), usize::from(columns).saturating_sub(2).min(116), 0)
        }
    }

    /// The same for nearby scenes, so that the panes do not jump.
    pub(super) fn narration_height(&self, area: Rect) -> u16 {
        let Some((scene, scenes)) = self.talk.as_ref().map(super::talk::Talk::progress) else { return 0 };
        let lines = (scene.saturating_sub(20)..scenes.min(scene + 20))
            .map(|scene| self.narration_lines(scene, area.width).len())
            .max();
        (lines.unwrap_or(0) + 1).min(usize::from(area.height) * 2 / 5) as u16
    }

    pub(super) fn draw_narration(&self, painter: &mut Painter, area: Rect) {
        let Some(talk) = &self.talk else { return };
        let (scene, scenes) = talk.progress();
        let place = Line::new(
            Role::Dim,
            format!(
                "{}scene {} of {scenes}",
                if talk.has_strayed() { "off script, p returns · " } else { "" },
                scene + 1
            ),
        );
        painter.clear(area, Role::Narration);
        painter.line(
            first(inset(area), usize::from(area.width).saturating_sub(painter.look.line_width(&place) + 3)),
            &Line::new(Role::Key, talk.title().replace('\n', " ")),
        );
        painter.line_right(row(inset(area), 0), &place);
        let lines = self.narration_lines(scene, area.width);
        lines.iter().enumerate().for_each(|(index, line)| painter.line(row(inset(area), index + 1), line));
        if lines.len() >= usize::from(area.height) {
            painter.glyph(area, (i64::from(area.width) - 1, i64::from(area.height) - 1), '▼', Role::Dim);
        }
    }

    /// How the run starts, in the place of a step's explanation.
    fn opening(&self) -> Vec<Line> {
        let (debugger, engine) = (&self.debugger, self.debugger.engine());
        let (program, (next, waiting)) = (debugger.program(), engine.pending(1));
        let starts = match engine.direction() {
            crate::analysis::Direction::Forward => program.label(program.init).to_string(),
            crate::analysis::Direction::Backward => {
                join_some(program.finals.iter().map(|&(node, _)| program.label(node)), ", ", 4)
            }
        };
        let state = match debugger.options().solver {
            _ if engine.probabilities().is_some() => format!("All the mass starts at label {starts}."),
            Strategy::Worklist => {
                format!("A is ι at label {starts} and ⊥ elsewhere, and W holds {}.", count(waiting, "edge"))
            }
            _ => "A is ⊥ everywhere.".to_string(),
        };
        let advice = next.first().map(|next| {
            Line::new(Role::Key, "→")
                .and(Role::Dim, format!(" takes {}, ", next.text))
                .and(Role::Key, "Space")
                .and(Role::Dim, " plays.")
        });
        [Line::new(Role::Text, state)].into_iter().chain(advice.filter(|_| self.talk.is_none())).collect()
    }

    /// Clauses flow like words; one that is too long by itself is wrapped.
    fn flowed(&self, clauses: Vec<Line>, columns: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        for clause in clauses {
            match lines.pop() {
                Some(last) if self.look.line_width(&last) + 3 + self.look.line_width(&clause) <= columns => {
                    lines.push(last.and(Role::Text, "   ").then(clause))
                }
                last => lines.extend(last.into_iter().chain(self.look.wrap(&clause, columns, 2))),
            }
        }
        lines
    }

    /// The step's clauses, with long call strings cut so that the values stay in view.
    fn clauses(&self) -> Vec<Line> {
        let line = |clause: &Clause| {
            clause.0.iter().fold(Line::default(), |line, (tone, text)| line.and((*tone).into(), shortened(text, 4)))
        };
        self.moment.account.story.iter().map(line).collect()
    }

    pub(super) fn story(&self, columns: usize) -> Vec<Line> {
        self.flowed(if self.debugger.step() == 0 { self.opening() } else { self.clauses() }, columns)
    }

    pub(super) fn draw_story(&self, painter: &mut Painter, area: Rect) {
        let (columns, mut height) = (usize::from(area.width).saturating_sub(2), usize::from(area.height));
        let wrapped = |lines: Vec<Line>| -> Vec<Line> {
            lines.iter().flat_map(|line| self.look.wrap(line, columns, 2)).collect()
        };
        let mut lines = match (&self.score.open, &self.prompt) {
            (Some(round), _) => return painter.lines(inset(area), &wrapped(round.lines())),
            (_, Some(prompt)) => return painter.lines(inset(area), &wrapped(prompt.guidance())),
            _ => self.story(columns),
        };
        if let Some(banner) = &self.moment.banner {
            let banner = self.look.wrap(&Line::new(Role::Text, format!("⚠ {banner}")), columns, 2);
            let rows = banner.len().min(height.saturating_sub(lines.len()).max(1)).min(height);
            height -= rows;
            let strip = Rect { y: area.y + height as u16, height: rows as u16, ..area };
            painter.clear(strip, Role::Banner);
            painter.lines(
                inset(strip),
                &if rows < banner.len() { vec![banner.into_iter().fold(Line::default(), Line::then)] } else { banner },
            );
        }
        if self.moment.verdict.is_some() && lines.len() < height {
            lines.push(
                Line::new(Role::Dim, "Nothing is left to do. Press ")
                    .and(Role::Key, "i")
                    .and(Role::Dim, " to see what the result proves."),
            );
        }
        // Clauses that flow tightly save rows; what still does not fit is in the result view.
        if lines.len() > height {
            let tight =
                self.clauses().into_iter().fold(Line::default(), |all, clause| all.then(clause).and(Role::Text, "  "));
            lines = self.look.wrap(&tight, columns, 0);
            let rest = lines.split_off(height.min(lines.len()).saturating_sub(1));
            lines.push(rest.into_iter().fold(Line::default(), Line::then));
        }
        painter.lines(Rect { height: height as u16, ..inset(area) }, &lines);
    }

    /// The step at the right end of the timeline.
    pub(super) fn horizon(&self) -> usize {
        self.debugger
            .engine()
            .clock()
            .end()
            .filter(|_| !self.score.on)
            .unwrap_or((self.furthest + self.furthest / 8).max(40))
    }

    pub(super) fn draw_timeline(&mut self, painter: &mut Painter, area: Rect) {
        let (engine, step, horizon) = (self.debugger.engine(), self.debugger.step(), self.horizon());
        let (marks, end) = (engine.clock().marks(), engine.clock().end().filter(|_| !self.score.on));
        let shown = end.unwrap_or(self.furthest);
        let [early, late] = engine.phases();
        let has_late = marks[..=shown].last().is_some_and(|marks| marks.has(Marks::SECOND_PHASE))
            || marks[..=shown.min(4096)].iter().any(|marks| marks.has(Marks::SECOND_PHASE));
        let mut legend = Line::new(Role::Dim, format!(" {}", end.map_or("?".to_string(), grouped)));
        if has_late && area.width >= 70 && early != late {
            legend = legend.and(Role::Ascending, format!("  ━ {early}")).and(Role::Narrow, format!(" ═ {late}"));
        }
        if self.playing {
            legend = legend.and(Role::Active, format!("  ▶ {}/s", grouped(SPEEDS[self.speed])));
        }
        painter.line_right(inset(area), &legend);

        let bar = first(inset(area), usize::from(area.width).saturating_sub(2 + painter.look.line_width(&legend)));
        let (columns, span) = (usize::from(bar.width).saturating_sub(1).max(1), horizon.max(1));
        let column_of = |step: usize| (step * columns).div_ceil(span);
        for column in 0..=columns {
            // The steps that end in this column; where steps are wider than columns, the one that passes through it.
            let (from, to) =
                (column.checked_sub(1).map_or(0, |before| before * span / columns + 1), column * span / columns);
            let seen =
                marks.get(from..=to.min(shown)).unwrap_or(&[]).iter().fold(Marks::default(), |all, marks| all | *marks);
            let late = marks.get(from.max(1)).is_some_and(|marks| marks.has(Marks::SECOND_PHASE));
            let (glyph, role) = match () {
                () if column == column_of(step) => ('●', Role::Active),
                () if from > shown => ('·', Role::Border),
                () if seen.has(Marks::WIDENED) => ('∇', Role::Widen),
                () if seen.has(Marks::NARROWED) => ('Δ', Role::Narrow),
                () if seen.has(Marks::NEW_CONTEXT) => ('◆', Role::Call),
                () if late => (if column < column_of(step) { '═' } else { '─' }, Role::Narrow),
                () => (if column < column_of(step) { '━' } else { '─' }, Role::Ascending),
            };
            painter.glyph(bar, (column as i64, 0), glyph, role);
        }
        self.targets.push((bar, Target::Timeline));
    }

    /// The keys that matter now, each with its word and how soon it gives way.
    fn hints(&self) -> Vec<(Key, &'static str, u8)> {
        let word = |binding: &Binding| match (binding.action, binding.footer) {
            (Action::Escape, _) if self.debugger.is_busy() => Some(("stop", 0)),
            (Action::Scene(by), _) if self.talk.is_some() => Some((if by > 0 { "next scene" } else { "previous" }, 0)),
            (Action::Run("widen"), _) if self.debugger.engine().widening().is_none() => None,
            (Action::Run("widen"), _) if self.debugger.options().text("widen") == "none" => {
                Some(("turn widening on", 0))
            }
            (Action::Enter, _) if self.focus == Pane::Worklist => Some(("pop this", 1)),
            (Action::Play, _) if self.playing => Some(("pause", 0)),
            (_, footer) => footer,
        };
        let own = self.overlay.iter().flat_map(super::views::Overlay::hints).map(|(key, word)| (key, word, 0));
        let is_free = |binding: &&Binding| {
            self.overlay.as_ref().is_none_or(|overlay| {
                (overlay.covers_panes() && binding.group == "Time") || matches!(binding.action, Action::Scene(_))
            })
        };
        BINDINGS
            .iter()
            .filter(is_free)
            .filter_map(|binding| word(binding).map(|(word, rank)| (binding.keys[0], word, rank)))
            .chain(own)
            .collect()
    }

    /// A long message grows upward over `body`'s lower edge rather than being cut.
    pub(super) fn draw_footer(&mut self, painter: &mut Painter, area: Rect, body: Rect) {
        painter.clear(area, Role::Bar);
        let question = self
            .replacing
            .as_ref()
            .map(|path| (Role::Active, format!("{} exists. Replace it? y or n", path.display())));
        match (&self.score.open, &self.prompt, question.as_ref().or(self.message.as_ref())) {
            (Some(round), ..) => return round.input.draw(painter, inset(area), "› "),
            (_, Some(prompt), _) => return prompt.draw(painter, inset(area), ":"),
            (.., Some((role, text))) => {
                match self.look.wrap(&Line::new(*role, text), usize::from(area.width).saturating_sub(2), 0).as_slice() {
                    [line] => return painter.line(inset(area), line),
                    lines => {
                        let height = lines.len().min(usize::from(body.height) / 2) as u16;
                        let strip = Rect { y: body.bottom() - height, height, ..body };
                        painter.clear(strip, Role::Bar);
                        painter.lines(inset(strip), lines);
                    }
                }
            }
            _ => {}
        }
        let mut hints = self.hints();
        let size =
            |&(key, word, _): &(Key, &str, u8)| painter.look.width(&key.to_string()) + painter.look.width(word) + 3;
        while hints.iter().map(size).sum::<usize>() > area.width.into() {
            let Some(least) = (0..hints.len()).max_by_key(|&index| hints[index].2) else { break };
            hints.remove(least);
        }
        let mut rest = inset(area);
        for ((key, word, _), columns) in hints.iter().map(|hint| (*hint, size(hint))).collect::<Vec<_>>() {
            painter.line(rest, &Line::new(Role::Key, key.to_string()).and(Role::Dim, format!(" {word}")));
            self.targets.push((first(rest, columns), Target::Key(key)));
            rest = after(rest, columns);
        }
    }
}
