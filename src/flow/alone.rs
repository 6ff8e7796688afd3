//! One function without the rest of its file, for `--function`.
//!
//! Its statements become the main program and its variables globals. Each call becomes one block, which may do all
//! that the callee can. The statements keep their ids and labels.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Access, Block, Expr, External, MAIN, ProcId, Shape, VarId, Variable, VariableKind};
use super::body::{Body, Call, Header, Op, Start, Statement, StmtId, Target, Terminator};
use super::statements::Statements;
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::text::unknown;

struct Extraction<'a> {
    program: &'a Statements,
    body: &'a Body,
    name: &'a str,
    scope: ProcId,
    /// The statements that stay, in order.
    order: Vec<StmtId>,
    is_kept: IndexVec<StmtId, bool>,
    variables: IndexVec<VarId, Variable>,
    /// The new id of each variable that stays.
    renamed: FxHashMap<VarId, VarId>,
}

impl Statements {
    pub fn function_alone(&self, name: &str) -> Result<Self> {
        let inlined = self.start().inlined.as_ref().map(|(name, _)| name.as_str());
        let scope = match self.procedures.ids().find(|&id| id != MAIN && self.procedures[id].name == name) {
            Some(scope) => scope,
            None if name == inlined.unwrap_or("main") => MAIN,
            None => {
                let declared = self.procedures.iter().skip(1).map(|procedure| procedure.name.as_str());
                return Err(Error::new(unknown("function", name, declared.chain(inlined))));
            }
        };
        let body = Extraction::new(self, name, scope).finish();
        body.verify()?;
        Ok(Self::new(self.source.clone(), &body))
    }
}

impl<'a> Extraction<'a> {
    fn new(program: &'a Statements, name: &'a str, scope: ProcId) -> Self {
        let body = &program.body;
        let header = &body.procedures()[scope];
        // Any function but `main` may be called at any time, so the globals lose their initial values.
        let mut order: Vec<StmtId> = Vec::new();
        if name == "main" && scope != MAIN {
            order.extend(body.order().filter(|&id| body[id].scope == MAIN && Some(id) != body.start().call));
        }
        let first = body.start().inlined.as_ref().filter(|_| name != "main" && scope == MAIN).map(|&(_, first)| first);
        let own =
            body.order().filter(|&id| body[id].scope == scope).skip_while(|&id| first.is_some_and(|first| id != first));
        order.extend(own.filter(|&id| scope == MAIN || (id != header.entry && Some(id) != header.exit)));
        let mut is_kept: IndexVec<StmtId, bool> = body.ids().map(|_| false).collect();
        for &id in &order {
            is_kept[id] = true;
        }
        Self {
            program,
            body,
            name,
            scope,
            order,
            is_kept,
            variables: IndexVec::default(),
            renamed: FxHashMap::default(),
        }
    }

    /// Whether the globals' initial values run first, and then the function.
    fn has_prelude(&self) -> bool {
        self.name == "main" && self.scope != MAIN
    }

    fn finish(mut self) -> Body {
        let body = self.body;
        let mut statements: IndexVec<StmtId, Statement> = body.ids().map(|id| body[id].clone()).collect();
        let old_entry = body.procedures()[if self.has_prelude() { MAIN } else { self.scope }].entry;
        let starts = self.kept_from(Target::Statement(old_entry));
        let entry = match starts[..] {
            [Target::Statement(only)] if body[only].op.phis().is_empty() => only,
            _ => old_entry,
        };
        for id in self.order.clone() {
            for variable in body[id].op.names() {
                self.keep_variable(variable);
            }
        }
        for &id in &self.order {
            let old = &body[id];
            let is_last_of_prelude =
                self.has_prelude() && old.scope == MAIN && !matches!(old.op.block(), Some(Block::Stop));
            let function = Target::Statement(body.procedures()[self.scope].entry);
            let terminator = old
                .terminator
                .redirected(|to| self.kept_from(if to == Target::End && is_last_of_prelude { function } else { to }));
            statements[id] = Statement { scope: MAIN, op: self.operation(&old.op), terminator, ..old.clone() };
            for bound in &mut statements[id].bounds {
                bound.value =
                    bound.value.rename(&mut |variable| self.renamed.get(variable).copied().unwrap_or_default());
            }
        }
        let mut shape = self.shape();
        // A function that is empty, or starts with a fork, needs a statement to start at.
        // So does one that starts with φs, which have an operand for the way from there.
        if !self.is_kept[entry] {
            let terminator = Terminator::Jump(Target::End).redirected(|_| starts.clone());
            statements[entry] = Statement { terminator, ..Statement::new(body[entry].label, MAIN, Block::Skip.into()) };
            self.order.insert(0, entry);
            shape = shape.filter(Vec::is_empty).map(|_| vec![Shape::Block(entry)]);
        }
        let main = Header { name: "main".to_string(), entry, shape: shape.map(Into::into), ..Header::default() };
        let start = self.start(entry);
        Body::new(statements, &self.order, self.variables, vec![main].into(), start)
    }

