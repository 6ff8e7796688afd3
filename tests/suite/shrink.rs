//! Checks a law on seeded programs, and shrinks a program that breaks it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::generate::{CORE, Expr, Features, RECURSIVE, Stmt, Tree, tree};

/// Calls `law` with each seed and its program. If it panics, so does this, with a minimal program that breaks it.
#[track_caller]
pub fn for_programs(seeds: impl IntoIterator<Item = u64>, features: Features, law: impl Fn(u64, &Tree)) {
    for seed in seeds {
        if let Some((reason, minimal)) = counterexample(tree(seed, features), |tree| law(seed, tree)) {
            panic!("{reason}\nseed {seed} shrinks to:{}", CORE.print(&minimal));
        }
    }
}

/// If the program breaks the law: the message, and a program that breaks it while none that is one edit smaller does.
fn counterexample(tree: Tree, law: impl Fn(&Tree)) -> Option<(String, Tree)> {
    let failure = |tree: Tree| {
        let panic = catch_unwind(AssertUnwindSafe(|| law(&tree))).err()?;
        let reason = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Some((reason.unwrap_or("a panic").to_string(), tree))
    };
    let mut found = failure(tree)?;
    // An edit that only replaces a part could go on for ever.
    for _ in 0..1000 {
        let Some(smaller) = smaller_trees(&found.1).into_iter().find_map(failure) else { break };
        found = smaller;
    }
    Some(found)
}

/// The programs one edit smaller. The last calls and the last `print` stay, so every procedure and global occurs.
fn smaller_trees(tree: &Tree) -> Vec<Tree> {
    let (free, fixed) = tree.main.split_at(tree.main.len() - tree.procs.len() - 1);
    let mut trees = Vec::new();
    for body in smaller_bodies(free, 0) {
        trees.push(Tree { procs: tree.procs.clone(), main: [&body, fixed].concat() });
    }
    for (index, procedure) in tree.procs.iter().enumerate() {
        for body in smaller_bodies(&procedure.body, 1) {
            let mut smaller = tree.clone();
            smaller.procs[index].body = body;
            trees.push(smaller);
        }
    }
    for smaller in &mut trees {
        relabel(smaller);
    }
    trees
}

/// Each has at least `least` statements.
fn smaller_bodies(body: &[Stmt], least: usize) -> Vec<Vec<Stmt>> {
    let replaced = |at: usize, by: &[Stmt]| [&body[..at], by, &body[at + 1..]].concat();
    let mut bodies = Vec::new();
    if body.len() > least {
        bodies.extend((0..body.len()).map(|at| replaced(at, &[])));
    }
    for (at, statement) in body.iter().enumerate() {
        for inner in inner_bodies(statement) {
            if !inner.is_empty() && can_move_out(inner) {
                bodies.push(replaced(at, inner));
            }
        }
        for smaller in smaller_statements(statement) {
            bodies.push(replaced(at, &[smaller]));
        }
    }
    bodies
}

fn inner_bodies(statement: &Stmt) -> Vec<&[Stmt]> {
    match statement {
        Stmt::If(_, _, then, otherwise) => vec![then, otherwise],
        Stmt::While(_, _, body) | Stmt::Repeat(_, _, body) => vec![body],
        Stmt::Assign(..) | Stmt::Choose(..) | Stmt::Store(..) | Stmt::Use(..) | Stmt::Word(..) | Stmt::Call(..) => {
            Vec::new()
        }
    }
}

/// A jump needs the loop around it, and a call the test that lets a recursion end.
fn can_move_out(body: &[Stmt]) -> bool {
    body.iter().all(|statement| {
        !matches!(statement, Stmt::Call(..) | Stmt::Word(_, "break" | "continue"))
            && inner_bodies(statement).into_iter().all(can_move_out)
    })
}

