//! The laws of SSA form. These look at paths, and use no dominator tree.

use std::collections::{BTreeMap, BTreeSet};

use super::programs::KINDS;
use super::trial::{Trial, Verdict, on_programs, require};
use crate::flow::body::{Body, StmtId};
use crate::flow::{Block, Expr, Statements, VarId};

/// What the start of its procedure reaches without passing `avoided`.
fn reached(body: &Body, avoided: Option<StmtId>) -> BTreeSet<StmtId> {
    let mut seen = BTreeSet::new();
    let mut pending: Vec<StmtId> = body.procedures().iter().map(|header| header.entry).collect();
    while let Some(id) = pending.pop() {
        if Some(id) != avoided && seen.insert(id) {
            pending.extend(body[id].terminator.successors());
        }
    }
    seen
}

/// For each new name, the variable that it stands for.
fn versions(old: &Body, new: &Body) -> BTreeMap<VarId, VarId> {
    let origin = |id: VarId| {
        let (stem, _) = new[id].name.rsplit_once('_').unwrap();
        old.variables().find(|(_, own)| own.name == stem && own.scope == new[id].scope).unwrap().0
    };
    new.variables().skip(old.variables().len()).map(|(id, _)| (id, origin(id))).collect()
}

fn in_ssa(pass: &str, check: impl Fn(&Trial, &Statements) -> Verdict) {
    let mut phis = 0;
    on_programs(4 * KINDS, |trial| {
        let new = trial.after(pass, false)?.unwrap().program;
        phis += usize::from(new.has_phis());
        check(trial, &new).map_err(|fault| format!("{pass}: {fault}\n{}", new.print().unwrap()))
    });
    assert!(phis > 10);
}

#[test]
fn each_name_is_assigned_once_where_it_dominates_its_uses() {
    let check = |trial: &Trial, new: &Statements| {
        let body = new.body();
        let versions = versions(trial.program.body(), body);
        for (&version, &origin) in &versions {
            let name = &body[version].name;
            let assigning = |variable| body.order().filter(move |&id| body[id].op.written().any(|own| own == variable));
            let [definition] = assigning(version).collect::<Vec<_>>()[..] else {
                return Err(format!("{name} is not assigned once"));
            };
            let is_closing = |id: StmtId| matches!(body[id].op.block(), Some(Block::Assign(_, Expr::Var(_))));
            require(assigning(origin).all(is_closing), || format!("the variable of {name} is still assigned"))?;
            let elsewhere = reached(body, Some(definition));
            let has = |expr: &Expr| expr.contains(&|part| *part == Expr::Var(version));
            for id in reached(body, None) {
                let is_early = match body[id].op.phis() {
                    [] => body[id].op.expressions().any(has) && (id == definition || elsewhere.contains(&id)),
                    phis => phis
                        .iter()
                        .flat_map(|phi| &phi.operands)
                        .any(|(from, value)| has(value) && elsewhere.contains(from)),
                };
                require(!is_early, || format!("{name} does not dominate {}", body[id].label))?;
            }
        }
        Ok(())
    };
    in_ssa("ssa", check);
    in_ssa("ssa:pruned", check);
}

#[test]
fn the_phis_are_the_iterated_frontier() {
    in_ssa("ssa", |trial, new| {
        let (old, body) = (trial.program.body(), new.body());
        let all = reached(body, None);
        let editor = body.edit();
        let versions = versions(old, body);
        let frontier = |upper: StmtId| {
            let free = reached(body, Some(upper));
            let is_under = |id: &StmtId| all.contains(id) && !free.contains(id);
            let is_past =
                |&&id: &&StmtId| (id == upper || !is_under(&id)) && editor.predecessors(id).iter().any(is_under);
            all.iter().filter(is_past).copied().collect::<Vec<_>>()
        };
        for &variable in versions.values().filter(|_| !trial.program.has_phis()).collect::<BTreeSet<_>>() {
            let assigns = |&id: &StmtId| body[id].op.written().any(|own| versions.get(&own) == Some(&variable));
            let (phis, mut pending): (Vec<_>, Vec<_>) = body.order().filter(assigns).partition(|&id| !old.contains(id));
            let mut expected = BTreeSet::new();
            while let Some(id) = pending.pop() {
                pending.extend(frontier(id).into_iter().filter(|&join| expected.insert(join)));
            }
            expected.retain(|&id| !matches!(body[id].op.block(), Some(Block::Exit)));
            require(expected == BTreeSet::from_iter(phis), || format!("the φs of {} differ", body[variable].name))?;
        }
        Ok(())
    });
}

