//! Marking.

use serde_json::{Value, json};

use crate::generate::{RECURSIVE, RICH, source};
use crate::language::encodings;
use crate::laws::seeds;
use crate::support::{Desk, holds};

const LOOP: &str = "[z := x + y]^1; while [true]^2 do [skip]^3";

fn mark(source: &str, options: &str, answer: impl AsRef<[u8]>) -> Value {
    Desk::new(source).with("a", answer).run(&format!("check p a {options} --format json")).json()["answers"][0].clone()
}

#[test]
fn a_class_is_marked_in_one_run() {
    let desk = Desk::new(LOOP)
        .with(
            "right",
            "1: {entry: ∅, exit: '{x+y}'}\n2: {entry: [x + y], exit: [x+y]}\n3: {entry: {x+y}, exit: (x+y)}\n",
        )
        .with("weak", "Label;Entry;Exit\n1;{};{x+y}\n2;{};{}\n3;{};{}\n")
        .with(
            "slip",
            "1: {entry: [x+y], exit: [x+y]}\n2: {entry: [x+y], exit: [x+y]}\n3: {entry: [x+y], exit: [x+y]}\n",
        )
        .with("=short", "label,entry,exit\n1,{},\n")
        .with("junk", "[[[");
    let output = desk.run("check p right weak slip =short junk absent -a ae --format json");
    assert_eq!(output.status, 1);
    holds(
        &output.json(),
        "answers/0/verdict correct | answers/1/verdict imprecise | answers/2/verdict wrong
         answers/2/violations/# 1 | answers/2/violations/0/label 1 | answers/2/violations/0/side entry
         answers/3/verdict incomplete | answers/4/verdict unreadable | answers/5/verdict unreadable",
    );
    assert_eq!(desk.run("check p right -a ae").status, 0);
    let sheet = desk.run("check p slip =short -a ae --format csv").out;
    assert!(sheet.lines().count() == 3 && sheet.contains("\n'=short,incomplete"), "{sheet}");
}

#[test]
fn a_wrong_cell_is_shown_with_the_students_own_values() {
    let answer = "label,entry,exit\n1,{},{x+y}\n2,{x+y},{x+y}\n3,{x+y},{}\n";
    let output = Desk::new(LOOP).with("a", answer).run("check p a -a ae");
    assert!(output.out.contains("entry(2) = {x + y} ∩ ∅ = ∅, but you wrote {x + y} (extra: x + y)"), "{}", output.out);
    let garbled = mark(LOOP, "-a ae", "label,entry,exit\n1,{},{x+z}\n2,{x+y},{x+y}\n3,{x+y},{x+y}\n");
    holds(&garbled, "verdict wrong | violations/# 1 | violations/0/label 1");
    assert!(!garbled["messages"].to_string().contains("you wrote"));
    let swapped = mark(LOOP, "-a ae", "label,entry,exit\n1,{},{y+x}\n2,{x+y},{x+y}\n3,{x+y},{x+y}\n");
    holds(&swapped, "verdict wrong | violations/# 1 | violations/0/side exit");
    assert!(swapped["messages"][0].as_str().unwrap().contains("did you mean `x + y`?"));
}

