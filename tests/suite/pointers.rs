//! Concrete runs of programs with functions, an array and pointers lie inside the result of every analysis.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::heap::{Address, Held, Source, Term, Visit};
use crate::laws::{allows, seeds, set};
use crate::support::{Desk, holds, open, result, show};

/// The facts without the `f::` before another function's variables. The generated names are all different.
fn facts(value: &Value) -> BTreeSet<String> {
    set(value).into_iter().map(|fact| fact.replace("f0::", "").replace("f1::", "")).collect()
}

/// The pairs that hold before a visit, apart from pointers to activations that have ended.
fn pairs(visit: &Visit) -> Vec<String> {
    let mut pairs = Vec::new();
    for (address, held) in visit.memory.iter().filter(|(address, _)| visit.is_visible(address)) {
        match held {
            Held::Pointer(target) if visit.memory.contains_key(target) => {
                pairs.push(format!("({},{})", address.1, target.1))
            }
            Held::Null => pairs.push(format!("({},null)", address.1)),
            _ => {}
        }
    }
    pairs
}

/// The first evaluation of the expression among `visits` that means the same at `here`.
fn evaluation<'a>(text: &str, here: &Visit, visits: impl Iterator<Item = &'a Visit>) -> Option<&'a (Term, Held)> {
    let mut all = visits.flat_map(|visit| visit.evaluates.iter().map(move |evaluated| (visit, evaluated)));
    all.find(|(visit, (term, _))| term.text() == text && here.shares(term, visit)).map(|(_, evaluated)| evaluated)
}

/// What is wrong with the claim at the entry of the run's `at`th visit, if anything.
fn fault(analysis: &str, claim: &Value, visits: &[Visit], at: usize, finished: bool) -> Option<String> {
    let here = &visits[at];
    let mut visible = here.memory.iter().filter(|(address, _)| here.is_visible(address));
    let has_kept_value = |found: Option<&(Term, Held)>| {
        found.is_some_and(|(term, then)| here.value(term).is_none_or(|now| now == *then))
    };
    match analysis {
        _ if claim.is_null() => Some("it is reached".to_string()),
        "points-to" | "andersen" | "steensgaard" => pairs(here).into_iter().find(|pair| !facts(claim).contains(pair)),
        "ae" => set(claim).into_iter().find(|fact| !has_kept_value(evaluation(fact, here, visits[..at].iter().rev()))),
        "vb" => set(claim).into_iter().find(|fact| finished && !has_kept_value(evaluation(fact, here, visits[at..].iter()))),
        "values" => set(claim).into_iter().find(|fact| {
            let (text, name) = fact[1..fact.len() - 1].rsplit_once(',').unwrap();
            let held = here.memory.iter().find(|(address, _)| here.is_visible(address) && address.1 == name).map(|(_, held)| held);
            evaluation(text, here, visits[..at].iter().rev()).map(|(_, value)| value) != held
        }),
        "lv" => visible.find_map(|(address, _)| {
            let next = visits[at..].iter().find(|visit| visit.reads.contains(address) || visit.writes.contains(address))?;
                        // A read through a pointer to an activation that has ended is no use.
            (next.reads.contains(address) && next.memory.contains_key(address) && !set(claim).contains(&address.1)).then(|| address.1.clone())
        }),
        "rd" => visible.find_map(|(address, _)| {
            let last = visits[..at].iter().rfind(|visit| visit.writes.contains(address))?;
            // A callee's write to its caller's variable counts as the return label's, whose number is not known here.
            let is_named = last.line != 0 && last.is_visible(address);
            Some(format!("({},{})", address.1, last.line)).filter(|fact| is_named && !set(claim).contains(fact))
        }),
        _ => visible.find_map(|(address, held)| {
            let is_outside = matches!(held, Held::Number(value) if claim[&address.1].as_str().is_some_and(|claim| !allows(claim, *value)));
            is_outside.then(|| format!("{address:?} is {held:?}"))
        }),
    }
}

