//! The interference graph against its definition, its colours against brute force, and what `registers` leaves.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::programs::KINDS;
use super::trial::{Trial, on_programs, require};
use crate::flow::body::{Body, StmtId, Target};
use crate::flow::{Block, Expr, MAIN, VarId};
use crate::pass::interference::{Interference, Rule, Scope, fewest, scopes};
use crate::pass::registers_used;

fn reads(body: &Body, id: StmtId, variable: VarId) -> bool {
    body[id].op.expressions().any(|expr| expr.contains(&|part| *part == Expr::Var(variable)))
}

/// Whether some path from the end of the statement reads the variable before it writes it.
fn is_live_after(body: &Body, scope: &Scope, id: StmtId, variable: VarId) -> bool {
    let mut seen = BTreeSet::new();
    let mut pending = vec![id];
    while let Some(from) = pending.pop() {
        let ends_run = scope.id == MAIN && body[from].terminator.exits().any(|(_, to)| to == Target::End);
        if scope.wanted.contains(&variable) && (ends_run || body.procedures()[scope.id].exit == Some(from)) {
            return true;
        }
        for to in body[from].terminator.successors() {
            let op = &body[to].op;
            let on_edge = op.phis().iter().any(|phi| phi.operands.contains(&(from, Expr::Var(variable))));
            if on_edge || (op.phis().is_empty() && reads(body, to, variable)) {
                return true;
            }
            if op.written().all(|own| own != variable) && seen.insert(to) {
                pending.push(to);
            }
        }
    }
    false
}

fn interfere(body: &Body, scope: &Scope, rule: Rule, [a, b]: [VarId; 2]) -> bool {
    let writes = |id: StmtId, variable: VarId| body[id].op.written().any(|own| own == variable);
    let after = |id: StmtId, variable: VarId| is_live_after(body, scope, id, variable);
    let before = |id: StmtId, variable: VarId| {
        (body[id].op.phis().is_empty() && reads(body, id, variable)) || (!writes(id, variable) && after(id, variable))
    };
    let overwrites = |id: StmtId, defined: VarId, live: VarId| {
        let is_copy = matches!(body[id].op.block(), Some(Block::Assign(_, Expr::Var(source))) if *source == live);
        writes(id, defined) && !is_copy && after(id, live)
    };
    let start = body.procedures()[scope.id].entry;
    scope.statements.iter().any(|&id| match rule {
        Rule::Live => (before(id, a) && before(id, b)) || (after(id, a) && after(id, b)),
        Rule::Definition => {
            overwrites(id, a, b) || overwrites(id, b, a) || (id == start && before(id, a) && before(id, b))
        }
    })
}

#[test]
fn the_edges_are_those_of_the_definition() {
    let mut edges = 0;
    on_programs(4 * KINDS, |trial| {
        let body = trial.program.body();
        for scope in scopes(&trial.program, &trial.goal.live) {
            for rule in [Rule::Definition, Rule::Live] {
                let graph = Interference::new(body.clone(), &scope, rule).unwrap();
                edges += graph.edge_count();
                for (a, b) in (0..graph.names.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                    let wanted = interfere(body, &scope, rule, [graph.variables[a], graph.variables[b]]);
                    let found = [graph.has_edge(a, b), graph.has_edge(b, a), graph.meeting(a, b).is_some()];
                    require(found == [wanted; 3], || format!("{rule:?}: {} is {found:?}", graph.edge_name((b, a))))?;
                }
            }
        }
        Ok(())
    });
    assert!(edges > 200, "{edges}");
}

fn random_graph(rng: &mut Rng, vertices: usize) -> Vec<Vec<usize>> {
    let density = rng.u8(2..9);
    let mut neighbours = vec![Vec::new(); vertices];
    for (a, b) in (0..vertices).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| rng.u8(..10) < density) {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    neighbours
}

fn can_colour(neighbours: &[Vec<usize>], limit: usize, colours: &mut Vec<usize>) -> bool {
    let Some(around) = neighbours.get(colours.len()) else { return true };
    (0..limit).any(|colour| {
        colours.push(colour);
        let is_free = around.iter().all(|&other| colours.get(other) != Some(&colour));
        let is_done = is_free && can_colour(neighbours, limit, colours);
        colours.pop();
        is_done
    })
}

#[test]
fn no_colouring_has_fewer_colours() {
    let mut rng = Rng::with_seed(1);
    for vertices in (0..600).map(|at| at % 12).chain([150]) {
        let neighbours = random_graph(&mut rng, vertices);
        let found = fewest(&neighbours);
        let is_apart =
            |vertex: usize| neighbours[vertex].iter().all(|&own| found.colours[own] != found.colours[vertex]);
        assert!((0..vertices).all(is_apart), "{neighbours:?}");
        assert_eq!(found.colours.iter().collect::<BTreeSet<_>>().len(), found.count);
        assert_eq!(found.is_exact, vertices < 100);
        assert!(!found.is_exact || vertices == 0 || !can_colour(&neighbours, found.count - 1, &mut Vec::new()));
    }
}

#[test]
fn three_address_code_keeps_its_behaviour_in_few_registers() {
    let mut spills = 0;
    let mut refused = 0;
    let mut tried = 0;
    on_programs(6 * KINDS, |trial| {
        let registers = 2 + (trial.seed / KINDS % 3) as usize;
        let list = format!("tac,registers:{registers}");
        tried += 1;
        let Some(done) = trial.after(&list, false)? else {
            refused += usize::from(!trial.program.has_phis());
            return Ok(());
        };
        spills += done.passes[1].findings[0].1.len();
        let text = || done.program.print().unwrap();
        for (function, used) in registers_used(&done.program, &trial.program, &trial.goal.live) {
            let is_register = |name: &String| (1..=registers).any(|number| *name == format!("r{number}"));
            require(used.iter().all(is_register), || format!("{list}: {function} uses {used:?}\n{}", text()))?;
        }
        trial.check_behaviour(&list, &done.program)
    });
    assert!(spills > 50 && refused < tried / 5, "{spills} spills, and {refused} programs refused");
}

#[test]
fn the_ends_and_the_names_of_a_program_survive() {
    for (text, live) in [
        ("r2 := r1 + r3; r1 := r2 * r3; print r1 - r2", ""),
        ("while a < 3 do a := a + 1; b := b + a; c := c * b od", ""),
        ("if a > 0 then b := 1; stop fi; b := c + a; spill := b", "b spill"),
        ("proc p() is if ? then stop fi end; a := 1; b := a + c; call p(); a := b", "a"),
        ("proc p(val n, res r, s) is r := n; s := r + n end; call p(a, b, c); print a, b, c", ""),
        ("L: a := a + b; c := c + a; goto L, exit", "a c"),
    ] {
        let live: Vec<String> = live.split_whitespace().map(String::from).collect();
        let trial = Trial::new(text, &live, 0).unwrap();
        for list in ["registers:2", "registers:4", "registers:4,registers:2"] {
            let done = trial.after(list, false).unwrap().unwrap();
            trial.check_behaviour(list, &done.program).unwrap();
        }
    }
}
