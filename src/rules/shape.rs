//! The declared lattice, checked: each `order` has all its least upper bounds.

use std::rc::Rc;

use super::lexer::unquoted;
use super::tree::{Checked, MAX_DEPTH, Mistake, Sort, Written};
use crate::base::sort::StableSort;
use crate::base::text::quoted;
use crate::syntax::ast::Span;

const MAX_ELEMENTS: usize = 200;

#[derive(Clone, Debug)]
pub enum Shape {
    Set { must: bool, of: Sort },
    Flat(Sort),
    Order(Rc<Order>),
    Interval,
    Map(Box<Self>),
    Lift(Box<Self>),
    Tuple(Vec<Self>),
}

/// A finite lattice without its ⊥, which is added.
#[derive(Debug)]
pub struct Order {
    /// Tells the orders of one file apart.
    pub id: usize,
    pub names: Vec<String>,
    /// `below[a][b]` if a ⊑ b.
    pub below: Vec<Vec<bool>>,
    pub joins: Vec<Vec<u8>>,
    pub top: u8,
}

impl Order {
    fn new(id: usize, at: Span, chains: &[Vec<Span>], text: &str) -> Checked<Self> {
        let mut names = Vec::<String>::new();
        let mut pairs = Vec::new();
        for chain in chains {
            let mut previous = None;
            for &element in chain {
                let name = match unquoted(element, text) {
                    "bot" | "bottom" | "⊥" if previous.is_none() => continue,
                    "bot" | "bottom" | "⊥" => return Err(Mistake::new(element, "nothing lies below ⊥")),
                    "⊤" => "top",
                    name => name,
                };
                if !names.iter().any(|known| known == name) {
                    names.push(name.to_string());
                }
                if names.len() > MAX_ELEMENTS {
                    return Err(Mistake::new(element, format!("an order has at most {MAX_ELEMENTS} elements")));
                }
                let index = names.iter().position(|known| known == name);
                pairs.extend(previous.zip(index).map(|pair| (pair, element)));
                previous = index;
            }
        }
        let all = 0..names.len();
        let mut below: Vec<Vec<bool>> =
            all.clone().map(|a| all.clone().map(|b| a == b || names[b] == "top").collect()).collect();
        for ((lower, upper), element) in pairs {
            if below[upper][lower] {
                let message = format!(
                    "{} cannot lie strictly above {}, as it lies at or below it",
                    quoted(&names[upper]),
                    quoted(&names[lower])
                );
                return Err(Mistake::new(element, message));
            }
            let above = below[upper].clone();
            for row in below.iter_mut().filter(|row| row[lower]) {
                for (known, more) in row.iter_mut().zip(&above) {
                    *known |= more;
                }
            }
        }
        let mut joins = vec![Vec::new(); names.len()];
        // The fewer elements lie at or above an element, the higher it is.
        let above: Vec<usize> = below.iter().map(|row| row.iter().filter(|&&is_below| is_below).count()).collect();
        for (a, b) in all.clone().flat_map(|a| all.clone().map(move |b| (a, b))) {
            let bounds: Vec<usize> = all.clone().filter(|&c| below[a][c] && below[b][c]).collect();
            let lowest = bounds.iter().copied().rev().max_by_key(|&c| above[c]);
            let fail = |reason: String| {
                Mistake::new(
                    at,
                    format!("{} and {} have no least upper bound: {reason}", quoted(&names[a]), quoted(&names[b])),
                )
            };
            let lowest =
                lowest.ok_or_else(|| fail("nothing lies above both".to_string()).hint("add an element `top`"))?;
            if let Some(&rival) = bounds.iter().find(|&&c| !below[lowest][c]) {
                return Err(fail(format!(
                    "{} and {} both lie above them, and neither above the other",
                    quoted(&names[lowest]),
                    quoted(&names[rival])
                )));
            }
            joins[a].push(lowest as u8);
        }
        let top = all
            .clone()
            .find(|&c| above[c] == 1)
            .ok_or_else(|| Mistake::new(at, "an order needs an element beside ⊥"))? as u8;
        Ok(Self { id, names, below, joins, top })
    }

