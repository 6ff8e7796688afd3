//! Random inputs and choices that are likely to lead somewhere new.

use super::choice::{Chooser, Offer, clamped};
use super::dice::Dice;
use super::memory::shared_addresses;
use super::types::is_wide;
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::domain::Scalar;
use crate::domain::interval::{Bound, Interval};
use crate::flow::{Expr, Statements, VarId};
use crate::syntax::dialect::Dialect;

pub struct Explorer {
    pub dice: Dice,
    dialect: Dialect,
    /// The numbers in the program's text.
    constants: Vec<Int>,
    /// The inputs that are pointers, sorted.
    pointers: Vec<VarId>,
    /// What the caller may pass for a pointer: the globals' addresses, and one more so that two can be equal elsewhere.
    addresses: Vec<Int>,
    /// In this run, how far from 0 a small number may be.
    reach: i64,
    /// In this run, how many times in 16 a choice among several takes the last. A fair coin seldom stays in a loop.
    lean: usize,
}

impl Explorer {
    pub fn new(program: &Statements, seed: u64) -> Self {
        let mut addresses: Vec<Int> = shared_addresses(program).map(|(_, address)| address).collect();
        addresses.push(Int::ONE);
        let mut explorer = Self {
            dice: Dice::seeded(seed),
            dialect: program.source.dialect,
            constants: Vec::new(),
            pointers: program.given_pointers(),
            addresses,
            reach: 1,
            lean: 0,
        };
        explorer.note_constants(program);
        explorer
    }

    /// Numbers near these are drawn more often.
    pub fn note_constants(&mut self, program: &Statements) {
        for expr in program.nodes.ids().flat_map(|node| program.expressions(node)) {
            expr.walk(&mut |part| {
                if let Expr::Number(number) = part {
                    self.constants.push(number.clone());
                }
            });
        }
        self.constants.order_by(Ord::cmp);
        self.constants.dedup();
    }

    /// To be called before each run.
    pub fn vary(&mut self) {
        self.reach = [2, 5, 10, 10][self.dice.below(4)];
        self.lean = [0, 0, 8, 12, 14][self.dice.below(5)];
    }

    /// A small number, a constant or its neighbour, or a number on the way to a constant.
    pub fn number(&mut self) -> Int {
        let constant = self.dice.pick(&self.constants).cloned().unwrap_or(Int::ZERO);
        let near = &constant + &Int::from(self.dice.below(3) as i64 - 1);
        match self.dice.below(12) {
            0..=2 => near,
            3 => -&near,
            4 | 5 => self.dice.between(&Int::ZERO, &constant.abs()),
            6..=8 => self.dice.between(&Int::ZERO, &self.reach.into()),
            _ => self.dice.between(&(-self.reach).into(), &self.reach.into()),
        }
    }

    pub fn within(&mut self, range: &Interval) -> Int {
        let number = self.number();
        let is_inside = clamped(&number, range) == number;
        match (&range.low, &range.high, self.dice.below(8)) {
            (Bound::At(end), _, 0) | (_, Bound::At(end), 1) => end.clone(),
            (_, _, 2..=4) if is_inside => number,
            (Bound::At(low), Bound::At(high), _) if !is_wide(self.dialect, range) => self.dice.between(low, high),
            (Bound::At(low), _, _) if !is_inside => clamped(&(low + &number.abs()), range),
            (_, Bound::At(high), _) if !is_inside => high - &number.abs(),
            _ => number,
        }
    }
}

impl Chooser for Explorer {
    fn input(&mut self, variable: VarId, range: &Interval) -> Int {
        if self.pointers.binary_search(&variable).is_ok() && *range == Interval::TOP && self.dice.below(2) == 0 {
            return self.addresses[self.dice.below(self.addresses.len())].clone();
        }
        self.within(range)
    }

    fn choose(&mut self, offer: &Offer) -> Int {
        let count = offer.0.len();
        let position = if self.dice.below(16) < self.lean { count - 1 } else { self.dice.below(count) };
        let (range, _) = &offer.0[position];
        if range.low == range.high { clamped(&Int::ZERO, range) } else { self.within(range) }
    }
}
