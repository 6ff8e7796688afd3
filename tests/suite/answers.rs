//! Marking.

use serde_json::{Value, json};

use crate::generate::{PLAIN, RECURSIVE, RICH, source};
use crate::language::encodings;
use crate::laws::seeds;
use crate::support::{Desk, csv_rows, csv_text, holds};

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
fn every_table_that_solve_prints_is_correct_and_one_changed_cell_costs_one() {
    let analyses = Desk::new("").run("analyses --format json").json();
    let names = analyses["analyses"].as_array().unwrap().iter().map(|analysis| analysis["name"].as_str().unwrap());
    for (seed, analysis) in seeds(32).zip(names.cycle()) {
        let (at, mut random) = (seed as usize, fastrand::Rng::with_seed(seed));
        let source = match analysis {
            "prob" | "plv" => include_str!("../../programs/dice.while").to_string(),
            "points-to" | "andersen" | "steensgaard" => include_str!("../../programs/aliases.while").to_string(),
            "anticipated" | "will-be-available" | "postponable" | "used" => source(seed, PLAIN),
            _ => source(seed, [RICH, RECURSIVE, PLAIN][at % 3]),
        };
        let is_whole = ["prob", "plv", "andersen", "steensgaard"].contains(&analysis);
        let options = format!(
            "-a {analysis} {}",
            if is_whole { "" } else { ["", "", "--book dragon", "--mop"][(at + at / 32) % 4] }
        );
        let desk = Desk::new(&source).with("all/.keep", "");
        for format in ["csv", "json", "md", "tex", "txt", "yaml"] {
            desk.run_within(["40", "70", "200"][at % 3], &format!("solve p {options} -o all/model.{format}"));
        }
        let mut rows = csv_rows(&desk.read("all/model.csv"));
        let cells: Vec<(usize, usize)> = (1..rows.len()).flat_map(|row| [(row, 1), (row, 2)]).collect();
        let (row, column) = cells[random.usize(..cells.len())];
        let same_scope = [row - 1, row + 1].into_iter().filter(|&near| near > 0 && near < rows.len());
        let others = same_scope.flat_map(|near| [&rows[near][1], &rows[near][2]]).map(String::as_str);
        let other = others
            .chain(["{}"])
            .find(|&other| other != rows[row][column] && other != "{}" || rows[row][column].len() > 3);
        let changed = other.filter(|&other| other != rows[row][column]).map(String::from);
        let is_changed = changed.map(|other| rows[row][column] = other).is_some();

        let marks =
            desk.with("slip.csv", csv_text(&rows)).run(&format!("check p all slip.csv {options} --format json")).json();
        let [models @ .., slip] = marks["answers"].as_array().unwrap().as_slice() else { panic!() };
        assert_eq!(models.len(), 6);
        for model in models {
            assert!(model["verdict"] == "correct" && model["right"] == model["cells"], "{options}\n{source}\n{model}");
        }
        // A more precise value may be a solution too.
        if is_changed && slip["verdict"] != "correct" {
            assert_eq!(slip["right"].as_u64().unwrap() + 1, slip["cells"], "{options}\n{source}\n{slip}");
        } else {
            assert!(!is_changed || !["ae", "rd", "lv", "vb", "dom"].contains(&analysis), "{options}\n{source}\n{slip}");
        }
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
    for seed in seeds(4) {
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

#[test]
fn what_is_no_answer_is_skipped_and_listed() {
    let desk = Desk::new(LOOP).with("in/scan.pdf", "%PDF").with("in/~$ada.xlsx", "").with("in/sheet.while", LOOP);
    desk.run("solve p -a ae -o in/ada.csv");
    for format in ["csv", "json", "md", "tex", "txt", "yaml", "csv"] {
        let output = desk.run(&format!("check p in -a ae -o in/marks.{format} --feedback in/feedback"));
        assert!(output.status == 0 && output.err.contains("skipped in/scan.pdf"), "{format} {}", output.err);
    }
    holds(&desk.run("check p in -a ae --format json").json(), "answers/# 1 | skipped/# 10");
    assert!(desk.read("in/marks.txt").starts_with("Marks for p · available expressions (--analysis ae)\n"));
    desk.run("check p in/feedback -a ae").fails_with(2, "there is no answer to mark");
}

#[test]
fn each_student_gets_feedback_and_names_stay_text() {
    let class = "student,label,entry,exit\n=cmd(),1,{},{}\n../Zoë,1,{a+b},{a+b}\n";
    let desk =
        Desk::new("x := a + b").with("class.csv", class).with("in/ann/a.csv", "1,{},{a+b}").with("in/bo/a.csv", "?");
    let marks = desk.run("check p class.csv in -a ae --feedback out --format csv").out;
    let rows = csv_rows(&marks);
    assert_eq!(rows[0], ["file", "verdict", "violations", "remarks", "right", "cells", "student"]);
    assert_eq!(rows[1][4..], ["1", "2", "'=cmd()"]);
    assert!(
        desk.read("out/zoe.txt").contains("wrong, 1 of 2 right") && desk.read("out/zoe.txt").contains("entry(1) = ∅")
    );
    assert!(
        desk.read("out/ann-a.txt").contains("correct") && desk.read("out/bo-a.txt").contains("expected the columns")
    );
    let desk = desk.with("in/cy.txt", "1,{},{}");
    desk.run("check p in/cy.txt -a ae --feedback in").fails_with(2, "would replace this input");
}

#[test]
fn other_notation_is_right_or_unreadable_but_never_wrong() {
    let two = "x := a + b; a := x";
    let cases = [
        (two, "-a ae", "IN[1] = {}\nOUT[1] = {a+b}\nIN[2] = OUT[1]\nOUT[2] = {}", "correct"),
        (two, "-a ae", "IN[1] = OUT[2]\nOUT[1] = {a+b}\nIN[2] = {a+b}\nOUT[2] = IN[1]", "unreadable"),
        (two, "-a ae", "l,entry,exit\n1,null,{a+b}\n2,{a+b},null", "correct"),
        (two, "-a ae", "label entry exit\n1 {} {a + b}\n2 {a + b} {}", "correct"),
        (two, "-a ae", "label  entry  exit\n1 {} {a + b}\n2 {a + b} {}", "correct"),
        (two, "-a ae", "1. entry: {} exit: {a+b}\n2. entry: {a+b} exit: {}", "correct"),
        (two, "-a ae", "label,in,out,in,out\n1,{},{a+b},{},{}\n2,{a+b},{},{},{}", "unreadable"),
        (two, "-a lv", "IN[1] = a,\n  b\nOUT[1] = {\n  x\n}\nIN[2] = x,\nOUT[2] = {}", "correct"),
        (two, "-a lv", "l,entry,exit\n1,a b,x\n2,whatever,{}", "unreadable"),
        (two, "-a lv", ",entry,,,exit,,\nlabel,a,b,x,a,b,x\n1,1,1,0,0,0,1\n2,0,0,1,0,0,0", "correct"),
        (two, "-a lv --killgen", "gen(1) = {a, b}\nkill(1) = {x}\ngen_2 = {x}\nkill[2] = {a}", "correct"),
        (two, "-a lv --killgen", "gen(1) = {a, b}\ngen(1) = {a}", "unreadable"),
        (two, "-a ae --book dragon --rounds", "Block,IN[B]1,OUT[B]1,IN[B]^2,OUT[B]^2\nB1,{},{},{},{}", "correct"),
        ("x := 1; x := 2", "-a ae --steps", "takes,change,W\n\"(1,2)\",none,{}", "correct"),
        ("if ? then x := 1", "-a rd", "1,{(x,?)},{(x,?)}\n2,{(x,?)},{(2,x)}", "correct"),
        ("while ? do x := 1", "-a rd", "1,{(x,{?,2})},{(x,{?,2})}\n2,{(x,{?,2})},{(x,2)}", "correct"),
    ];
    for (source, options, answer, verdict) in cases {
        let marking = mark(source, options, answer);
        assert_eq!(marking["verdict"], verdict, "{answer}\n{marking}");
    }
    let quoted = mark(two, "-a ae", "l,entry,exit\n1,{},{a+b} -> {}");
    assert!(quoted["messages"][0].as_str().unwrap().contains("`{a+b} -> {}`"), "{quoted}");
}

#[test]
fn no_row_of_a_class_is_passed_over() {
    let class = "First name,Last name,entry(1),exit(1)\nAda,L,{},{a+b}\n,,{},{}\nAda,B,{},{a+b}\n";
    holds(
        &Desk::new("x := a + b").with("a", class).run("check p a -a ae --format json").json(),
        "answers/# 3 | verdicts/correct 2 | answers/1/student (nonameinline3) | answers/2/student AdaB",
    );
}
