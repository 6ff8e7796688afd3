//! Which variable of one program is which of the other.

use rustc_hash::FxHashMap;

use crate::base::index::{IndexVec, index_type};
use crate::flow::{MAIN, Statements, VarId};

index_type! {
    /// A variable, in whichever of the two programs have it.
    NameId
}

pub struct Names {
    /// For each program, by its variables.
    pub of: [IndexVec<VarId, NameId>; 2],
    /// The other way round.
    pub variables: IndexVec<NameId, [Option<VarId>; 2]>,
}

/// A name without the characters that a printer may have to change, as when Bril's `v.1` becomes `v_1`.
pub fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).collect()
}

/// The parameters of the function that a run starts in.
fn parameters(program: &Statements) -> &[VarId] {
    match program.caller.site {
        Some(site) => &program.procedures[program.sites[site].callee].values,
        None => &program.start().parameters,
    }
}

/// The name of the variable's procedure, or nothing for a global.
fn owner(program: &Statements, variable: VarId) -> String {
    match program.variables[variable].scope {
        MAIN => String::new(),
        scope => letters(&program.procedures[scope].name),
    }
}

impl Names {
    /// Variables are paired by name, then parameters by position, and last by [`letters`].
    pub fn new([old, new]: [&Statements; 2]) -> Self {
        let mut pairs = Pairs { partners: new.variables.map(|_| None), is_taken: old.variables.map(|_| false) };
        pairs.by_name([old, new], str::to_string);
        if parameters(old).len() == parameters(new).len() {
            for (&before, &after) in parameters(old).iter().zip(parameters(new)) {
                pairs.add(before, after);
            }
        }
        pairs.by_name([old, new], letters);

        let mut variables = IndexVec::default();
        let first: IndexVec<VarId, NameId> = old.variables.ids().map(|id| variables.push([Some(id), None])).collect();
        let mut second = IndexVec::default();
        for (id, partner) in pairs.partners.enumerated() {
            let name = partner.map_or_else(|| variables.push([None, None]), |partner| first[partner]);
            variables[name][1] = Some(id);
            second.push(name);
        }
        Self { of: [first, second], variables }
    }
}

struct Pairs {
    /// By the new program's variables.
    partners: IndexVec<VarId, Option<VarId>>,
    /// By the old program's.
    is_taken: IndexVec<VarId, bool>,
}

impl Pairs {
    fn add(&mut self, old: VarId, new: VarId) {
        if !self.is_taken[old] && self.partners[new].is_none() {
            self.is_taken[old] = true;
            self.partners[new] = Some(old);
        }
    }

    fn by_name(&mut self, [old, new]: [&Statements; 2], spell: fn(&str) -> String) {
        let key = |program: &Statements, id: VarId| (owner(program, id), spell(&program.variables[id].name));
        let free: FxHashMap<_, VarId> =
            old.variables.ids().filter(|&id| !self.is_taken[id]).map(|id| (key(old, id), id)).collect();
        for id in new.variables.ids() {
            if self.partners[id].is_none()
                && let Some(&partner) = free.get(&key(new, id))
            {
                self.add(partner, id);
            }
        }
    }
}
