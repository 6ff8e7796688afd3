//! Reaching definitions: the assignments that may have given each variable its value.

use std::rc::Rc;

use super::bit_vector::{BitVector, Definition, Fact, Facts, defined};
use super::{Boundary, Conclusion, Direction, Start, Subject};
use crate::base::index::IndexVec;
use crate::base::lists::Lists;
use crate::base::text::SUBSCRIPTS;
use crate::domain::bits::Bits;
use crate::flow::{Block, MAIN, NodeId, ProcId, Program, VarId, Variable, VariableKind};
use std::ops::Range;

pub fn new(program: &Rc<Program>, boundary: &Boundary) -> BitVector {
    let mut is_given = program.variables.map(|variable| variable.scope == MAIN);
    for variable in boundary.unset(program) {
        is_given[variable] = false;
    }
    let mut of_variable = program.variables.map(|_| 0..0);
    // A `res` parameter or a local starts without a value, so `is` gives it `?`.
    let unset = |node: NodeId, variable: VarId| {
        let node = &program.nodes[node];
        matches!(node.block, Block::Entry) && !program.procedures[node.scope].values.contains(&variable)
    };
    let mut assignments = Vec::with_capacity(program.nodes.len());
    for &node in &program.by_label {
        assignments
            .extend(defined(program, node).iter().chain(program.weak_targets(node)).map(|&variable| (variable, node)));
    }
    let assigning = Lists::new(program.variables.len(), assignments.iter().copied());

    let mut definitions = Vec::with_capacity(assignments.len() + program.variables.len());
    let (mut blocks, mut extremal) = (program.nodes.map(|_| <[Bits; 2]>::default()), Vec::new());
    for &variable in &program.alphabet {
        let unknown = definitions.len();
        definitions.push((variable, None));
        // A `res` parameter has its `?` under every convention. A temporary never has one.
        let Variable { scope, .. } = program.variables[variable];
        let has_unknown = !program.variables[variable].is_hidden()
            && (boundary.start != Start::Undefined
                || is_given[variable]
                || program.procedures[scope].results.contains(&variable));
        if scope == MAIN && has_unknown {
            extremal.push(unknown);
        }
        let mut facts = Vec::with_capacity(assigning.of(variable).len());
        for node in assigning.of(variable) {
            if !unset(node, variable) && definitions.last() != Some(&(variable, Some(node))) {
                definitions.push((variable, Some(node)));
            }
            facts.push((node, if unset(node, variable) { unknown } else { definitions.len() - 1 }));
        }
        of_variable[variable] = unknown..definitions.len();

        let all: Bits = (unknown + usize::from(!has_unknown)..definitions.len()).collect();
        for (node, fact) in facts {
            let [kill, generate] = &mut blocks[node];
            if !program.weak_targets(node).contains(&variable) {
                *kill = kill.union(&all);
            }
            if fact != unknown || has_unknown {
                *generate = generate.union(&Bits::only(fact));
            }
        }
    }
    let has_value = program
        .variables
        .enumerated()
        .map(|(id, variable)| {
            is_given[id] || (boundary.start == Start::Zero && !program.procedures[variable.scope].results.contains(&id))
        })
        .collect();
    let facts = Box::new(Definitions { program: program.clone(), definitions, of_variable, has_value });
    let extremal = extremal.into_iter().collect();
    BitVector::new(program, Definition { facts, direction: Direction::Forward, must: false, extremal, blocks })
}

struct Definitions {
    program: Rc<Program>,
    /// Each variable's `?`, and then its assignments.
    definitions: Vec<(VarId, Option<NodeId>)>,
    of_variable: IndexVec<VarId, Range<Fact>>,
    /// Whether the variable's `?` stands for a value that it was given.
    has_value: IndexVec<VarId, bool>,
}

impl Facts for Definitions {
    fn count(&self) -> usize {
        self.definitions.len()
    }

    fn name(&self, fact: Fact, scope: ProcId) -> String {
        let (variable, node) = self.definitions[fact];
        let label = node.map_or("?".to_string(), |node| self.program.label(node).to_string());
        format!("({},{label})", self.program.name_in(variable, scope))
    }

    fn is_numbered(&self) -> bool {
        true
    }

    /// `d3`, unless label 3 defines several variables.
    fn dragon_name(&self, fact: Fact) -> Option<String> {
        let node = self.definitions[fact].1?;
        (defined(&self.program, node).len() + self.program.weak_targets(node).len() == 1)
            .then(|| format!("d{}", self.program.label(node)))
    }

    /// `(x,l3)`, `(3,x)`, `x3`, `x₃`, `x@3` and `3` are all `(x,3)`.
    fn readings(&self, name: &str) -> Vec<String> {
        let digit =
            |c: char| SUBSCRIPTS.iter().position(|&low| low == c).and_then(|at| char::from_digit(at as u32, 10));
        let name: String = name.chars().map(|c| digit(c).unwrap_or(c)).collect();
        let name = name.trim_start_matches('(').trim_end_matches(')');
        let number = |label: &str| label.trim_start_matches(['l', 'L', 'ℓ', 'd', 'D', '_']).to_string();
        if let Some((left, right)) = name.split_once([',', '@', ':']) {
            return vec![format!("({left},{})", number(right)), format!("({right},{})", number(left))];
        }
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '?').len();
        let pair = |at: usize| format!("({},{})", name[..at].trim_end_matches('_'), &name[at..]);
        (stem..name.len()).map(pair).chain([format!("d{}", number(name))]).collect()
    }

    fn conclude(&self, kind: Conclusion, node: NodeId, reaching: &Bits) -> Option<Vec<Subject>> {
        if !matches!(kind, Conclusion::Uninitialized | Conclusion::Chain) {
            return None;
        }
        let mut subjects = Vec::new();
        for variable in self.program.reads(node) {
            let name = self.program.name_in(variable, self.program.nodes[node].scope);
            let candidates = match kind {
                Conclusion::Chain => usize::MAX,
                // No store overwrites a whole array, so its `?` would reach every read.
                _ if matches!(self.program.variables[variable].kind, VariableKind::Array(_)) => 0,
                _ => usize::from(!self.has_value[variable]),
            };
            for fact in self.of_variable[variable].clone().take(candidates).filter(|&fact| reaching.contains(fact)) {
                subjects.push(Subject { name: name.clone(), definition: self.definitions[fact].1 });
            }
        }
        Some(subjects)
    }

    fn scope(&self, fact: Fact) -> ProcId {
        self.program.variables[self.definitions[fact].0].scope
    }
}