fn smaller_statements(statement: &Stmt) -> Vec<Stmt> {
    let mut found = Vec::new();
    match statement {
        Stmt::Choose(..) | Stmt::Word(..) => {}
        Stmt::Assign(at, name, value) => found.extend(smaller(value).map(|value| Stmt::Assign(*at, name, value))),
        Stmt::Use(at, word, value) => found.extend(smaller(value).map(|value| Stmt::Use(*at, word, value))),
        Stmt::Call(at, callee, value, target) => {
            found.extend(smaller(value).map(|value| Stmt::Call(*at, *callee, value, target)))
        }
        Stmt::Store(at, address, value) => {
            found.extend(smaller(address).map(|address| Stmt::Store(*at, address, value.clone())));
            found.extend(smaller(value).map(|value| Stmt::Store(*at, address.clone(), value)));
        }
        Stmt::If(at, test, then, otherwise) => {
            for then in smaller_bodies(then, 1) {
                found.push(Stmt::If(*at, test.clone(), then, otherwise.clone()));
            }
            for otherwise in smaller_bodies(otherwise, 0) {
                found.push(Stmt::If(*at, test.clone(), then.clone(), otherwise));
            }
            found.extend(smaller(test).map(|test| Stmt::If(*at, test, then.clone(), otherwise.clone())));
        }
        Stmt::While(at, test, body) | Stmt::Repeat(at, test, body) => {
            let make = if matches!(statement, Stmt::While(..)) { Stmt::While } else { Stmt::Repeat };
            for body in smaller_bodies(body, 1) {
                found.push(make(*at, test.clone(), body));
            }
            found.extend(smaller(test).map(|test| make(*at, test, body.clone())));
        }
    }
    found
}

/// A number stays a number, and a condition a condition.
fn smaller(expr: &Expr) -> std::vec::IntoIter<Expr> {
    let mut found = Vec::new();
    match expr {
        Expr::Number(0) => {}
        Expr::Number(_) | Expr::Var(_) | Expr::Rand(..) => found.push(Expr::Number(0)),
        Expr::Load(inner) | Expr::Not(inner) => found.push((**inner).clone()),
        Expr::Even(inner) => found.extend(smaller(inner).map(|inner| Expr::Even(inner.into()))),
        Expr::Binary(op, left, right) => {
            if !["<", "<=", ">", ">=", "=", "!="].contains(op) {
                found.extend([(**left).clone(), (**right).clone()]);
            }
            found.extend(smaller(left).map(|left| Expr::Binary(op, left.into(), right.clone())));
            found.extend(smaller(right).map(|right| Expr::Binary(op, left.clone(), right.into())));
        }
    }
    found.into_iter()
}

/// Numbers the labels in source order, as the product numbers the entries, exits and returns that are not written.
fn relabel(tree: &mut Tree) {
    let mut last = 0;
    for procedure in &mut tree.procs {
        procedure.entry = next(&mut last);
        relabel_body(&mut procedure.body, &mut last);
        procedure.exit = next(&mut last);
    }
    relabel_body(&mut tree.main, &mut last);
}

fn next(last: &mut u32) -> u32 {
    *last += 1;
    *last
}

fn relabel_body(body: &mut [Stmt], last: &mut u32) {
    for statement in body {
        match statement {
            Stmt::Assign(at, ..)
            | Stmt::Choose(at, _)
            | Stmt::Store(at, ..)
            | Stmt::Use(at, ..)
            | Stmt::Word(at, _) => *at = next(last),
            Stmt::Call(at, ..) => {
                *at = next(last);
                next(last);
            }
            Stmt::If(at, _, then, otherwise) => {
                *at = next(last);
                relabel_body(then, last);
                relabel_body(otherwise, last);
            }
            Stmt::While(at, _, body) => {
                *at = next(last);
                relabel_body(body, last);
            }
            Stmt::Repeat(at, _, body) => {
                relabel_body(body, last);
                *at = next(last);
            }
        }
    }
}

#[test]
fn a_false_law_shrinks_to_its_cause() {
    let large = tree(3, Features { statements: 40, ..crate::generate::PLAIN });
    let (reason, minimal) =
        counterexample(large, |tree| assert!(!CORE.print(tree).contains('*'), "a product")).unwrap();
    assert!(reason.contains("a product"));
    let text = CORE.print(&minimal);
    assert!(minimal.main.len() == 2 && text.contains("0 * 0") && text.trim().lines().count() <= 4, "{text}");
}

#[test]
fn smaller_programs_are_programs_and_labels_are_the_generators() {
    for seed in 0..8 {
        let mut tree = tree(seed, RECURSIVE);
        let before = format!("{tree:?}");
        relabel(&mut tree);
        assert_eq!(format!("{tree:?}"), before);
        for smaller in smaller_trees(&tree) {
            let source = CORE.print(&smaller);
            assert!(dfa_tui::Program::parse("p", &source).is_ok(), "{source}");
        }
    }
}
