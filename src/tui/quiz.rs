//! Quiz mode: the next step stays hidden until the questions about it are answered.

use super::app::App;
use super::keys::Key;
use super::paint::Line;
use super::prompt::Prompt;
use super::theme::Role;
use crate::base::error::{Error, Result};
use crate::debugger::quiz::Quiz;

#[derive(Default)]
pub struct Score {
    /// Whether every step forward asks first.
    pub on: bool,
    pub right: usize,
    pub asked: usize,
    pub open: Option<Round>,
}

/// The questions about one step.
pub struct Round {
    quiz: Quiz,
    index: usize,
    pub input: Prompt,
    /// On the last answer.
    feedback: Line,
    /// The right answers to those that were missed.
    missed: Vec<String>,
}

impl Round {
    pub fn paste(&mut self, text: &str) {
        if !self.quiz.questions[self.index].is_yes_or_no() {
            self.input.paste(text);
        }
    }

    pub fn lines(&self) -> Vec<Line> {
        let question = &self.quiz.questions[self.index];
        let asked = Line::new(Role::Value, &question.prompt)
            .and(Role::Dim, if question.is_yes_or_no() { "  y or n" } else { "  Enter answers, Esc skips" });
        vec![
            Line::new(Role::Key, "Quiz ").and(Role::Text, format!("{} ", self.quiz.lead)).then(self.feedback.clone()),
            asked,
        ]
    }
}

impl App {
    pub(super) fn toggle_quiz(&mut self) {
        (self.score.on, self.playing) = (!self.score.on, false);
        let Score { right, asked, .. } = self.score;
        let text = if self.score.on {
            "quiz mode: → asks about each step before it shows it".to_string()
        } else {
            format!("the quiz is over: {right} of {asked} right")
        };
        self.message = Some((Role::Value, text));
    }

    pub(super) fn ask(&mut self, lead: &str) -> Result<()> {
        let mut quiz = self.debugger.quiz().ok_or_else(|| Error::new("the run has no next step to ask about"))?;
        quiz.lead = format!("{} {lead}", quiz.lead).trim_end().to_string();
        self.score.open =
            Some(Round { quiz, index: 0, input: Prompt::default(), feedback: Line::default(), missed: Vec::new() });
        Ok(())
    }

    pub(super) fn answer_key(&mut self, key: Key) {
        let Some(mut round) = self.score.open.take() else { return };
        let question = &round.quiz.questions[round.index];
        let typed = match key {
            Key::Esc => return self.reveal(None),
            Key::Char('y') | Key::Char('n') if question.is_yes_or_no() => Some(key.to_string()),
            Key::Char('Q') | Key::Char('q') if question.is_yes_or_no() => {
                return if self.score.on {
                    self.toggle_quiz()
                };
            }
            _ if question.is_yes_or_no() => None,
            Key::Enter => Some(round.input.text.clone()),
            _ => {
                round.input.edit(key, &[]);
                None
            }
        };
        match typed.map(|typed| self.debugger.judge(question, &typed)) {
            None => {}
            Some(Err(cause)) => round.feedback = Line::new(Role::Error, cause),
            Some(Ok(right)) => {
                (self.score.right, self.score.asked) = (self.score.right + usize::from(right), self.score.asked + 1);
                let correction = format!("{} {}.", question.prompt, question.answer);
                round.feedback = if right {
                    Line::new(Role::Good, "✓ Right.")
                } else {
                    Line::new(Role::Error, format!("✗ {correction}"))
                };
                round.missed.extend((!right).then_some(correction));
                (round.index, round.input) = (round.index + 1, Prompt::default());
            }
        }
        if round.index < round.quiz.questions.len() { self.score.open = Some(round) } else { self.reveal(Some(round)) }
    }

    /// Takes the step, whose line of explanation then says why. In a script, `ask` leaves the stepping to the script.
    fn reveal(&mut self, answered: Option<Round>) {
        if self.talk.as_ref().is_none_or(super::talk::Talk::has_strayed) {
            self.debugger.go(self.debugger.step() + 1);
        }
        let story = |round: &Round| {
            crate::base::text::join(round.quiz.story.iter().map(crate::engine::data::Clause::text), "   ")
        };
        self.message = answered.map(|round| match round.missed.as_slice() {
            [] => (Role::Good, "✓ Right.".to_string()),
            _ if self.talk.is_some() => (Role::Error, format!("✗ {} {}", round.missed.join(" "), story(&round))),
            missed => (Role::Error, format!("✗ {} The step's explanation says why.", missed.join(" "))),
        });
    }
}