#[test]
fn pruned_form_has_no_dead_phi() {
    in_ssa("ssa:pruned", |trial, new| {
        let body = new.body();
        let mut read = BTreeSet::new();
        for _ in body.order().filter(|&id| !body[id].op.phis().is_empty()).chain([StmtId::default(); 2]) {
            for id in body.order() {
                let phis = body[id].op.phis().iter().filter(|phi| read.contains(&phi.target));
                let mut expressions: Vec<&Expr> = phis.flat_map(|phi| &phi.operands).map(|(_, value)| value).collect();
                expressions.extend(body[id].op.expressions().filter(|_| body[id].op.phis().is_empty()));
                expressions.into_iter().for_each(|expr| expr.each_name(|&name| read.extend([name])));
            }
        }
        let dead = body.order().flat_map(|id| body[id].op.phis()).find(|phi| !read.contains(&phi.target));
        require(dead.is_none() || trial.program.has_phis(), || format!("{dead:?} is dead"))
    });
}

#[test]
fn a_second_ssa_changes_nothing() {
    on_programs(4 * KINDS, |trial| {
        let done = trial.after("ssa:pruned,ssa", false)?.unwrap();
        require(done.passes[1].edits().count() == 0, || done.program.print().unwrap())
    });
}

#[test]
fn unssa_gives_the_original_back() {
    let lines = |program: &Statements| {
        let body = program.body();
        let is_idle = |id: StmtId| match body[id].op.block() {
            Some(Block::Assign(target, value)) => *value == Expr::Var(*target),
            block => matches!(block, Some(Block::Skip)),
        };
        let lines = body.order().filter(|&id| !is_idle(id)).map(|id| format!("{}: {}", body[id].label, body.text(id)));
        (lines.collect::<Vec<_>>(), body.variables().len())
    };
    on_programs(4 * KINDS, |trial| {
        for list in ["ssa,unssa", "ssa:pruned,unssa"].into_iter().filter(|_| !trial.program.has_phis()) {
            let new = trial.after(list, false)?.unwrap().program;
            require(lines(&new) == lines(&trial.program), || format!("{list}\n{}", new.print().unwrap()))?;
        }
        Ok(())
    });
}

#[test]
fn each_pass_keeps_behaviour_between_ssa_and_unssa() {
    on_programs(2 * KINDS, |trial| {
        let own = super::PASSES.iter().map(|spec| format!("ssa,{},unssa", spec.name));
        for list in own.chain(["ssa:pruned,lvn,copy,fold,copy,dce,unssa".to_string()]) {
            let Some(done) = trial.after(&list, false)? else { continue };
            require(!done.program.has_phis(), || format!("{list} leaves a φ"))?;
            trial.check_behaviour(&list, &done.program)?;
        }
        Ok(())
    });
}

#[test]
fn a_copy_is_neither_lost_nor_put_on_an_edge_that_needs_none() {
    for (text, copies) in [
        ("x := 1; repeat y := x; x := x + 1 until x > n; print y", 1),
        ("a := 1; b := 2; repeat t := a; a := b; b := t; n := n - 1 until n < 0; print a, b", 3),
        ("x := x + 1; y := x", 1),
        ("x := 1; repeat y := x + 1; x := y until x > n; print x", 0),
    ] {
        let trial = Trial::new(text, &[], 0).unwrap();
        let new = trial.after("ssa,copy,dce:slv,unssa", false).unwrap().unwrap().program;
        trial.check_behaviour(text, &new).unwrap();
        let is_copy = |&(_, node): &(StmtId, _)| matches!(new.block(node), Block::Assign(_, Expr::Var(_)));
        assert_eq!(new.statements().filter(is_copy).count(), copies, "{}", new.print().unwrap());
    }
}
