//! `generate`, and marking what it has handed out.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{Desk, holds, open, show, solve, state};

const STYLES: [&str; 3] = ["while", "goto", "blocks"];

#[track_caller]
fn generated(arguments: &str) -> String {
    let output = Desk::new("").run(&format!("generate {arguments}"));
    assert!(output.status == 0 && output.err.is_empty(), "{arguments}: {}", output.err);
    output.out
}

/// Never accept a change to this snapshot: courses keep only the seeds of their sheets.
#[test]
fn a_seed_gives_the_same_program_in_every_release() {
    let asked = [
        "rd --seed 1",
        "ae --seed 2 --style goto",
        "lv --seed 3 --style blocks --size 14",
        "interval --seed 4 --size 24",
        "cp",
        "points-to",
        "prob",
        "taint",
    ];
    let mut programs: Vec<String> = asked.iter().map(|arguments| generated(&format!("-a {arguments}"))).collect();
    let desk = Desk::new("Ada\n");
    desk.run("generate -a vb --seed 5 --students p -o class");
    programs.push(desk.read("class/handout/ada/ada.while"));
    assert_eq!(programs.join("\n"), include_str!("../released/4e06a99/generated.txt"));
}

/// The rounds of round-robin iteration before any narrowing.
fn ascent(source: &str) -> Vec<Value> {
    let solved = solve(source, "--solver round-robin --rounds");
    let rounds = solved["rounds"].as_array().unwrap().iter().filter(|round| round["phase"] == "ascending");
    rounds.map(|round| round["labels"].clone()).collect()
}

#[test]
fn a_program_has_its_size_and_is_worth_solving() {
    // No more seeds than these: at the smallest sizes, some other seed may warn of what its program lacks.
    for seed in 0..15_u64 {
        let (analysis, style) = (["rd", "ae", "lv", "interval", "cp"][seed as usize % 5], STYLES[seed as usize % 3]);
        let size = [8, 7, 11, 16][seed as usize % 4];
        let source = generated(&format!("-a {analysis} --seed {seed} --style {style} --size {size}"));
        assert_eq!(show(&source, "labels")["labels"].as_object().unwrap().len(), size, "{source}");
        let rounds = ascent(&source);
        assert_ne!(rounds[0], rounds[1], "{source}");
        let result = |options: &str| {
            let mut session = open(&source, options);
            session.run("goto end").unwrap();
            state(&mut session)["labels"].clone()
        };
        let labels = result("nodes=statements");
        if analysis == "interval" {
            assert_ne!(result("narrow=none"), result(""), "{source}");
        } else if analysis != "cp" {
            let (before, after) = if analysis == "lv" { ("exit", "entry") } else { ("entry", "exit") };
            let is_killed = |row: &Value| {
                row[before].as_array().unwrap().iter().any(|fact| !row[after].as_array().unwrap().contains(fact))
            };
            assert!(labels.as_object().unwrap().values().any(is_killed), "{source}");
        }
    }
}

#[test]
fn what_a_program_cannot_have_is_said() {
    let desk = Desk::new("");
    desk.run("generate -a dom").fails_with(0, "was found with a need for a second pass");
    generated("-a dom --style goto");
    desk.run("generate --size 3").fails_with(2, "6..=40");
    desk.run("generate --widen none --max-steps 1000 --seed 1 --size 12").fails_with(2, "no fixpoint");
    desk.run("generate -a cp --killgen").fails_with(2, "no kill and gen");
    for analysis in ["prob", "plv", "andersen", "steensgaard"] {
        desk.run(&format!("generate -a {analysis} --style blocks")).fails_with(2, "choose --style while or goto");
    }
}

#[test]
fn a_class_goes_from_roster_to_marks() {
    let roster = "First name;Last name;Email\nZoë;O'Neil;z@example.org\nAnn;;a@example.org\nAnn;Lee;l@example.org\n=Bo;Wu;b@example.org\n";
    for table in ["", "--steps", "--rounds --solver round-robin", "--killgen"] {
        let desk = Desk::new(roster);
        assert_eq!(desk.run(&format!("generate -a rd --seed 9 --students p -o class {table}")).status, 0);
        holds(&desk.run("check class class/solutions --format json").json(), "verdicts/correct 4");

        let sheets =
            ["zoe-o-neil", "ann", "ann-lee", "bo-wu"].map(|id| desk.read(&format!("class/handout/{id}/{id}.while")));
        let programs = BTreeSet::from_iter(sheets.iter().map(|sheet| sheet.split_once("dfa:").unwrap().1));
        assert_eq!(programs.len(), 4);
        let (own, blank) = (desk.read("class/solutions/ann-lee.csv"), desk.read("class/handout/ann/ann.csv"));
        let desk =
            desk.with("in/Ann Lee_17_file/answer.csv", &own).with("in/hw_ann.csv", blank).with("in/who.csv", &own);
        holds(
            &desk.run("check class in --format json").json(),
            "answers/0/student AnnLee | answers/0/verdict correct | answers/1/student Ann | answers/1/verdict incomplete
             answers/2/verdict unreadable | answers/3/student ZoëO'Neil | answers/3/right 0 | answers/# 5",
        );
        if table.is_empty() {
            assert_eq!(BTreeSet::from_iter(sheets.iter().map(|sheet| ascent(sheet).len())).len(), 1);
            desk.run("generate -a rd --students p -o class").fails_with(2, "exists already");
            let desk = desk.with("late", "Cy\nAnn\n");
            desk.run("generate -a rd --seed 9 --students late -o more");
            assert_eq!(desk.read("more/handout/ann/ann.while"), sheets[1]);
        }
    }
}

