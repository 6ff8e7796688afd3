//! A difference-bound matrix that stores only what the bounds of single variables do not imply.
//!
//! A literal is a variable with a sign, `+x` or `-x`, and an entry bounds the sum of two: `x - y ≤ 3` is the entry of
//! `+x` and `-y`. The matrix is closed if every entry is the least bound over the integers. Adding one constraint to
//! a closed matrix touches only the literals that are related to its two, so unrelated variables cost nothing.

use std::rc::Rc;

use crate::base::int::Int;
use crate::domain::env::Env;
use crate::domain::linear::Dimension;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(usize);

impl Literal {
    pub fn new(variable: Dimension, is_negative: bool) -> Self {
        Self(2 * variable + usize::from(is_negative))
    }

    pub fn both(variable: Dimension) -> [Self; 2] {
        [false, true].map(|is_negative| Self::new(variable, is_negative))
    }

    pub fn variable(self) -> Dimension {
        self.0 / 2
    }

    pub fn is_negative(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// The variable with its coefficient.
    pub fn term(self) -> (Dimension, Int) {
        (self.variable(), Int::Small(if self.is_negative() { -1 } else { 1 }))
    }
}

/// An upper bound; `None` is +∞.
pub type Limit = Option<Int>;

pub fn is_below(value: &Int, limit: &Limit) -> bool {
    limit.as_ref().is_none_or(|limit| value < limit)
}

pub fn is_at_most(a: &Limit, b: &Limit) -> bool {
    b.as_ref().is_none_or(|b| a.as_ref().is_some_and(|a| a <= b))
}

pub fn plus(a: &Limit, b: &Limit) -> Limit {
    Some(a.as_ref()? + b.as_ref()?)
}

/// All that is stored of one literal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Row {
    pub upper: Limit,
    /// Sorted. Each entry is also in the other literal's row.
    pub sums: Vec<(Literal, Int)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Matrix {
    rows: Env<Rc<Row>>,
    pub variables: usize,
    /// Whether `x + y` is bounded too, as in an octagon, or only `x - y`, as in a zone.
    pub has_sums: bool,
}

impl Matrix {
    pub fn top(variables: usize, has_sums: bool) -> Self {
        Self { rows: Env::filled(Rc::default(), 2 * variables), variables, has_sums }
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + use<> {
        (0..2 * self.variables).map(Literal)
    }

    /// How many sums have a bound of their own.
    pub fn stored_sums(&self) -> usize {
        self.literals().map(|literal| self.row(literal).sums.len()).sum::<usize>() / 2
    }

    /// The literals whose rows the two matrices do not share.
    pub fn differing<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Literal> + 'a {
        self.literals().filter(|literal| !Rc::ptr_eq(self.rows.get(literal.0), other.rows.get(literal.0)))
    }

    pub fn can_relate(&self, p: Literal, q: Literal) -> bool {
        p.variable() != q.variable() && (self.has_sums || p.is_negative() != q.is_negative())
    }

    pub fn row(&self, literal: Literal) -> &Row {
        self.rows.get(literal.0)
    }

    fn row_mut(&mut self, literal: Literal) -> &mut Row {
        Rc::make_mut(self.rows.slot(literal.0))
    }

    /// The caller keeps the rows symmetric.
    pub fn set_row(&mut self, literal: Literal, row: Row) {
        self.rows.set(literal.0, Rc::new(row));
    }

    pub fn upper(&self, literal: Literal) -> &Limit {
        &self.row(literal).upper
    }

    pub fn stored(&self, p: Literal, q: Literal) -> Option<&Int> {
        let sums = &self.row(p).sums;
        sums.binary_search_by_key(&q, |(literal, _)| *literal).ok().map(|at| &sums[at].1)
    }

    /// The bound of `p + q`.
    pub fn sum(&self, p: Literal, q: Literal) -> Limit {
        if p == q.opposite() {
            return Some(Int::ZERO);
        }
        self.stored(p, q).cloned().or_else(|| plus(self.upper(p), self.upper(q)))
    }

    fn store(&mut self, p: Literal, q: Literal, bound: Limit) {
        for (own, other) in [(p, q), (q, p)] {
            let sums = &mut self.row_mut(own).sums;
            match (sums.binary_search_by_key(&other, |(literal, _)| *literal), bound.clone()) {
                (Ok(at), Some(bound)) => sums[at].1 = bound,
                (Err(at), Some(bound)) => sums.insert(at, (other, bound)),
                (Ok(at), None) => {
                    sums.remove(at);
                }
                (Err(_), None) => {}
            }
        }
    }

