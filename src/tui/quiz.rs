//! Quiz mode: the next step stays hidden until the questions about it are answered.

use super::key::Key;
use super::line_edit::LineEdit;
use super::paint::Line;
use super::theme::Role;
use crate::base::error::{Error, Result};
use crate::base::text::join;
use crate::debugger::Debugger;
use crate::debugger::quiz::Quiz;
use crate::engine::data::Clause;

#[derive(Default)]
pub struct Score {
    /// Whether every step forward asks first.
    pub on: bool,
    pub right: usize,
    pub asked: usize,
}

pub enum QuizState {
    Asking,
    /// Every question has had its answer.
    Answered,
    Skipped,
    /// The user wants to leave quiz mode.
    Left,
}

/// The questions about one step, as they are being answered.
pub struct QuizForm {
    quiz: Quiz,
    index: usize,
    pub answer: LineEdit,
    /// On the last answer.
    feedback: Line,
    /// The right answers to the questions that were missed.
    missed: Vec<String>,
}

impl QuizForm {
    /// Asks about the debugger's next step. `lead` is added to the introduction.
    pub fn new(debugger: &mut Debugger, lead: &str) -> Result<Self> {
        let mut quiz = debugger.quiz().ok_or_else(|| Error::new("the run has no next step to ask about"))?;
        quiz.lead = format!("{} {lead}", quiz.lead).trim_end().to_string();
        Ok(Self { quiz, index: 0, answer: LineEdit::default(), feedback: Line::default(), missed: Vec::new() })
    }

    fn is_yes_or_no(&self) -> bool {
        self.quiz.questions[self.index].is_yes_or_no()
    }

    pub fn paste(&mut self, text: &str) {
        if !self.is_yes_or_no() {
            self.answer.paste(text);
        }
    }

    pub fn press(&mut self, key: Key, debugger: &Debugger, score: &mut Score) -> QuizState {
        match (key, self.is_yes_or_no()) {
            (Key::Esc, _) => return QuizState::Skipped,
            (Key::Char('Q' | 'q'), true) => return QuizState::Left,
            (Key::Char(letter @ ('y' | 'n')), true) => self.judge(letter.to_string(), debugger, score),
            (_, true) => {}
            (Key::Enter, false) => self.judge(self.answer.text().to_string(), debugger, score),
            (Key::Up | Key::Down, false) => self.answer = LineEdit::default(),
            (_, false) => self.answer.press(key),
        }
        if self.index < self.quiz.questions.len() { QuizState::Asking } else { QuizState::Answered }
    }

    /// An answer that cannot be read does not count, and the question stays.
    fn judge(&mut self, typed: String, debugger: &Debugger, score: &mut Score) {
        let question = &self.quiz.questions[self.index];
        match debugger.judge(question, &typed) {
            Err(cause) => {
                self.feedback = Line::new(Role::Error, cause);
                return;
            }
            Ok(true) => {
                score.right += 1;
                self.feedback = Line::new(Role::Good, "✓ Right.");
            }
            Ok(false) => {
                let correction = format!("{} {}.", question.prompt, question.answer);
                self.feedback = Line::new(Role::Error, format!("✗ {correction}"));
                self.missed.push(correction);
            }
        }
        score.asked += 1;
        self.index += 1;
        self.answer = LineEdit::default();
    }

    pub fn lines(&self) -> Vec<Line> {
        let lead = Line::new(Role::Key, "Quiz ").and(Role::Text, format!("{} ", self.quiz.lead));
        let keys = if self.is_yes_or_no() { "  y or n" } else { "  Enter answers, Esc skips" };
        let question = Line::new(Role::Value, &self.quiz.questions[self.index].prompt).and(Role::Dim, keys);
        vec![lead.then(self.feedback.clone()), question]
    }

    /// How the answers went. A talk may not show the step next, so there the step's story is included.
    pub fn summary(&self, in_talk: bool) -> (Role, String) {
        if self.missed.is_empty() {
            return (Role::Good, "✓ Right.".to_string());
        }
        let reason = if in_talk {
            join(self.quiz.story.iter().map(Clause::text), "   ")
        } else {
            "The step's explanation says why.".to_string()
        };
        (Role::Error, format!("✗ {} {reason}", self.missed.join(" ")))
    }
}