#[test]
fn values_are_read_as_people_type_them() {
    let counter = "i := 0; while ? do i := i + 1";
    let answers = [
        (
            counter,
            "",
            "Homework 3\n\nℓ\tEntry\tExit\n1\tT\ti ↦ 0\n\n2.00\t[0, ∞)\ti = [0,inf]\n3\t{i -> [0; +oo[}\t(0, ∞)\n",
        ),
        (
            counter,
            "",
            "1: {entry: {i: top}, exit: {i: [0, 0]}}\n2: {entry: {i: '[0, ∞)'}, exit: 'i: [0,+∞]'}\n3: {entry: {i: [0, inf]}, exit: {i: [1, inf]}}",
        ),
        (counter, "-a sign", "sep=;\nlabel;entry;exit\n1;⊤;i ↦ 0\n2;i ↦ ≥0;i: >=0\n3;>= 0;+\n"),
        (
            "x := 1; y := x",
            "-a cp",
            "label,entry,exit\n1,{x ↦ ⊤, y ↦ ⊤},{x ↦ 1, y ↦ T}\n2,\"x=1, y=T\",{(x,1), (y,1)}\n",
        ),
        ("x := y", "-a rd", "1: {entry: {(x,?), (y,?)}, exit: [(x,1), (y,?)]}"),
        ("x := y", "-a rd", "label;entry;exit\n1;{<x,?>, <y,?>};⟨x,1⟩, ⟨y,?⟩"),
        ("x := y + z", "-a lv", "label,entry,exit\n1,{y z},{}"),
        ("stop; skip", "", "| label | entry | exit |\n|---|---|---|\n| 1 | {} | {} |\n| 2 | ⊥ | bot |\n"),
        (
            "x ?= {0..2}; if x > 0 then skip",
            "-a prob",
            "1: {entry: {'': 1}, exit: {x=0: 0.33, x=1: 1/3, x=2: 2/6}}\n2: {entry: {x=0: 1/3, x=1: 1/3, x=2: 1/3}, exit: {x=0: 1/3, x=1: 1/3, x=2: 1/3}}\n3: {entry: {x=1: 1/3, x=2: 1/3}, exit: {x=1: 1/3, x=2: 1/3}}",
        ),
    ];
    for (source, options, answer) in answers {
        let marking = mark(source, options, answer);
        assert_eq!(marking["verdict"], "correct", "{answer}\n{marking}");
    }
    for answer in encodings("Étudiant\nlabel;entry;exit\n1;{};{x×y}\n") {
        holds(&mark("z := x * y", "-a ae", answer), "verdict correct");
    }
}

#[test]
fn a_solution_more_precise_than_the_solvers_is_correct() {
    let (source, answer) =
        ("i := 0; while i < 9 do i := i + 1", "label,entry,exit\n1,T,0\n2,[0,9],[0,9]\n3,[0,8],[1,9]\n");
    holds(&mark(source, "--narrow none", answer), "verdict correct");
    holds(&mark(source, "", answer.replace("[0,8]", "[0,7]")), "verdict wrong | violations/# 1 | violations/0/label 3");
}

#[test]
fn what_solve_prints_is_a_correct_answer_and_its_blank_an_incomplete_one() {
    let analyses = ["interval", "ae", "rd", "vb", "lv", "cp", "sign", "sign-set", "values"];
    let programs = analyses
        .iter()
        .enumerate()
        .flat_map(|(seed, analysis)| [RICH, RECURSIVE].map(|features| (source(seed as u64, features), *analysis)));
    let probabilistic = [("dice", "prob"), ("dice", "plv"), ("wrapper", "plv")]
        .map(|(name, analysis)| (std::fs::read_to_string(format!("programs/{name}.while")).unwrap(), analysis));
    for (source, analysis) in programs.chain(probabilistic) {
        let desk = Desk::new(&source);
        for format in ["json", "yaml", "csv"] {
            desk.run(&format!("solve p -a {analysis} --format {format} -o {format}"));
        }
        desk.run("solve p --blank --format csv -o blank.csv");
        desk.run("solve p --blank --format yaml -o blank.yaml");
        let output = desk.run(&format!("check p json yaml csv blank.csv blank.yaml -a {analysis}"));
        assert!(output.out.ends_with("5 answers: 3 correct, 2 incomplete\n"), "{analysis}\n{}\n{source}", output.out);
    }
}

#[test]
fn one_slip_in_a_table_of_weights_is_found() {
    let desk = Desk::new(include_str!("../../programs/dice.while"));
    let mut answer = desk.run("solve p --format json").json();
    answer["labels"]["1"]["entry"] = json!({"x": "1"});
    holds(
        &desk.with("a", answer.to_string()).run("check p a --format json").json(),
        "answers/0/verdict wrong | answers/0/violations/# 1",
    );
}