    /// Each `p` with a `d` such that `p ≤ literal + d`, the literal itself first.
    fn followers(&self, literal: Literal) -> Vec<(Literal, Int)> {
        [(literal, Int::ZERO)].into_iter().chain(self.row(literal.opposite()).sums.iter().cloned()).collect()
    }

    /// Adds `literal ≤ bound` to a closed matrix, and closes it again. `None` if no point is left.
    pub fn add_bound(&mut self, literal: Literal, bound: &Int) -> Option<()> {
        if !is_below(bound, self.upper(literal)) {
            return Some(());
        }
        for (p, distance) in self.followers(literal) {
            let upper = bound + &distance;
            if !is_below(&upper, self.upper(p)) {
                continue;
            }
            if !is_at_most(&Some(-&upper), self.upper(p.opposite())) {
                return None;
            }
            self.row_mut(p).upper = Some(upper);
            let is_implied = |(q, sum): &&(Literal, Int)| !is_below(sum, &plus(self.upper(p), self.upper(*q)));
            let implied: Vec<Literal> = self.row(p).sums.iter().filter(is_implied).map(|(q, _)| *q).collect();
            for q in implied {
                self.store(p, q, None);
            }
        }
        Some(())
    }

    /// Adds `a + b ≤ bound` in the same way.
    pub fn add_sum(&mut self, a: Literal, b: Literal, bound: &Int) -> Option<()> {
        if !is_below(bound, &self.sum(a, b)) {
            return Some(());
        }
        if !is_at_most(&Some(-bound), &self.sum(a.opposite(), b.opposite())) {
            return None;
        }
        let mut uppers = Vec::new();
        for (own, other) in [(a, b), (b, a)] {
            if let Some(rest) = self.upper(other.opposite()) {
                uppers.push((own, bound + rest));
            }
        }
        let after_b = self.followers(b);
        for (p, to_a) in self.followers(a) {
            let through = bound + &to_a;
            for (q, to_b) in &after_b {
                let total = &through + to_b;
                if p == *q {
                    // Over the integers, 2p ≤ 5 means p ≤ 2.
                    uppers.push((p, total.floor_over(&Int::Small(2))));
                } else if p != q.opposite() && is_below(&total, &self.sum(p, *q)) {
                    self.store(p, *q, Some(total));
                }
            }
        }
        for (literal, upper) in uppers {
            self.add_bound(literal, &upper)?;
        }
        Some(())
    }

    /// The closed matrix of the same points.
    pub fn closure(&self) -> Option<Self> {
        let mut closed = Self::top(self.variables, self.has_sums);
        closed.add_all(self, |_, _| true)?;
        Some(closed)
    }

    /// Adds those of `other`'s entries that are `wanted`. A literal's own bound counts as its entry with itself.
    pub fn add_all(&mut self, other: &Self, wanted: impl Fn(Literal, Literal) -> bool) -> Option<()> {
        for p in other.literals() {
            if let Some(upper) = other.upper(p)
                && wanted(p, p)
            {
                self.add_bound(p, upper)?;
            }
        }
        for p in other.literals() {
            for (q, bound) in other.row(p).sums.iter().filter(|(q, _)| *q < p && wanted(p, *q)) {
                self.add_sum(p, *q, bound)?;
            }
        }
        Some(())
    }

    pub fn forget(&mut self, variable: Dimension) {
        for literal in Literal::both(variable) {
            for (other, _) in self.row(literal).sums.clone() {
                self.store(literal, other, None);
            }
            self.set_row(literal, Row::default());
        }
    }

    /// Replaces the rows of `+x` and `-x` by those of `sources`, raised by `shifts`: `x := ±x + [a,b]`.
    pub fn translate(&mut self, variable: Dimension, sources: [Literal; 2], shifts: [Limit; 2]) {
        let rows = sources.map(|source| self.row(source).clone());
        self.forget(variable);
        for ((literal, row), shift) in Literal::both(variable).into_iter().zip(rows).zip(shifts) {
            let Some(shift) = shift else { continue };
            self.row_mut(literal).upper = row.upper.map(|upper| &upper + &shift);
            for (other, bound) in row.sums {
                self.store(literal, other, Some(&bound + &shift));
            }
        }
    }
}
