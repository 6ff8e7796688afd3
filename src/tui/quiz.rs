//! Quiz mode: the next step stays hidden until the questions about it are answered.

use ratatui::layout::Rect;

use super::input::Key;
use super::line_edit::LineEdit;
use super::paint::{Line, Look, Painter, first, key_hints};
use super::theme::Role;
use crate::base::error::{Error, Result};
use crate::base::text::{elide, join};
use crate::debugger::Debugger;
use crate::engine::data::Clause;
use crate::teach::quiz;
use crate::teach::quiz::{Question, Quiz};

/// The columns of a typed answer that are repeated in the feedback.
const ECHOED: usize = 100;

#[derive(Default)]
pub struct Score {
    /// Whether every step forward asks first.
    pub on: bool,
    pub right: usize,
    pub asked: usize,
}

pub enum QuizState {
    Asking,
    /// Every question has had its answer, or the user wants to be told the rest.
    Answered,
    Skipped,
    /// The user wants the talk's previous scene.
    Back,
    /// The user wants to leave quiz mode.
    Left,
}

/// The questions about one step, as they are being answered.
pub struct QuizForm {
    quiz: Quiz,
    index: usize,
    /// In a talk `n` goes on, as it does at every other moment, so it cannot also mean no.
    in_talk: bool,
    answer: LineEdit,
    /// On the last answer.
    pub feedback: Option<(Role, String)>,
    /// For each question that was missed: what was written, and what is right.
    missed: Vec<String>,
}

impl QuizForm {
    /// Asks about the debugger's next step. `lead` is added to the introduction.
    pub fn new(debugger: &mut Debugger, lead: &str, in_talk: bool) -> Result<Self> {
        let mut quiz = quiz::quiz(debugger).ok_or_else(|| Error::new("the run has no next step to ask about"))?;
        quiz.lead = format!("{} {lead}", quiz.lead).trim_end().to_string();
        Ok(Self { quiz, index: 0, in_talk, answer: LineEdit::default(), feedback: None, missed: Vec::new() })
    }

    fn question(&self) -> &Question {
        &self.quiz.questions[self.index]
    }

    pub fn paste(&mut self, text: &str) {
        if !self.question().is_yes_or_no() {
            self.answer.paste(text);
        }
    }

    pub fn press(&mut self, key: Key, debugger: &Debugger, score: &mut Score) -> QuizState {
        match (key, self.question().is_yes_or_no()) {
            (Key::Esc, _) => return QuizState::Skipped,
            (Key::PageDown, _) => return QuizState::Answered,
            (Key::Char('n'), true) if self.in_talk => return QuizState::Answered,
            (Key::PageUp, _) | (Key::Char('p'), true) if self.in_talk => return QuizState::Back,
            (Key::Char('Q' | 'q'), true) => return QuizState::Left,
            (Key::Char('y'), true) => self.judge("yes", debugger, score),
            (Key::Char('n' | 'x'), true) => self.judge("no", debugger, score),
            (_, true) => {}
            (Key::Enter, false) => {
                let typed = self.answer.text().trim().to_string();
                self.judge(&typed, debugger, score);
            }
            (Key::Up | Key::Down, false) => self.answer = LineEdit::default(),
            (_, false) => self.answer.press(key),
        }
        if self.index < self.quiz.questions.len() { QuizState::Asking } else { QuizState::Answered }
    }

    /// An answer that cannot be read does not count, and the question stays.
    fn judge(&mut self, typed: &str, debugger: &Debugger, score: &mut Score) {
        let question = self.question();
        match quiz::judge(debugger, question, typed) {
            Err(cause) => {
                self.feedback = Some((Role::Error, format!("Not counted: {}", cause.summary())));
                return;
            }
            Ok(true) => {
                score.right += 1;
                self.feedback = Some((Role::Good, "✓ Right.".to_string()));
            }
            Ok(false) => {
                let written = if typed.is_empty() { "nothing".to_string() } else { elide(typed, ECHOED) };
                let correction =
                    format!("✗ {} You said {written}; the answer is {}.", question.prompt, question.answer);
                self.feedback = Some((Role::Error, correction.clone()));
                self.missed.push(correction);
            }
        }
        score.asked += 1;
        self.index += 1;
        self.answer = LineEdit::default();
    }

    fn yes_and_no(&self) -> [(&'static str, &'static str); 2] {
        [("y", "yes"), (if self.in_talk { "x" } else { "n" }, "no")]
    }

    /// The question comes last, because the first lines give way where room is short.
    pub fn lines(&self, look: &Look) -> Vec<Line> {
        let mut lines = vec![Line::new(Role::Key, "Quiz ").and(Role::Text, &self.quiz.lead)];
        lines.extend(self.feedback.iter().map(|(role, text)| Line::new(*role, text)));
        let mut question = Line::new(Role::Value, format!("{}  ", self.question().prompt));
        if !self.question().is_yes_or_no() {
            question.push(Role::Dim, format!("Write it {}", self.question().notation));
        } else if look.has_keys {
            question.append(key_hints(&self.yes_and_no()));
        }
        lines.push(question);
        lines
    }

    /// The answer so far, and the keys that do not answer.
    pub fn draw_footer(&self, painter: &mut Painter, area: Rect) {
        if self.question().is_yes_or_no() {
            let keys: &[_] = if self.in_talk {
                &[("n PageDown", "reveal and go on"), ("p PageUp", "previous scene"), ("Esc", "skip")]
            } else {
                &[("PageDown", "reveal"), ("Esc", "skip"), ("Q", "end the quiz")]
            };
            return painter.line(area, &key_hints(keys));
        }
        let keys = key_hints(&[("Enter", "answer"), ("PageDown", "reveal"), ("Esc", "skip")]);
        let room = usize::from(area.width).saturating_sub(painter.look.line_width(&keys));
        if painter.look.width(self.answer.text()) + 4 < room {
            painter.line_right(area, &keys);
            self.answer.draw(painter, first(area, room), "› ");
        } else {
            self.answer.draw(painter, area, "› ");
        }
    }

    /// How the answers went, and the answers that were not tried.
    pub fn summary(&self) -> (Role, String) {
        let untried = &self.quiz.questions[self.index..];
        let mut parts = self.missed.clone();
        parts.extend(untried.iter().map(|question| format!("{} {}.", question.prompt, question.answer)));
        if parts.is_empty() {
            return (Role::Good, "✓ Right.".to_string());
        }
        if self.missed.is_empty() {
            return (Role::Active, join(parts, "  "));
        }
        // A talk may not show the step next.
        if self.in_talk {
            parts.push(join(self.quiz.story.iter().map(Clause::text), "   "));
        }
        (Role::Error, join(parts, "\n"))
    }
}
