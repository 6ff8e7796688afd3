//! Rows of integers, and the one way to write a system of them.

use crate::base::int::Int;

/// As a constraint, `[c, a, b]` says `c + a·x + b·y ≥ 0` (or `= 0`). As a generator, `[d, x, y]` is the corner
/// `(x/d, y/d)`, or a direction if `d` is 0. So a generator satisfies a constraint if their [`dot`] is not negative.
pub type Row = Vec<Int>;

pub fn is_zero(number: &Int) -> bool {
    matches!(number, Int::Small(0))
}

pub fn unit(width: usize, column: usize) -> Row {
    let mut row = vec![Int::ZERO; width];
    row[column] = Int::ONE;
    row
}

pub fn negated(row: &[Int]) -> Row {
    row.iter().map(|number| -number).collect()
}

pub fn dot(a: &[Int], b: &[Int]) -> Int {
    let mut sum = Int::ZERO;
    for (a, b) in a.iter().zip(b) {
        if !is_zero(a) && !is_zero(b) {
            sum = &sum + &(a * b);
        }
    }
    sum
}

/// Divides by the greatest common divisor.
pub fn reduced(row: Row) -> Row {
    let mut divisor = Int::ZERO;
    for number in row.iter().filter(|number| !is_zero(number)) {
        divisor = number.gcd(&divisor);
        if divisor == Int::ONE {
            return row;
        }
    }
    row.iter().map(|number| number.quotient(&divisor).unwrap_or(Int::ZERO)).collect()
}

/// Some linear function gives `value` for `row` and `other_value` for `other`. This adds a multiple of `other` to a
/// positive multiple of `row`, so that the function gives 0.
pub fn cancel(row: &[Int], value: &Int, other: &[Int], other_value: &Int) -> Row {
    let own = other_value.abs();
    let taken = if *other_value < Int::ZERO { -value } else { value.clone() };
    reduced(row.iter().zip(other).map(|(a, b)| &(a * &own) - &(b * &taken)).collect())
}

/// Makes a column of `row` zero, with the help of a row in which it is not.
pub fn eliminate(row: &mut Row, column: usize, pivot: &[Int]) {
    if !is_zero(&row[column]) {
        *row = cancel(row, &row[column], pivot, &pivot[column]);
    }
}

/// Constraints or generators.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct System {
    /// Equalities, or lines.
    pub two_way: Vec<Row>,
    /// Inequalities, or corners and rays.
    pub one_way: Vec<Row>,
}

impl System {
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.two_way.iter().chain(&self.one_way)
    }

    pub fn map(&self, change: impl Fn(&Row) -> Row) -> Self {
        Self {
            two_way: self.two_way.iter().map(&change).collect(),
            one_way: self.one_way.iter().map(&change).collect(),
        }
    }

    pub fn append(&mut self, other: Self) {
        self.two_way.extend(other.two_way);
        self.one_way.extend(other.one_way);
    }

    /// Gauss–Jordan elimination: each two-way row is solved for its last column, which then occurs in no other row.
    pub fn canonical(self) -> Self {
        let Self { two_way: mut waiting, mut one_way } = self;
        let mut two_way: Vec<Row> = Vec::new();
        for column in (0..waiting.first().map_or(0, Vec::len)).rev() {
            let Some(place) = waiting.iter().position(|row| !is_zero(&row[column])) else { continue };
            let row = reduced(waiting.swap_remove(place));
            let pivot = if row[column] < Int::ZERO { negated(&row) } else { row };
            for row in waiting.iter_mut().chain(&mut two_way).chain(&mut one_way) {
                eliminate(row, column, &pivot);
            }
            two_way.push(pivot);
        }
        two_way.reverse();
        one_way = one_way.into_iter().map(reduced).collect();
        one_way.sort();
        Self { two_way, one_way }
    }
}
