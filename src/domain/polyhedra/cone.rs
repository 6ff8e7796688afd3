//! The double description method of Motzkin and Chernikova.
//!
//! A polyhedron is kept both as constraints and as generators. With the extra first column of a [`Row`] it is a
//! cone, and the two descriptions of a cone mirror each other. So one algorithm, [`extend`], finds the generators
//! after a new constraint, and also the constraints after a new generator.

use std::cmp::Ordering;

use super::limit::{MAX_GENERATORS, MAX_INEQUALITIES, MAX_NUMBER_BITS, TooLarge, all_within, require};
use super::rows::{Row, System, cancel, dot, is_zero, negated};
use crate::base::int::{Int, MAX_BITS};

/// Two descriptions of one cone. The constraints imply that a generator's first column is not negative.
#[derive(Clone)]
pub struct Cone {
    pub constraints: System,
    pub generators: System,
}

impl Cone {
    /// Adds constraints. `None` if no corner is left.
    pub fn cut(mut self, more: System) -> Result<Option<Self>, TooLarge> {
        let generators = extend(&self.constraints, self.generators, &more, MAX_GENERATORS)?;
        if generators.one_way.iter().all(|row| is_zero(&row[0])) {
            return Ok(None);
        }
        self.constraints.append(more);
        Ok(Some(Self { constraints: minimal(self.constraints, &generators), generators: generators.canonical() }))
    }

    /// Adds generators.
    pub fn grow(mut self, more: System) -> Result<Self, TooLarge> {
        let known = minimal(self.constraints, &self.generators);
        let constraints = extend(&self.generators, known, &more, 2 * MAX_INEQUALITIES)?;
        self.generators.append(more);
        Ok(Self { generators: minimal(self.generators, &constraints), constraints: constraints.canonical() })
    }
}

/// The rows of the other description that a row touches: those with which its product is 0.
#[derive(Clone, PartialEq, Eq)]
pub struct Touched(Vec<u64>);

impl Touched {
    fn none(capacity: usize) -> Self {
        Self(vec![0; capacity.div_ceil(64)])
    }

    pub fn of(row: &[Int], others: &[Row], capacity: usize) -> Self {
        let mut touched = Self::none(capacity);
        for (index, other) in others.iter().enumerate() {
            if is_zero(&dot(row, other)) {
                touched.insert(index);
            }
        }
        touched
    }

    fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    fn common(&self, other: &Self) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(a, b)| a & b).collect())
    }

    fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }
}

/// The same system without redundant rows, in canonical form. `other` describes the same cone the other way.
///
/// An inequality that touches every generator is an equality. Of the rest, the faces touch the most.
pub fn minimal(system: System, other: &System) -> System {
    let System { mut two_way, one_way } = system;
    let mut kept: Vec<(Row, Touched)> = Vec::new();
    for row in one_way {
        let touched = Touched::of(&row, &other.one_way, other.one_way.len());
        if touched.count() == other.one_way.len() {
            two_way.push(row);
        } else if !kept.iter().any(|(_, more)| touched.is_subset(more)) {
            kept.retain(|(_, fewer)| !fewer.is_subset(&touched));
            kept.push((row, touched));
        }
    }
    System { two_way, one_way: kept.into_iter().map(|(row, _)| row).collect() }.canonical()
}

/// Given the minimal `generators` of the constraints `known`, finds those of `known` and `more` together.
fn extend(known: &System, generators: System, more: &System, most: usize) -> Result<System, TooLarge> {
    let capacity = known.one_way.len() + more.one_way.len();
    let ray = |row: Row| Ray { touched: Touched::of(&row, &known.one_way, capacity), row };
    let mut state = Conversion {
        lines: generators.two_way,
        rays: generators.one_way.into_iter().map(ray).collect(),
        equalities: known.two_way.len(),
        inequalities: known.one_way.len(),
        capacity,
        most,
    };
    for row in &more.two_way {
        state.add(row, true)?;
    }
    for row in &more.one_way {
        state.add(row, false)?;
    }
    Ok(System { two_way: state.lines, one_way: state.rays.into_iter().map(|ray| ray.row).collect() })
}

