//! Reaching definitions: the assignments that may have given each variable its value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bit_vector::{BitVector, Definition, FactId, Facts};
use super::{Boundary, Conclusion, Direction, KillGen, Start, Subject};
use crate::base::index::IndexVec;
use crate::base::text::SUBSCRIPTS;
use crate::domain::bits::Bits;
use crate::domain::fact::Fact;
use crate::flow::{Block, MAIN, NodeId, ProcId, Statements, VarId, VariableKind};

pub fn new(program: &Rc<Statements>, boundary: &Boundary) -> BitVector {
    let mut is_given = program.variables.map(|variable| variable.scope == MAIN);
    for variable in boundary.unset(program) {
        is_given[variable] = false;
    }
    // A `res` parameter or a local starts without a value, so `is` gives it `?`.
    let unset = |node: NodeId, variable: VarId| {
        matches!(program.block(node), Block::Entry)
            && !program.procedures[program.scope(node)].values.contains(&variable)
    };
    // A `res` parameter has its `?` under every convention. A temporary never has one.
    let has_unknown = |variable: VarId| {
        !program.variables[variable].is_hidden()
            && (boundary.start != Start::Undefined
                || is_given[variable]
                || program.procedures[program.variables[variable].scope].results.contains(&variable))
    };
    let mut definitions = IndexVec::<FactId, _>::default();
    let mut of_variable = program.variables.map(|_| Vec::new());
    for &variable in &program.alphabet {
        of_variable[variable].push(definitions.push((variable, None)));
    }
    let mut blocks = program.nodes.map(|_| KillGen::<Bits>::default());
    for &node in &program.by_label {
        for variable in program.mentions.definitions.of(node).chain(program.weak_targets(node).iter().copied()) {
            let own = &mut of_variable[variable];
            if unset(node, variable) {
                if has_unknown(variable) {
                    blocks[node].generate.insert(own[0]);
                }
            } else if definitions[own[own.len() - 1]].1 != Some(node) {
                let fact = definitions.push((variable, Some(node)));
                own.push(fact);
                blocks[node].generate.insert(fact);
            }
        }
    }
    // A φ is one definition, which each of its copies makes.
    let mut of_phis = FxHashMap::default();
    for copy in program.nodes.ids() {
        if let Some(phi) = program.phi_of(copy)
            && let [variable] = *program.targets(copy)
            && !program.variables[variable].is_hidden()
        {
            let fact = *of_phis.entry(phi).or_insert_with(|| {
                of_variable[variable].push(definitions.next_id());
                definitions.push((variable, Some(phi)))
            });
            blocks[copy].generate.insert(fact);
        }
    }
    let all =
        |(variable, own): (VarId, &Vec<FactId>)| own[usize::from(!has_unknown(variable))..].iter().copied().collect();
    let kills: IndexVec<VarId, Bits> = of_variable.enumerated().map(all).collect();
    for node in program.nodes.ids() {
        for variable in program.mentions.definitions.of(node) {
            if !program.weak_targets(node).contains(&variable) {
                blocks[node].kill = blocks[node].kill.union(&kills[variable]);
            }
        }
    }
    let globals = program.variables.ids().filter(|&variable| program.variables[variable].scope == MAIN);
    let extremal = globals.filter(|&variable| has_unknown(variable)).map(|variable| of_variable[variable][0]).collect();
    let has_value = program
        .variables
        .enumerated()
        .map(|(id, variable)| {
            is_given[id]
                || (boundary.start.zeroes(variable) && !program.procedures[variable.scope].results.contains(&id))
        })
        .collect();
    let facts = Box::new(Definitions { program: program.clone(), definitions, of_variable, has_value });

    BitVector::new(program, Definition { facts, direction: Direction::Forward, must: false, extremal, blocks })
}

struct Definitions {
    program: Rc<Statements>,
    /// Each `?` by name, and then the assignments by label. Those that reach a label mostly stand near it, so its set
    /// has few words.
    definitions: IndexVec<FactId, (VarId, Option<NodeId>)>,
    /// The variable's `?`, and then its assignments.
    of_variable: IndexVec<VarId, Vec<FactId>>,
    /// Whether the variable's `?` stands for a value that it was given.
    has_value: IndexVec<VarId, bool>,
}

impl Facts for Definitions {
    fn count(&self) -> usize {
        self.definitions.len()
    }

    fn name(&self, fact: FactId, scope: ProcId) -> Fact {
        let (variable, node) = self.definitions[fact];
        let label = node.map_or("?".to_string(), |node| self.program.label(node).to_string());
        Fact::pair(&self.program.name_in(variable, scope), label)
    }

    fn arrange(&self, facts: &mut [FactId]) {
        facts.sort_by_key(|&fact| self.of_variable[self.definitions[fact].0][0]);
    }

    fn is_numbered(&self) -> bool {
        true
    }

    /// `d3`, unless label 3 defines several variables.
    fn dragon_name(&self, fact: FactId) -> Option<String> {
        let node = self.definitions[fact].1?;
        (self.program.mentions.definitions.of(node).len() + self.program.weak_targets(node).len() <= 1)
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
            for &fact in self.of_variable[variable].iter().take(candidates).filter(|&&fact| reaching.contains(fact)) {
                subjects.push(Subject { name: name.clone(), definition: self.definitions[fact].1 });
            }
        }
        Some(subjects)
    }

    fn scope(&self, fact: FactId) -> ProcId {
        self.program.variables[self.definitions[fact].0].scope
    }
}
