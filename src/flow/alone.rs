//! One function without the rest of its file, for `--function`.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::{Access, Block, Expr, Label, MAIN, NodeId, ProcId, Program, VarId, build};
use crate::base::error::{Error, Result};
use crate::base::text::unknown;

impl Program {
    /// The function as a program, with the labels that it has here. Each call is one block.
    pub fn function_alone(&self, name: &str) -> Result<Self> {
        let scope = match self.procedure_named(name) {
            Some(scope) => scope,
            None if name == self.started.as_deref().unwrap_or("main") => MAIN,
            None => {
                let declared = self.procedures.iter().skip(1).map(|procedure| procedure.name.as_str());
                return Err(Error::new(unknown("function", name, declared.chain(self.started.as_deref()))));
            }
        };
        let built =
            crate::syntax::parse(&self.source).and_then(|parsed| build::build(&self.source, parsed, Some(name)));
        let mut alone = Self {
            name: self.name.clone(),
            source: self.source.clone(),
            warnings: self.warnings.clone(),
            ..built.map_err(|error| error.in_file(&self.name))?
        };
        self.lend_labels(scope, &mut alone);

        // The variables of `alone` that a callee can name. A local that hides a global throughout has its name there.
        let own: Vec<&str> = self.procedures[scope].variables().map(|own| self.variables[own].name.as_str()).collect();
        let named = self.named_in(scope);
        let named_elsewhere = self.named_outside(scope);
        let is_called = self.sites.iter().any(|site| site.callee == scope);
        let mut shared: FxHashMap<VarId, VarId> = FxHashMap::default();
        for (id, variable) in self.variables.enumerated() {
            if variable.scope == MAIN
                && (named.contains(&id) || !own.contains(&variable.name.as_str()))
                && let Ok(same) = alone.global(&variable.name)
            {
                shared.insert(id, same);
                alone.variables[same].escapes |= variable.escapes;
                if scope != MAIN {
                    alone.parameters.push(same);
                }
                // The next call sees what this one leaves in a global, even if no other function names it.
                let is_seen = named.contains(&id) && (is_called || named_elsewhere.contains(&id));
                if name != "main" && ((scope != MAIN && is_seen) || self.is_shared(id)) {
                    alone.caller.shared.push(same);
                }
            }
        }
        alone.parameters.extend(&alone.caller.shared);
        for variables in [&mut alone.parameters, &mut alone.caller.shared] {
            variables.sort_unstable();
            variables.dedup();
        }
        for node in alone.nodes.ids() {
            if let Block::External(call) = &alone.nodes[node].block
                && let Some(callee) = self.procedure_named(&call.name)
            {
                self.summarize(callee, &shared, &mut alone, node);
            }
        }
        alone.list_mentions();
        alone.assume_worst_caller();
        Ok(alone)
    }

    fn procedure_named(&self, name: &str) -> Option<ProcId> {
        self.procedures.ids().find(|&id| id != MAIN && self.procedures[id].name == name)
    }

    pub(super) fn named_outside(&self, scope: ProcId) -> BTreeSet<VarId> {
        self.procedures.ids().filter(|&other| other != scope).flat_map(|other| self.named_in(other)).collect()
    }

    /// The variables that the procedure's own blocks name.
    fn named_in(&self, scope: ProcId) -> BTreeSet<VarId> {
        let mut named = BTreeSet::new();
        for &node in &self.procedures[scope].nodes {
            named.extend(self.targets(node));
            if let Block::StoreIndex(array, ..) = self.nodes[node].block {
                named.insert(array);
            }
            for expr in self.expressions(node) {
                expr.each_name(|&variable| {
                    named.insert(variable);
                });
            }
        }
        named
    }

    /// Gives each block of `alone` the label of the block that has the same text here, or else an unused one.
    fn lend_labels(&self, scope: ProcId, alone: &mut Self) {
        let mut by_span: FxHashMap<(usize, usize), VecDeque<Label>> = FxHashMap::default();
        for node in self.procedures[scope].nodes.iter().map(|&node| &self.nodes[node]) {
            if !matches!(node.block, Block::Return(_)) {
                by_span.entry((node.mark.span.start, node.mark.span.end)).or_default().push_back(node.label.clone());
            }
        }
        let mut unused = (1..).map(Label::Number).filter(|label| self.labelled(label).is_none());
        for node in alone.nodes.iter_mut() {
            let lent = by_span.get_mut(&(node.mark.span.start, node.mark.span.end)).and_then(VecDeque::pop_front);
            node.label = lent.or_else(|| unused.next()).unwrap_or(Label::Number(0));
        }
        let nodes = &alone.nodes;
        alone.by_label.sort_by_key(|&node| nodes[node].label.clone());
    }

    /// Notes at `call` in `alone` all that the callee and its own callees may read and change.
    fn summarize(&self, callee: ProcId, shared: &FxHashMap<VarId, VarId>, alone: &mut Self, call: NodeId) {
        let mut read = BTreeSet::new();
        let mut follows_pointers = false;
        for &node in self.called_from(callee).iter().flat_map(|&called| &self.procedures[called].nodes) {
            read.extend(self.reads(node));
            follows_pointers |= matches!(self.nodes[node].block, Block::StoreThrough(..) | Block::External(_))
                || self.expressions(node).any(|expr| expr.contains(&|part| matches!(part, Expr::Deref(..))));
        }
        let effects = self.effects(callee);
        let translated = |variables: &BTreeSet<VarId>| -> Vec<VarId> {
            let found: BTreeSet<VarId> =
                variables.iter().filter_map(|variable| shared.get(variable).copied()).collect();
            found.into_iter().collect()
        };
        let mut writes = translated(&effects.assigned);
        writes.retain(|variable| !alone.targets(call).contains(variable));
        // A global that `alone` does not name may still be read there through a pointer.
        let elsewhere = effects.assigned.iter().any(|global| !shared.contains_key(global));
        let node = &mut alone.nodes[call];
        node.access = Some(Box::new(Access { reads: translated(&read), writes, elsewhere, ..Access::default() }));
        if let Block::External(external) = &mut node.block {
            external.follows_pointers = follows_pointers;
            external.stores = effects.stores;
        }
    }
}