struct Ray {
    row: Row,
    touched: Touched,
}

/// The generators of the constraints that have been added so far.
struct Conversion {
    lines: Vec<Row>,
    rays: Vec<Ray>,
    equalities: usize,
    inequalities: usize,
    /// Room for the inequalities in a [`Touched`].
    capacity: usize,
    /// The limit on rays.
    most: usize,
}

impl Conversion {
    fn add(&mut self, constraint: &[Int], is_equality: bool) -> Result<(), TooLarge> {
        let bits = if constraint.len() > 2 { MAX_NUMBER_BITS } else { MAX_BITS };
        require(all_within(constraint, bits))?;
        match self.lines.iter().position(|line| !is_zero(&dot(line, constraint))) {
            Some(crossing) => self.cut_line(crossing, constraint, is_equality),
            None => self.cut_rays(constraint, is_equality)?,
        }
        if is_equality {
            self.equalities += 1;
        } else {
            self.inequalities += 1;
        }
        require(self.lines.iter().chain(self.rays.iter().map(|ray| &ray.row)).all(|row| all_within(row, bits)))
    }

    /// Slides every other generator along the line onto the boundary. An inequality leaves half of the line.
    fn cut_line(&mut self, crossing: usize, constraint: &[Int], is_equality: bool) {
        let line = self.lines.swap_remove(crossing);
        let slope = dot(&line, constraint);
        for row in self.lines.iter_mut().chain(self.rays.iter_mut().map(|ray| &mut ray.row)) {
            let value = dot(row, constraint);
            if !is_zero(&value) {
                *row = cancel(row, &value, &line, &slope);
            }
        }
        if !is_equality {
            for ray in &mut self.rays {
                ray.touched.insert(self.inequalities);
            }
            let mut touched = Touched::none(self.capacity);
            for earlier in 0..self.inequalities {
                touched.insert(earlier);
            }
            self.rays.push(Ray { row: if slope < Int::ZERO { negated(&line) } else { line }, touched });
        }
    }

    /// Drops the rays outside, and adds one wherever an edge crosses the boundary.
    fn cut_rays(&mut self, constraint: &[Int], is_equality: bool) -> Result<(), TooLarge> {
        let values: Vec<Int> = self.rays.iter().map(|ray| dot(&ray.row, constraint)).collect();
        let with_sign = |sign| (0..values.len()).filter(|&index| values[index].sign() == sign).collect::<Vec<_>>();
        let inside = with_sign(Ordering::Greater);
        let outside = with_sign(Ordering::Less);
        let staying = values.len() - outside.len() - if is_equality { inside.len() } else { 0 };
        // An edge has two dimensions more than the lines, and each constraint that it touches takes at most one away.
        let needed = constraint.len().saturating_sub(self.lines.len() + self.equalities + 2);
        let mut crossings = Vec::new();
        for &a in &inside {
            for &b in &outside {
                let touched = self.rays[a].touched.common(&self.rays[b].touched);
                if touched.count() >= needed && self.is_edge(&touched) {
                    let row = cancel(&self.rays[a].row, &values[a], &self.rays[b].row, &values[b]);
                    crossings.push(Ray { row, touched });
                    require(staying + crossings.len() <= self.most)?;
                }
            }
        }
        for (ray, value) in std::mem::take(&mut self.rays).into_iter().zip(&values) {
            match value.sign() {
                Ordering::Equal => crossings.push(ray),
                Ordering::Greater if !is_equality => self.rays.push(ray),
                Ordering::Greater | Ordering::Less => {}
            }
        }
        for mut ray in crossings {
            if !is_equality {
                ray.touched.insert(self.inequalities);
            }
            self.rays.push(ray);
        }
        Ok(())
    }

    /// Two rays span an edge if no third one touches all that they both touch.
    fn is_edge(&self, common: &Touched) -> bool {
        self.rays.iter().filter(|ray| common.is_subset(&ray.touched)).nth(2).is_none()
    }
}