/// The cells of a bit-vector table that break their constraint, from the flow and the kill and gen sets alone.
fn violations(analysis: &str, table: &Value, solution: &Value, flow: &Value, blocks: &Value) -> Vec<(u64, String)> {
    let set = |value: &Value| {
        value.as_array().unwrap().iter().map(Value::to_string).collect::<std::collections::BTreeSet<_>>()
    };
    let (must, forward) = (matches!(analysis, "ae" | "vb"), matches!(analysis, "ae" | "rd"));
    let (context, effect, near, far) = if forward { ("entry", "exit", 1, 0) } else { ("exit", "entry", 0, 1) };
    let mut broken = Vec::new();
    for (label, row) in table.as_object().unwrap() {
        let number: u64 = label.parse().unwrap();
        let edges = flow["flow"].as_array().unwrap().iter().filter(|edge| edge[near] == number);
        let mut inflows: Vec<_> = edges.map(|edge| set(&table[edge[far].to_string()][effect])).collect();
        let is_extremal =
            if forward { flow["init"] == number } else { flow["final"].as_array().unwrap().contains(&json!(number)) };
        let unknowns = set(&solution[label][context]).into_iter().filter(|fact| fact.contains('?'));
        inflows.extend(is_extremal.then(|| unknowns.collect()));
        let transferred = &(&set(&row[context]) - &set(&blocks[label]["kill"])) | &set(&blocks[label]["gen"]);
        for (side, bounds) in [(context, inflows), (effect, vec![transferred])] {
            if !bounds
                .iter()
                .all(|bound| if must { set(&row[side]).is_subset(bound) } else { bound.is_subset(&set(&row[side])) })
            {
                broken.push((number, side.to_string()));
            }
        }
    }
    broken.sort();
    broken
}

#[test]
fn changing_one_cell_gives_the_verdict_that_the_constraints_give() {
    let mut verdicts = std::collections::BTreeSet::new();
    for seed in seeds(16) {
        let (analysis, mut rng) = (["ae", "rd", "vb", "lv"][seed as usize % 4], fastrand::Rng::with_seed(seed));
        let mut desk = Desk::new(source(seed, RICH));
        let [solved, flow, blocks] = ["solve p", "show p flow", "show p killgen"]
            .map(|command| desk.run(&format!("{command} -a {analysis} --format json")).json());
        let (solution, blocks) = (&solved["labels"], &blocks["labels"]);
        let facts: Vec<&Value> =
            blocks.as_object().unwrap().values().flat_map(|block| block["gen"].as_array().unwrap()).collect();
        let mut tables = Vec::new();
        for index in 0..12 {
            let (mut table, fact) = (solution.clone(), facts[rng.usize(..facts.len())]);
            let cell = table[rng.usize(1..=solution.as_object().unwrap().len()).to_string()]
                [["entry", "exit"][index % 2]]
                .as_array_mut()
                .unwrap();
            if cell.contains(fact) {
                cell.retain(|other| other != fact)
            } else {
                cell.push(fact.clone())
            }
            desk = desk.with(&format!("a{index:02}"), table.to_string());
            tables.push(table);
        }
        let names: Vec<String> = (0..12).map(|index| format!("a{index:02}")).collect();
        let marked = desk.run(&format!("check p {} -a {analysis} --format json", names.join(" "))).json();
        for (table, marking) in tables.iter().zip(marked["answers"].as_array().unwrap()) {
            let wanted = violations(analysis, table, solution, &flow, blocks);
            let found: Vec<_> = marking["violations"]
                .as_array()
                .unwrap()
                .iter()
                .map(|cell| (cell["label"].as_u64().unwrap(), cell["side"].as_str().unwrap().to_string()))
                .collect();
            assert_eq!(
                (marking["verdict"].as_str().unwrap(), &found),
                (if wanted.is_empty() { "imprecise" } else { "wrong" }, &wanted),
                "seed {seed}"
            );
            verdicts.insert(marking["verdict"].to_string());
        }
    }
    assert_eq!(verdicts.len(), 2);
}

#[test]
fn no_student_in_a_folder_is_passed_over() {
    let desk = Desk::new(LOOP);
    for folder in ["class/a", "class/b"].iter() {
        std::fs::create_dir_all(desk.path().join(folder)).unwrap();
    }
    desk.run("solve p -a ae -o class/a/sheet.csv");
    desk.run("solve p --blank -o class/c.csv");
    holds(
        &desk.run("check p class -a ae --format json").json(),
        "answers/# 3 | answers/0/verdict correct | answers/1/verdict unreadable | answers/2/verdict incomplete",
    );
}
