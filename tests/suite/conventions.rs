//! The options on which courses differ, each with the features round it.

use crate::support::{Desk, holds, open, result, solve};

const PICTURE: &str =
    "B1: u = a + b; v = 0\nB2: v = v + u; w = a + b\n goto B3, B4\nB3: a = w; u = 1\nB4: u = u - 1\n goto B2, exit\n";

#[test]
fn the_dragon_book_has_its_own_notation_but_the_same_json() {
    let desk = Desk::new(PICTURE);
    let table = desk.run("solve p -a rd --book dragon --format csv").out;
    assert!(table.starts_with("label,IN,OUT\nB1,{},\"{d1, d2}\""), "{table}");
    assert!(desk.run("show p equations -a rd --book dragon").out.contains("OUT[B1] ∪ OUT[B4]"));
    holds(&solve(PICTURE, "-a rd --nodes statements --book dragon"), "1/exit [(u,1)]");
    holds(&solve(PICTURE, "-a rd --start unknown --book dragon"), "blocks/B1/entry [(a,?),(b,?),(u,?),(v,?),(w,?)]");
}

#[test]
fn what_is_solved_by_block_is_marked_by_block() {
    let desk = Desk::new(PICTURE);
    for analysis in ["rd", "lv", "ae", "cp", "interval", "dom"] {
        for answer in ["a.csv", "a.json"] {
            desk.run(&format!("solve p -a {analysis} --book dragon -o {answer}"));
            holds(
                &desk.run(&format!("check p {answer} -a {analysis} --book dragon --format json")).json(),
                "answers/0/verdict correct",
            );
        }
    }
    let blank = desk.run("solve p --nodes blocks --blank --format csv").out;
    let starts: Vec<&str> = blank.lines().map(|line| &line[..5]).collect();
    assert_eq!(starts, ["label", "B1,,,", "B2,,,", "B3,,,", "B4,,,"]);
}

#[test]
fn marking_names_the_convention_that_an_answer_follows() {
    let desk = Desk::new("skip; if z = 2 then y := z else y := 2; if d != 0 and y / d > 1 then print y");
    for (analysis, convention) in
        [("rd", "--start undefined"), ("cp", "--tests filter"), ("lv", "--nodes blocks"), ("interval", "--start zero")]
    {
        desk.run(&format!("solve p -a {analysis} {convention} -o a.csv"));
        let marks = desk.run(&format!("check p a.csv -a {analysis}"));
        assert!(marks.status == 1 && marks.out.contains(&format!("is correct with {convention}")), "{}", marks.out);
    }
}

#[test]
fn a_skipped_operand_that_can_fail_is_named() {
    let source = "if d != 0 and n / d > 1 then skip";
    assert!(
        result(source, "analysis=vb")["notices"][0].as_str().unwrap().starts_with("`n / d > 1` at label 1 can fail")
    );
    holds(&result(source, "analysis=vb short-circuit=on"), "notices [] | 1/entry []");
}

#[test]
fn uninitialized_reads_are_found_under_every_start() {
    let source = "if ? then x := 1; print x + n";
    for (start, wanted) in [("unknown", "[(3,x)]"), ("undefined", "[(3,x)]"), ("zero", "[]")] {
        holds(
            &result(source, &format!("analysis=rd input=n=1 start={start}")),
            &format!("conclusions/uninitialized {wanted}"),
        );
    }
}

#[test]
fn blocks_are_named_by_procedure_and_split_at_calls() {
    let source = "proc f(val a, res r) is r := a; if a > 0 then r := 0 end; x := 1; call f(x, y); z := y";
    let json = result(source, "nodes=blocks");
    let names: Vec<_> = json["blocks"].as_object().unwrap().keys().collect();
    assert_eq!(names, ["f/B1", "f/B2", "f/B3", "B1", "B2"]);
    holds(&json, "blocks/B1/labels [6,7] | end/z [0,0] | contexts [,7]");
}

#[test]
fn commands_take_a_block_or_a_label_at_either_level() {
    let mut session = open(PICTURE, "analysis=rd solver=nodes order=fifo");
    for command in
        ["break change B3", "set nodes blocks", "pick B2", "break 7", "continue", "goto end", "compare 1", "why B4 d3"]
    {
        session.run(command).unwrap();
    }
    assert!(session.screen(120, 30).contains("`v := v + u` at label 3 in B2"));
    holds(&result(PICTURE, "widen=B2"), "status fixpoint | notices []");
}

#[test]
fn probabilities_follow_jumps_and_say_what_they_cannot_do() {
    let source = "x := 0\nA: goto B, C, exit\nB: x := 1; goto A\nC: if x = 1 goto exit\nskip";
    let json = result(source, "analysis=prob");
    holds(&json, "end {x=0:2/3,x=1:1/3} | branches/4 1/3");
    assert!(json["notices"][0].as_str().unwrap().contains("equally likely"));
    holds(&result("L: x := 1; goto L", "analysis=prob"), "diverges 1");
    holds(&result("if x = 0 then skip", "analysis=prob start=zero"), "branches/1 1");
    Desk::new(source).run("solve p -a prob --nodes blocks").fails_with(2, "add --nodes statements");
}

#[test]
fn a_variable_named_on_is_not_taken_for_a_switch() {
    let desk = Desk::new("on := 1").with("a.csv", "label,entry,exit\n1,{},{on}\n");
    let marks = desk.run_within("200", "check p a.csv -a lv --live on").out;
    assert!(marks.contains("--live on"), "{marks}");
}