    /// The greatest lower bound; `None` for ⊥.
    pub fn meet(&self, a: u8, b: u8) -> Option<u8> {
        let lower = (0..self.names.len()).filter(|&c| self.below[c][usize::from(a)] && self.below[c][usize::from(b)]);
        lower.map(|c| c as u8).reduce(|c, d| self.joins[usize::from(c)][usize::from(d)])
    }

    /// The longest chain, from the added ⊥.
    pub fn height(&self) -> usize {
        let mut elements: Vec<usize> = (0..self.names.len()).collect();
        elements.order_by_key(|&upper| self.below.iter().filter(|row| row[upper]).count());
        let mut levels = vec![0; elements.len()];
        for &upper in &elements {
            levels[upper] = 1 + elements
                .iter()
                .filter(|&&lower| self.below[lower][upper])
                .map(|&lower| levels[lower])
                .max()
                .unwrap_or(0);
        }
        levels[usize::from(self.top)]
    }
}

impl Sort {
    /// How many of its components are of this sort.
    pub fn count(&self, wanted: &Self) -> usize {
        match self {
            Self::Tuple(parts) => parts.iter().map(|part| part.count(wanted)).sum(),
            _ => usize::from(self == wanted),
        }
    }
}

impl Shape {
    /// `at` is the word `lattice`. The orders that it finds are added to `orders`.
    pub fn new(written: &Written, at: Span, text: &str, orders: &mut Vec<Rc<Order>>, depth: usize) -> Checked<Self> {
        if depth > MAX_DEPTH / 10 {
            return Err(Mistake::new(at, format!("the lattice is nested deeper than the limit of {}", MAX_DEPTH / 10)));
        }
        let mut inner = |part: &Written| Self::new(part, at, text, orders, depth + 1);
        Ok(match written {
            Written::Set { must: true, of } if of.count(&Sort::Int) > 0 => {
                return Err(Mistake::new(
                    at,
                    "the ⊥ of a must set holds everything, and there are infinitely many integers",
                )
                .hint("use `flat int` or `set of int`"));
            }
            Written::Set { must, of } => Self::Set { must: *must, of: of.clone() },
            Written::Flat(of) => Self::Flat(of.clone()),
            Written::Interval => Self::Interval,
            Written::Lift(part) => Self::Lift(Box::new(inner(part)?)),
            Written::Tuple(parts) => Self::Tuple(parts.iter().map(inner).collect::<Checked<_>>()?),
            Written::Map(part) => {
                let values = inner(part)?;
                if values.all().iter().any(|shape| matches!(shape, Self::Map(_))) {
                    return Err(Mistake::new(at, "a map cannot hold maps")
                        .hint("use `set of (var, var)` to relate two variables"));
                }
                Self::Map(Box::new(values))
            }
            Written::Order(at, chains) => {
                let order = Rc::new(Order::new(orders.len(), *at, chains, text)?);
                if let Some(name) = order
                    .names
                    .iter()
                    .find(|&name| name != "top" && orders.iter().any(|other| other.names.contains(name)))
                {
                    return Err(Mistake::new(*at, format!("{} is an element of two orders", quoted(name))));
                }
                orders.push(order.clone());
                Self::Order(order)
            }
        })
    }

    /// Itself and the lattices that it is built from, outermost first.
    pub fn all(&self) -> Vec<&Self> {
        let parts = match self {
            Self::Map(part) | Self::Lift(part) => std::slice::from_ref(&**part),
            Self::Tuple(parts) => parts,
            Self::Set { .. } | Self::Flat(_) | Self::Order(_) | Self::Interval => &[],
        };
        [self].into_iter().chain(parts.iter().flat_map(Self::all)).collect()
    }

    /// Whether its ⊥ means "not reached". A set's is an ordinary set.
    pub fn is_strict(&self) -> bool {
        match self {
            Self::Set { .. } => false,
            Self::Tuple(parts) => parts.iter().any(Self::is_strict),
            Self::Flat(_) | Self::Order(_) | Self::Interval | Self::Map(_) | Self::Lift(_) => true,
        }
    }

    pub fn unlifted(&self) -> &Self {
        if let Self::Lift(inner) = self { inner.unlifted() } else { self }
    }

    /// For a map, the lattice of one variable.
    pub fn values(&self) -> Option<&Self> {
        if let Self::Map(values) = self.unlifted() { Some(values) } else { None }
    }
}
