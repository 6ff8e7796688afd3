//! The screen without a terminal: pictures for slides, recordings and web pages.

#[cfg(feature = "terminal")]
mod cast;
mod page;
mod svg;

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::App;
use crate::base::error::{Error, Result};
use crate::base::progress;
use crate::base::text::{count, grouped, width};
use crate::debugger::Status;
use crate::debugger::command::Command;
#[cfg(feature = "terminal")]
pub use cast::cast;
pub use page::page;
pub use svg::svg;

/// Columns and rows.
pub type Size = (u16, u16);

/// The most frames of one export.
const MAX_FRAMES: usize = 2000;

/// One frame of an export.
pub struct Shot {
    pub screen: Buffer,
    /// How long it should stay.
    pub time: Duration,
    /// From 0, and 0 without a trace.
    pub scene: usize,
    pub step: usize,
}

impl App {
    /// The talk's title, or else the program's name.
    fn title(&self) -> String {
        self.model
            .talk
            .as_ref()
            .map_or(self.model.debugger.program().source.name.as_str(), |talk| talk.title())
            .to_string()
    }

    /// The screen once all that it shows of the current step has been worked out.
    pub fn frame(&mut self, (columns, rows): Size) -> Buffer {
        let mut buffer = Buffer::empty(Rect::new(0, 0, columns, rows));
        self.draw(&mut buffer);
        if self.is_working() && !self.model.debugger.is_moving() {
            while self.is_working() {
                self.work();
            }
            buffer.reset();
            self.draw(&mut buffer);
        }
        buffer
    }

    /// The screen as plain text.
    pub fn screen_text(&mut self, size: Size) -> String {
        text(&self.frame(size))
    }

    /// How many scenes the trace has; 0 without one.
    pub fn scenes(&self) -> usize {
        self.model.talk.as_ref().map_or(0, |talk| talk.scene_count())
    }

    /// Plays a scene to its end, past any question.
    pub fn finish_scene(&mut self, scene: usize) {
        if self.model.talk.as_ref().is_some_and(|talk| talk.scene() != scene) {
            self.enter_scene(scene);
        }
        self.settle();
        while self.quiz.take().is_some() {
            self.settle();
        }
    }

    /// Shows `visit` every frame of the trace, or else of the run.
    pub fn perform(&mut self, size: Size, mut visit: impl FnMut(Shot) -> Result<()>) -> Result<()> {
        let mut frames = 0;
        let mut show = |app: &mut Self, time: Duration| {
            frames += 1;
            if frames > MAX_FRAMES {
                return Err(too_many());
            }

            progress::show(|| format!("drawing: frame {frames}"));
            let scene = app.model.talk.as_ref().map_or(0, |talk| talk.scene());
            visit(Shot { screen: app.frame(size), time, scene, step: app.model.debugger.position() })
        };
        for scene in 0..self.scenes() {
            if scene > 0 {
                self.enter_scene(scene);
            }
            while let Some(wait) = self.next_tick().or(self.quiz.as_ref().map(|_| Duration::from_secs(4))) {
                if !wait.is_zero() {
                    show(self, wait)?;
                }
                if self.quiz.take().is_none() {
                    self.tick();
                }
            }
            // Time to read the narration, at three words a second.
            let words = self.model.talk.as_ref().map_or(0, |talk| talk.narration(scene).split_whitespace().count());
            show(self, Duration::from_secs(2) + Duration::from_secs(words as u64) / 3)?;
        }
        if self.scenes() == 0 {
            // A run that is too long is refused before its first frame is written.
            let debugger = &mut self.model.debugger;
            let passes: usize = debugger.branch().rewrites().map(|rewrite| rewrite.end() + 1).sum();
            let last = if passes > 0 {
                debugger.run(&Command::GotoPass(1))?;
                passes - 1
            } else {
                debugger.go(MAX_FRAMES - 1);
                if debugger.status() == Status::Running { MAX_FRAMES } else { debugger.step() }
            };
            if last >= MAX_FRAMES {
                return Err(too_many());
            }
            debugger.go(0);
            for step in 0..=last {
                let is_edit = self.model.debugger.editing().is_some();
                show(self, Duration::from_millis(if step == 0 || step == last || is_edit { 3000 } else { 1000 }))?;
                self.model.debugger.step_once();
            }
        }
        Ok(())
    }
}

/// A screen without its colours.
pub fn text(buffer: &Buffer) -> String {
    let mut text = String::with_capacity(buffer.content.len());
    for y in 0..buffer.area.height {
        if y > 0 {
            text.push('\n');
        }
        let start = text.len();
        for (_, cell) in cells(buffer, y) {
            match cell.symbol().as_bytes() {
                &[ascii] => text.push(ascii.into()),
                _ => text.push_str(cell.symbol()),
            }
        }
        text.truncate(start + text[start..].trim_end().len());
    }
    text
}

fn too_many() -> Error {
    Error::new(format!("this would take more than {}", count(MAX_FRAMES, "frame")))
        .hint(format!("stop the run sooner, with --max-steps below {}", grouped(MAX_FRAMES)))
}

/// A row's cells with their columns, without those that a wide character covers.
fn cells(buffer: &Buffer, y: u16) -> impl Iterator<Item = (u16, &ratatui::buffer::Cell)> {
    let columns = usize::from(buffer.area.width);
    let row = &buffer.content[usize::from(y) * columns..][..columns];
    let mut x = 0;
    std::iter::from_fn(move || {
        let column = x as u16;
        let cell = row.get(x)?;
        x += if cell.symbol().len() == 1 { 1 } else { width(cell.symbol()).max(1) };
        Some((column, cell))
    })
}
