//! The loops and branches of a program, without their text.

use super::layout::Style;
use crate::run::dice::Dice;

#[derive(Clone)]
pub enum Part {
    Assignment,
    /// A test and an assignment, and perhaps another in the `else`.
    Choice {
        has_else: bool,
    },
    /// With its counter's first value, its test and its step.
    Loop(Vec<Self>),
}

/// After its parts, the program prints its result.
pub struct Plan {
    pub parts: Vec<Part>,
    pub size: usize,
    /// Whether each loop starts with a jump to a test at its foot.
    pub is_rotated: bool,
}

impl Plan {
    /// One with exactly `size` labels.
    pub fn draw(dice: &mut Dice, size: usize, style: Style, wants_rotation: bool) -> Self {
        let is_rotated = wants_rotation && style != Style::While;
        // Only a numbered `goto` is a label.
        let jump = usize::from(style == Style::Goto);
        let loop_size = 3 + if is_rotated { jump } else { 0 };
        let mut left = size - 1 - loop_size;
        let mut before = vec![Part::Assignment];
        let mut body = vec![Part::Assignment];
        let mut after = Vec::new();
        if left == 1 {
            before.clear();
        }
        left -= before.len() + 1;
        let mut choices = 0;
        while left > 0 {
            let part = match dice.below(6) {
                _ if left >= loop_size + 5
                    && choices > 0
                    && !body.iter().chain(&after).any(|part| matches!(part, Part::Loop(_))) =>
                {
                    left -= loop_size + 2;
                    Part::Loop(vec![Part::Assignment; 2])
                }
                0 | 1 if left >= 3 + jump && choices <= size / 12 => {
                    left -= 3 + jump;
                    choices += 1;
                    Part::Choice { has_else: true }
                }
                0..=3 if left >= 2 && choices <= size / 12 => {
                    left -= 2;
                    choices += 1;
                    Part::Choice { has_else: false }
                }
                _ => {
                    left -= 1;
                    Part::Assignment
                }
            };
            match (&part, dice.below(4)) {
                (Part::Assignment, 0 | 1) if before.len() < variables(size) => before.push(part),
                (_, 2) if size > 10 && after.len() < size / 8 => after.push(part),
                _ => body.insert(dice.below(body.len() + 1), part),
            }
        }
        Self { parts: [before, vec![Part::Loop(body)], after].concat(), size, is_rotated }
    }
}

/// How many variables a program computes with, beside its counters and inputs.
pub fn variables(size: usize) -> usize {
    2 + usize::from(size > 10) + usize::from(size > 20)
}
