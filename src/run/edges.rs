//! From one block to the next. Open calls are kept in a list, so deep recursion cannot overflow the stack.

use super::choice::{Chooser, For, Offer};
use super::machine::{Machine, Margin};
use super::memory::{Owner, Unset};
use super::stop::{OrStop, Stop};
use crate::base::int::Int;
use crate::flow::{Block, Edge, EdgeKind, Expr, Label, NodeId, SiteId};

/// The choice that ends the program at `goto L, exit`. Any other way is chosen by its label.
const EXIT: i64 = -1;

impl<'a> Machine<'a> {
    /// Takes an edge out of the block that was just carried out; `None` if the program ends there.
    /// Parameters and results are passed here.
    pub fn follow(&mut self, outcome: Option<bool>, chooser: &mut dyn Chooser) -> OrStop<'a, Option<Edge>> {
        let program = self.program;
        let node = self.node;
        self.bounds = &[];
        if let (Block::Exit, Some(&site)) = (program.block(node), self.calls.last()) {
            self.leave(site, chooser)?;
            return Ok(Some(Edge { from: node, to: program.sites[site].back, kind: EdgeKind::Return(site) }));
        }
        let is_open = |edge: &&Edge| match edge.kind {
            EdgeKind::Plain | EdgeKind::Call(_) => true,
            EdgeKind::Branch(taken) => outcome == Some(taken),
            EdgeKind::Return(_) => false,
        };
        let finals = &program.finals[program.finals.partition_point(|&(last, _)| last < node)..];
        let may_end = finals.first().is_some_and(|&(last, on)| last == node && (on.is_none() || on == outcome));
        let mut open = program.edges_from(node).iter().filter(is_open);
        let edge = if may_end || open.clone().count() > 1 {
            self.fork(open.copied().collect(), may_end, chooser)?
        } else {
            open.next().copied()
        };
        match edge {
            Some(Edge { kind: EdgeKind::Call(site), .. }) => self.enter(site),
            Some(edge) => self.copy_operands(edge, chooser)?,
            None => {}
        }
        Ok(edge)
    }

    /// Gives the φs that the edge leads to their values. An operand that has none yet is not read by this.
    fn copy_operands(&mut self, edge: Edge, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        for copy in self.program.copies(edge.from, edge.to) {
            let Block::Assign(target, operand) = self.program.block(copy) else { continue };
            self.work += 2;
            let pending = match operand {
                Expr::Var(source) => self.memory.share(self.homes[*source]),
                Expr::Any if !self.invents_values => Some(Unset::Open(None)),
                _ => None,
            };
            match pending {
                Some(unset) => self.memory.reset(self.homes[*target], unset),
                None => {
                    let value = self.evaluate(operand, chooser)?;
                    self.assign(*target, value);
                }
            }
        }
        Ok(())
    }

    /// Chooses among the ways whose guards hold. If none does, the run goes on to fail the first guard.
    fn fork(&mut self, edges: Vec<Edge>, may_end: bool, chooser: &mut dyn Chooser) -> OrStop<'a, Option<Edge>> {
        let program = self.program;
        let mut ways = Vec::new();
        for &edge in &edges {
            if self.may_pass(edge.to, chooser)? {
                let Label::Number(label) = program.label(edge.to) else { continue };
                ways.push((i64::from(label), Some(edge)));
            }
        }
        if may_end {
            ways.push((EXIT, None));
        }
        if ways.len() < 2 {
            return Ok(ways.first().map_or(edges.first().copied(), |&(_, edge)| edge));
        }
        let chosen = self.choose(Offer::one_of(ways.iter().map(|&(label, _)| label)), &mut For::Fork(chooser))?;
        Ok(ways.iter().find(|(label, _)| chosen.small() == Some(*label)).and_then(|&(_, edge)| edge))
    }

    /// False if the block is an `assume` that is sure not to hold. A guard that would fail may pass, and fails then.
    fn may_pass(&mut self, node: NodeId, chooser: &mut dyn Chooser) -> OrStop<'a, bool> {
        self.work += 1;
        let Block::Assume(guard) = self.program.block(node) else { return Ok(true) };
        if guard.is_random() {
            return Ok(true);
        }
        // The guard counts when it is carried out.
        let counts = self.counts.take();
        let outcome = self.condition(guard, chooser);
        self.counts = counts;
        match outcome {
            Ok((false, gap)) => {
                self.margins.push(Margin { node, operand: None, gap });
                Ok(false)
            }
            Err(stop @ Stop::BadChoice(..)) => Err(stop),
            Ok((true, _)) | Err(_) => Ok(true),
        }
    }

    fn enter(&mut self, site: SiteId) {
        let callee = &self.program.procedures[self.program.sites[site].callee];
        self.calls.push(site);
        for (position, variable) in callee.variables().enumerate() {
            let is_local = position >= callee.values.len() + callee.results.len();
            let unset =
                if is_local { self.beginning.unassigned(&self.program.variables[variable]) } else { Unset::Open(None) };
            let home = self.memory.create(Owner::Variable(variable), unset);
            self.hidden.push(std::mem::replace(&mut self.homes[variable], home));
            self.work += 2;
        }
        for variable in callee.variables() {
            self.memory.link_fields(self.program, variable, &self.homes);
        }
        for (&parameter, argument) in callee.values.iter().zip(std::mem::take(&mut self.arguments)) {
            self.assign(parameter, argument);
        }
    }

    fn leave(&mut self, site: SiteId, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        let program = self.program;
        let is_last = program.caller.site == Some(site);
        let site = &self.program.sites[site];
        let callee = &program.procedures[site.callee];
        if is_last && let Some(handed) = &mut self.handed {
            let objects = callee.results.iter().map(|&result| &self.memory.objects[self.homes[result]]);
            let values: Vec<_> = objects.filter_map(|object| object.get(&Int::ZERO)).cloned().collect();
            handed.extend((!values.is_empty()).then_some((None, values)));
        }
        let mut results = Vec::new();
        for &result in callee.results.iter().take(site.targets.len()) {
            results.push(self.read(self.homes[result], Int::ZERO, chooser)?);
        }
        self.calls.pop();
        let first = self.hidden.len() - callee.variables().count();
        for (variable, home) in callee.variables().zip(self.hidden.drain(first..)) {
            let own = std::mem::replace(&mut self.homes[variable], home);
            self.memory.release(own, variable, program.variables[variable].escapes);
        }
        for (&target, result) in site.targets.iter().zip(results) {
            self.assign(target, result);
        }
        Ok(())
    }
}