#[test]
fn concrete_runs_lie_inside_every_analysis() {
    let analyses = ["interval", "cp", "sign", "lv", "rd", "ae", "vb", "values", "points-to", "andersen", "steensgaard"];
    let settings =
        ["order=rpo", "order=rpo context=none", "solver=wto context=last:2", "solver=nodes order=rpo nodes=blocks"];
    let mut checked = 0;
    for seed in seeds(8) {
        let source = Source::random(seed);
        let (text, runs) = (source.text(), [0, 1, 2].map(|run| source.run(run)));
        for (turn, analysis) in analyses.into_iter().enumerate() {
            let setting = if turn < 9 { settings[(seed as usize + turn) % settings.len()] } else { "" };
            let json = result(&text, &format!("analysis={analysis} {setting}"));
            for (visits, finished) in &runs {
                for (at, visit) in visits.iter().enumerate().filter(|(_, visit)| visit.line != 0) {
                    let claim = &json["labels"][visit.line.to_string()]["entry"];
                    let found = fault(analysis, claim, visits, at, *finished);
                    assert_eq!(found, None, "seed {seed}, {analysis} {setting}, at {}: {claim}\n{text}", visit.line);
                    checked += 1;
                }
            }
        }
    }
    assert!(checked > 5000, "the runs were too short: {checked}");
}

/// The pairs that hold before a visit to a function that is analysed alone. It knows only the variables in `named`,
/// and the cells that it has allocated itself; all else is `?`.
fn pairs_alone(visit: &Visit, named: &Value) -> Vec<String> {
    let name = |address: &Address| {
        let is_known = visit.is_visible(address) && named.get(&address.1).is_some();
        // A later number is a cell of this activation or of one of its callees, so it has either name.
        let is_newer = address.0 > visit.activation;
        if is_known { Some(address.1.clone()) } else { (!is_newer).then(|| "?".to_string()) }
    };
    let mut pairs = Vec::new();
    for (address, held) in &visit.memory {
        let target = match held {
            Held::Pointer(target) if visit.memory.contains_key(target) => name(target),
            Held::Null => Some("null".to_string()),
            _ => None,
        };
        pairs.extend(name(address).zip(target).map(|(from, to)| format!("({from},{to})")));
    }
    pairs
}

#[test]
fn a_function_analysed_alone_is_sound_for_every_caller() {
    let mut checked = 0;
    for seed in seeds(30) {
        let source = Source::random(seed);
        let (text, runs) = (source.text(), [0, 1, 2].map(|run| source.run(run)));
        for function in ["f0", "f1"] {
            // Left to itself, `main` would show which addresses are taken.
            let library = format!("{}int main() {{ return 0; }}", text.split("int main").next().unwrap());
            let solved =
                |analysis: &str| result(&library, &format!("analysis={analysis} function={function} order=rpo"));
            let named = solved("interval")["labels"].as_object().unwrap().values().next().unwrap()["entry"].clone();
            for analysis in ["interval", "cp", "lv", "ae", "vb", "points-to", "andersen", "steensgaard"] {
                let json = solved(analysis);
                for (visits, finished) in &runs {
                    for (at, visit) in visits.iter().enumerate() {
                        let Some(row) = json["labels"].get(visit.line.to_string()) else { continue };
                        let mut claim = row["entry"].clone();
                        let found = match analysis {
                            _ if claim.is_null() => Some("it is reached".to_string()),
                            "points-to" | "andersen" | "steensgaard" => {
                                // A function that is handed no pointer says nothing of its caller's memory.
                                let claim = set(&claim);
                                let knows_caller = claim.iter().any(|pair| pair.contains('?'));
                                let mut pairs = pairs_alone(visit, &named).into_iter();
                                pairs.find(|pair| !claim.contains(pair) && (knows_caller || !pair.starts_with("(?")))
                            }
                            "lv" => {
                                // Nothing is claimed of a variable that the function does not name.
                                let names = visit.memory.keys().map(|address| address.1.as_str());
                                let unnamed = names.filter(|name| named.get(name).is_none());
                                claim.as_array_mut().unwrap().extend(unnamed.map(Value::from));
                                fault(analysis, &claim, visits, at, *finished)
                            }
                            _ => fault(analysis, &claim, visits, at, *finished),
                        };
                        assert_eq!(
                            found, None,
                            "seed {seed}, {analysis}, {function} at {}: {claim}\n{text}",
                            visit.line
                        );
                        checked += 1;
                    }
                }
            }
        }
    }
    assert!(checked > 5000, "the runs were too short: {checked}");
}

#[test]
fn each_pointer_analysis_lies_within_the_next() {
    for seed in seeds(25) {
        let text = Source::random(seed).text();
        let [andersen, steensgaard] =
            ["andersen", "steensgaard"].map(|name| facts(&result(&text, &format!("analysis={name}"))["end"]));
        assert!(andersen.is_subset(&steensgaard), "{text}");
        for row in result(&text, "analysis=points-to order=rpo")["labels"].as_object().unwrap().values() {
            assert!(row["exit"].is_null() || facts(&row["exit"]).is_subset(&andersen), "{row}\n{text}");
        }
    }
}