#[test]
fn a_bad_roster_leaves_no_folder() {
    for (roster, message) in
        [("Ann\nBo\nann\n", "line 3: `ann` is also in line 1"), ("\n", "has 0"), ("???\n", "cannot name a file")]
    {
        let desk = Desk::new(roster);
        desk.run("generate --students p -o class").fails_with(2, message);
        assert_eq!(desk.path().read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_file_goes_to_the_one_student_whom_its_name_fits() {
    let roster =
        "Student,ID,SIS Login ID\n    Points Possible,,\n\"Lovelace, Ada\",101,alove\nLee,102,lee7\nAnn Lee,103,alee
Ann Marie Wu,104,amw\nMax,105,max1\n\"Li, Wei\",106,wli1\n\"Li, Wei\",107,wli2\nJörg Müller,108,jm\n";
    let files = [
        ("lovelaceada_101_9001_hw3.csv", "Lovelace, Ada"),
        ("ada_lovelace.csv", "Lovelace, Ada"),
        ("lovelace.csv", "Lovelace, Ada"),
        ("Lee_Ann.csv", "Ann Lee"),
        ("alee.csv", "Ann Lee"),
        ("103.csv", "Ann Lee"),
        ("lee.csv", "Lee"),
        ("AnnMarieWu.csv", "Ann Marie Wu"),
        ("MaxHW3.csv", "Max"),
        ("liwei_107_9002_hw3.csv", "Li, Wei (wli2)"),
        ("ann.csv", ""),
        ("wei.csv", ""),
        ("max-and-lee.csv", ""),
        ("jorg-muller.pdf", "Jörg Müller"),
    ];
    let mut desk = Desk::new(roster);
    assert!(desk.run("generate -a lv --students p -o class").err.starts_with("8 sheets"));
    for (file, _) in files {
        desk = desk.with(&format!("in/{file}"), "label,entry,exit\n");
    }
    let marks = desk.run("check class in --format json").json();
    for (file, student) in files {
        let answer =
            marks["answers"].as_array().unwrap().iter().find(|answer| answer["file"] == format!("in/{file}")).unwrap();
        assert_eq!(answer["student"].as_str().unwrap_or(""), student, "{answer}");
        assert_eq!(answer["verdict"] == "unreadable", student.is_empty() || file.ends_with("pdf"), "{answer}");
    }
    for roster in ["Nachname;Vorname;Matrikelnummer\nMüller;Jörg;123\n", "OrgDefinedId,Username,End\n#123,#alove,#\n"]
    {
        assert!(Desk::new(roster).run("generate -a lv --students p -o class").err.starts_with("1 sheet "), "{roster}");
    }
}

#[test]
fn an_exercise_for_passes_gives_each_of_them_work() {
    for (seed, passes) in ["fold", "cse,copy", "dce --repeat", "sccp", "peel"].into_iter().enumerate() {
        let source = generated(&format!("-p {passes} --seed {seed} --size 10"));
        let list = passes.trim_end_matches(" --repeat");
        let done = Desk::new(&source).run(&format!("transform p -p {list} --format json")).json();
        let edits = |pass: &Value| pass["edits"].as_array().unwrap().len();
        let all = done["passes"].as_array().unwrap();
        assert!(all.iter().all(|pass| edits(pass) > 0) && all.iter().map(edits).sum::<usize>() >= 3, "{source}");
    }
}

#[test]
fn a_class_remembers_its_passes_and_its_solutions_are_correct() {
    let desk = Desk::new("Ada\nAlan\n");
    desk.run("generate -p dce --repeat --seed 1 --students p -o class");
    assert_ne!(desk.read("class/solutions/ada.while"), desk.read("class/solutions/alan.while"));
    holds(
        &desk.run("check class class/solutions --format json").json(),
        "answers/0/verdict correct | answers/1/verdict correct",
    );
    let idle = desk.read("class/handout/ada/ada.while");
    holds(
        &desk.with("ada.while", idle).run("check class ada.while --format json").json(),
        "answers/0/verdict imprecise",
    );
}