    /// The first statements that stay on the paths from `target`.
    fn kept_from(&self, target: Target) -> Vec<Target> {
        let header = &self.body.procedures()[self.scope];
        let mut found = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![target];
        while let Some(target) = pending.pop() {
            match target.statement().filter(|&id| !self.is_kept[id]) {
                None if found.contains(&target) => {}
                None => found.push(target),
                Some(id) if !seen.insert(id) => {}
                Some(id) if Some(id) == header.exit => pending.push(Target::End),
                Some(id) if Some(id) == self.body.start().call => pending.push(Target::Statement(header.entry)),
                Some(id) => pending.extend(self.body[id].terminator.exits().map(|(_, to)| to)),
            }
        }
        found
    }

    fn shape(&self) -> Option<Vec<Shape<StmtId>>> {
        let procedures = self.body.procedures();
        let mut shapes = if self.has_prelude() { procedures[MAIN].shape.as_ref()?.to_vec() } else { Vec::new() };
        shapes.extend_from_slice(procedures[self.scope].shape.as_ref()?);
        shapes.retain(|shape| self.is_kept[shape.head()]);
        Some(shapes)
    }

    /// A local that hides a declared global is numbered, as it would be in an inner body: `x$2`.
    fn keep_variable(&mut self, old: VarId) {
        let mut variable = Variable { scope: MAIN, ..self.program.variables[old].clone() };
        if variable.kind == VariableKind::Result || self.renamed.contains_key(&old) {
            return;
        }
        let (stem, number) = variable.name.rsplit_once('$').unwrap_or((&variable.name, "1"));
        if self.body[old].scope != MAIN && self.program.source.globals.contains(stem) {
            variable.name = format!("{stem}${}", number.parse::<usize>().unwrap_or(1) + 1);
        }
        self.renamed.insert(old, self.variables.push(variable));
        for &(_, field) in self.program.fields_of(old) {
            self.keep_variable(field);
        }
    }

    /// The new ids of those variables that stay, sorted.
    fn kept<'v>(&self, old: impl IntoIterator<Item = &'v VarId>) -> Vec<VarId> {
        let kept: BTreeSet<VarId> =
            old.into_iter().filter_map(|variable| self.renamed.get(variable).copied()).collect();
        kept.into_iter().collect()
    }

    fn operation(&self, old: &Op) -> Op {
        let mut op = match old {
            Op::Call(call) => Block::External(Box::new(self.summarized(call))).into(),
            Op::Phis(_) => old.clone(),
            Op::Block(block) => match &**block {
                Block::Assign(target, value) if self.body[*target].kind == VariableKind::Result => {
                    Block::Ret(Some(value.clone())).into()
                }
                _ => old.clone(),
            },
        };
        op.rename(|variable| self.renamed[&variable]);
        op
    }

    /// The call with all that the callee and its own callees may read and change. Only that has the new ids yet.
    fn summarized(&self, call: &Call) -> External {
        let program = self.program;
        let mut read = BTreeSet::new();
        let mut follows_pointers = false;
        for &node in program.called_from(call.callee).iter().flat_map(|&called| &program.procedures[called].nodes) {
            read.extend(program.reads(node).into_iter().filter(|&variable| self.body[variable].scope == MAIN));
            follows_pointers |= matches!(program.block(node), Block::StoreThrough(..) | Block::External(_))
                || program.expressions(node).any(|expr| expr.contains(&|part| matches!(part, Expr::Deref(..))));
        }
        let effects = program.effects(call.callee);
        let writes = self.kept(effects.assigned.iter().filter(|variable| !call.targets.contains(variable)));
        // A global that the function does not name may still be read there through a pointer.
        let elsewhere = effects.assigned.iter().any(|global| !self.renamed.contains_key(global));
        External {
            name: program.procedures[call.callee].name.clone(),
            arguments: call.arguments.clone(),
            targets: call.targets.clone(),
            summary: Some(Access { reads: self.kept(&read), writes, elsewhere, is_certain: false }),
            follows_pointers,
            stores: effects.stores,
        }
    }

    fn start(&self, entry: StmtId) -> Start {
        let old = self.body.start();
        let header = &self.body.procedures()[self.scope];
        let globals = || self.renamed.keys().filter(|&&variable| self.body[variable].scope == MAIN);
        // The next call sees what this one leaves in a global, even if no other function names it.
        let is_called = self.program.sites.iter().any(|site| site.callee == self.scope);
        let named_elsewhere = self.body.named_in(|scope| scope != self.scope);
        let is_shared = |&&global: &&VarId| {
            self.program.is_shared(global)
                || self.program.source.globals.contains(&self.body[global].name)
                || (self.scope != MAIN && (is_called || named_elsewhere.contains(&global)))
        };
        let shared: Vec<&VarId> = globals().filter(is_shared).filter(|_| self.name != "main").collect();
        let mut parameters = shared.clone();
        if self.scope == MAIN {
            parameters.extend(&old.parameters);
        } else {
            parameters.extend(header.values.iter().chain(globals()));
        }
        Start {
            has_caller: true,
            inlined: Some((self.name.to_string(), entry)),
            call: None,
            parameters: self.kept(parameters),
            unused: Vec::new(),
            results: self.kept(if self.scope == MAIN { &old.results } else { &header.results }),
            shared: self.kept(shared),
            pointers: self.kept(&old.pointers),
            ranges: old.ranges.clone(),
        }
    }
}