#[test]
fn aliases_hold_on_concrete_runs() {
    let mut musts = 0;
    for seed in seeds(25) {
        let source = Source::random(seed);
        let json = show(&source.text(), "aliases");
        for visit in [0, 1].iter().flat_map(|&run| source.run(run).0).filter(|visit| visit.line != 0) {
            let (row, context) =
                (&json["labels"][visit.line.to_string()], format!("at {}\n{}", visit.line, source.text()));
            let visible = || visit.memory.iter().filter(|(address, _)| visit.is_visible(address));
            for ((p, first), (q, second)) in visible().flat_map(|p| visible().map(move |q| (p, q))) {
                let pair = format!("({},{})", p.1, q.1);
                let is_alias = p.1 < q.1
                    && first == second
                    && matches!(first, Held::Pointer(target) if visit.memory.contains_key(target));
                assert!(!is_alias || set(&row["may"]).contains(&pair), "may {pair} {context}");
                assert!(first == second || !set(&row["must"]).contains(&pair), "must {pair} {context}");
            }
            musts += set(&row["must"]).len();
        }
    }
    assert!(musts > 50, "only {musts} must aliases were found");
}

#[test]
fn an_update_is_strong_only_where_one_cell_is_meant() {
    holds(&result("x := 1; p := &x; *p := 5", ""), "end/x [5,5]");
    holds(&result("p := malloc(); *p := &a; *p := &b", "analysis=points-to"), "end [(@1,a),(@1,b),(p,@1)]");
    let outer = "f(p, n) { var x; x = 1; if (n > 0) { f(&x, n - 1); [print x]^90; } *p = 2; [print x]^91; return 0; }
                 main() { var y; y = f(&y, 1); return y; }";
    holds(&result(outer, "analysis=cp"), "90/entry/x top | 91/entry/x top");
    holds(&result("x := 1; scan(&x)", "analysis=cp"), "end/x top");
}

#[test]
fn an_undeclared_function_may_write_through_what_another_has_returned() {
    holds(&result("p := id(&x); x := 1; scan(p)", "analysis=cp"), "end/x top");
    holds(&result("p := id(&x); x := 1; scan(&p)", "analysis=cp"), "end/x top");
    holds(&result("p := id(&x); x := 1; scan(p)", "analysis=lv"), "2/exit [p,x]");
    holds(&result("p := id(&x); x := 1; i := 0; q := i + p; *q := 4", "analysis=cp"), "end/x top");
    holds(&result("scan(&x); x := 1; scan(&y); show(n)", "analysis=cp"), "end/x 1 | end/y top");
}

#[test]
fn the_equation_of_a_choice_shows_the_choice() {
    let out = Desk::new("x ?= {1, 2}; p := &x").run("show p equations -a points-to").out;
    assert!(out.contains("entry(1)[x ↦ ⟦{1"), "{out}");
}

#[test]
fn why_follows_a_pair_through_copies() {
    for analysis in ["points-to", "andersen", "steensgaard"] {
        let mut session = open("p := &a; q := p; s := &q; t := *s; skip", &format!("analysis={analysis}"));
        session.run("goto end").and_then(|()| session.run("why 5 (t,a)")).unwrap();
        assert!(session.screen(120, 30).contains("the block `p := &a` at label 1"), "{analysis}");
    }
}

#[test]
fn one_set_is_a_whole_answer_where_the_flow_is_ignored() {
    let answer = |pairs: &str| format!("label,entry,exit\n3,,\"{pairs}\"\n");
    let desk = Desk::new("p := &a; q := &b; p := q")
        .with("least", answer("(p,a), (p,b), (q,b)"))
        .with("merged", answer("(p,a), (p,b), (q,a), (q,b)"));
    holds(
        &desk.run("check p least merged -a andersen --format json").json(),
        "answers/0/verdict correct | answers/1/verdict imprecise",
    );
    holds(
        &desk.run("check p least merged -a steensgaard --format json").json(),
        "answers/0/verdict wrong | answers/1/verdict correct",
    );
}

#[test]
fn too_many_aliases_are_refused() {
    let lines = |line: fn(usize) -> String| (0..1000).map(line).collect::<String>();
    let shared = lines(|at| format!("p{at} := &a;\n"));
    Desk::new(shared).run("show p aliases").fails_with(2, "the limit of 5,000,000 pairs");
    // Numbers that are equal are no aliases, but the analysis of must aliases keeps them too.
    let copies = lines(|at| format!("x{at} := y;\n"));
    holds(&show(&copies, "aliases"), "1000/may []");
    Desk::new(format!("p := &a; q := p; {copies}")).run("show p aliases").fails_with(2, "must aliases pass the limit");
}
