//! Marking and following worklist tables, logs, rounds, and kill and gen.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::generate::{PLAIN, RECURSIVE, RICH, source};
use crate::laws::seeds;
use crate::support::{BINARY, Desk, csv_rows as rows, csv_text as csv, holds};

const ANALYSES: [&str; 13] = [
    "ae",
    "interval",
    "lv",
    "rd",
    "cp",
    "vb",
    "sign-set",
    "octagon",
    "dom",
    "interval+congruence",
    "values",
    "slv",
    "polyhedra",
];
const SOLVERS: [&str; 11] = [
    "--order lifo",
    "--order fifo --context functional",
    "--order rpo --nodes blocks",
    "--order random --narrow plain --delay 1",
    "--order source --context none",
    "--solver nodes --order lifo",
    "--solver nodes --fill start --order fifo",
    "--book dragon",
    "--solver round-robin",
    "--solver kleene",
    "--solver wto",
];
const FORMATS: [&str; 6] = ["csv", "md", "json", "txt", "yaml", "tex"];
const GUIDE: &str = include_str!("../../docs/iterations.md");

fn answers(desk: &Desk, arguments: &str) -> Vec<Value> {
    desk.run(&format!("check p {arguments} --format json")).json()["answers"].as_array().unwrap().clone()
}

fn slips(answer: &Value) -> u64 {
    answer["cells"].as_u64().unwrap() - answer["right"].as_u64().unwrap()
}

#[test]
fn what_solve_writes_is_correct() {
    for seed in seeds(26) {
        let (at, source) = (seed as usize, source(seed, [RICH, RECURSIVE, PLAIN][seed as usize % 3]));
        let (desk, options) = (Desk::new(&source), format!("-a {} {}", ANALYSES[at % 13], SOLVERS[at % 11]));
        for (table, format) in [("--steps", FORMATS[at % 6]), ("--rounds", FORMATS[(at + 2) % 6])] {
            // Values that climb through recursion make a context each, and no table.
            if desk.run_within("60", &format!("solve p {options} {table} --max-steps 400 -o a.{format}")).status == 3 {
                continue;
            }
            let mut asked = vec![options.clone()];
            if let (Some((before, after)), "--steps") = (options.split_once("--order "), table) {
                asked.push(format!("{before}{}", after.split_once(' ').map_or("", |(_, rest)| rest)));
            }
            for options in asked {
                let answer = &answers(&desk, &format!("a.{format} {table} {options}"))[0];
                assert_eq!(answer["verdict"], "correct", "seed {seed}: {table} {options} {format}\n{source}\n{answer}");
                assert_eq!(slips(answer), 0);
            }
        }
    }
}

#[test]
fn the_tables_of_a_single_block_are_read_in_every_format() {
    for (source, options) in
        [("x := a + b", "-a ae"), ("B: x = 1; print x", "-a lv --book dragon"), ("x := 1", "-a cp")]
    {
        let desk = Desk::new(source);
        for table in ["", "--steps", "--rounds", "--killgen"].iter().take(if options == "-a cp" { 3 } else { 4 }) {
            let files = FORMATS.map(|format| format!("a.{format}"));
            for file in &files {
                desk.run(&format!("solve p {options} {table} -o {file}"));
            }
            for answer in answers(&desk, &format!("{} {options} {table}", files.join(" "))) {
                assert_eq!(answer["verdict"], "correct", "{source} {table}: {answer}");
            }
        }
    }
}

#[test]
fn repeating_rows_never_raises_the_share_of_right_ones() {
    for seed in seeds(11) {
        let at = seed as usize;
        let options = format!("-a {} {}", ["rd", "cp", "lv"][at % 3], SOLVERS[at % 11]);
        let desk = Desk::new(source(seed, PLAIN));
        let mut steps = rows(&desk.run(&format!("solve p {options} --steps --format csv")).out);
        steps.truncate(steps.len() / 2 + 1);
        for row in &mut steps {
            row.pop();
        }
        let mut padded = steps.clone();
        let mut idle = steps[steps.len() - 1].clone();
        idle[3].clear();
        padded.extend(vec![idle; 40]);
        let desk = desk.with("half.csv", csv(&steps)).with("padded.csv", csv(&padded));
        let marks = answers(&desk, &format!("half.csv padded.csv --steps {options}"));
        // The first repeat may be a step that was due.
        let [half, padded] = [0, 1].map(|index| marks[index]["right"].as_u64().unwrap());
        assert!(padded <= half + 1 || marks[1]["verdict"] == "correct", "seed {seed}: {options}\n{marks:?}");
    }
}

#[test]
fn one_changed_step_or_round_is_found_and_counted_once() {
    let mut found = 0;
    for seed in seeds(11) {
        let (at, source) = (seed as usize, source(seed, [RICH, PLAIN][seed as usize % 2]));
        let options = format!("-a {} {}", ["interval", "rd", "cp", "lv"][at % 4], SOLVERS[at % 11]);
        let (mut desk, mut random) = (Desk::new(&source), fastrand::Rng::with_seed(seed));
        // A set becomes empty, and a state unreachable.
        let nothing = if at % 2 == 0 { "bot" } else { "{}" };
        let is_informative = |text: &str| text.ends_with('}') && !text.ends_with("{}");

        let mut steps = rows(&desk.run(&format!("solve p {options} --steps --format csv")).out);
        if let Some(row) =
            random.choice((2..steps.len()).filter(|&row| is_informative(&steps[row][3])).collect::<Vec<_>>())
        {
            steps[row][3] = format!("{}:= {nothing}", steps[row][3].rsplit_once(":=").unwrap().0);
            desk = desk.with("steps.csv", csv(&steps));
            let answer = &answers(&desk, &format!("steps.csv --steps {options}"))[0];
            assert!(
                answer["first_wrong"] == row - 1 && slips(answer) == 1,
                "seed {seed}: {options}\n{source}\n{answer}"
            );
            found += 1;
        }

        let mut rounds = rows(&desk.run(&format!("solve p {options} --rounds --format csv")).out);
        let cells = (1..rounds.len()).flat_map(|row| (1..rounds[0].len()).map(move |column| (row, column)));
        if let Some((row, column)) =
            random.choice(cells.filter(|&(row, column)| is_informative(&rounds[row][column])).collect::<Vec<_>>())
        {
            rounds[row][column] = nothing.to_string();
            desk = desk.with("rounds.csv", csv(&rounds));
            let answer = &answers(&desk, &format!("rounds.csv --rounds {options}"))[0];
            assert!(
                answer["first_wrong"] == column && slips(answer) == 1,
                "seed {seed}: {options}\n{source}\n{answer}"
            );
            found += 1;
        }
    }
    assert!(found >= 15, "{found}");
}

#[test]
fn kill_and_gen_are_marked_set_by_set() {
    for seed in seeds(10) {
        let (at, source) = (seed as usize, source(seed, [RICH, RECURSIVE][seed as usize % 2]));
        let options = format!("-a {} {}", ["ae", "rd", "lv", "vb", "dom"][at % 5], ["", "--book dragon", ""][at % 3]);
        let (desk, format) = (Desk::new(&source), FORMATS[at % 6]);
        desk.run(&format!("show p killgen {options} -o k.{format}"));
        let mut table = rows(&desk.run(&format!("show p killgen {options} --format csv")).out);
        let changed = table[1..].iter_mut().flat_map(|row| &mut row[2..]).find(|set| *set != "{}");
        let is_changed = changed.map(|set| *set = "{}".to_string()).is_some();
        let marks = answers(&desk.with("slip.csv", csv(&table)), &format!("k.{format} slip.csv --killgen {options}"));
        assert_eq!(marks[0]["verdict"], "correct", "{options}\n{source}\n{}", marks[0]);
        assert_eq!(slips(&marks[1]), u64::from(is_changed), "{options}\n{source}\n{}", marks[1]);
    }
}

#[test]
fn a_blank_shows_the_blocks_and_can_be_filled_in() {
    let desk = Desk::new("[x := a + b]^1; while [x > 0]^2 do [a := a * 2]^3");
    let mut filled = Desk::new(desk.read("p"));
    for (table, solution) in [
        ("", "solve p"),
        ("--steps", "solve p --steps"),
        ("--rounds", "solve p --rounds"),
        ("--killgen", "solve p --killgen"),
    ] {
        for format in &FORMATS[..5] {
            desk.run(&format!("solve p -a ae --blank {table} -o b.{format}"));
            let blank = desk.read(&format!("b.{format}"));
            assert!(blank.contains("x := a + b") && blank.contains("u+v") && !blank.contains("a+b"), "{blank}");
        }
        for answer in answers(&desk, &format!("b.csv b.md b.json b.txt b.yaml -a ae {table}")) {
            assert_eq!(answer["verdict"], "incomplete", "{table} {answer}");
        }
        let (mut blank, solved) =
            (rows(&desk.read("b.csv")), rows(&desk.run(&format!("{solution} -a ae --format csv")).out));
        for (from, name) in solved[0].iter().enumerate() {
            let to = blank[0].iter().position(|other| other == name).unwrap();
            for (row, cells) in solved.iter().enumerate() {
                blank[row][to].clone_from(&cells[from]);
            }
        }
        filled = filled.with("f.csv", csv(&blank));
        holds(&answers(&filled, &format!("f.csv -a ae {table}"))[0], "verdict correct");
    }
    let lines =
        |options: &str| desk.run(&format!("solve p --blank --steps --format csv {options}")).out.lines().count();
    assert_eq!(lines("-a lv"), lines("--delay 5"));
}

fn fenced(language: &str) -> &'static str {
    GUIDE.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
}

#[test]
fn the_guides_solver_is_followed_and_its_bugs_are_found() {
    assert_eq!(fenced("python").lines().count(), 10);
    let folders = [Path::new(BINARY).parent().unwrap().to_path_buf()];
    let path =
        std::env::join_paths(folders.into_iter().chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())));
    let path = path.unwrap();
    let logged = |solver: &str| {
        let desk = Desk::new("[x := 1]^1; while [y > 0]^2 do ([y := y - z]^3; [z := x]^4)").with("solver.py", solver);
        let mut python = Command::new("python3");
        let output = python.args(["solver.py", "p"]).env("PATH", &path).current_dir(desk.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        desk.with("run.jsonl", output.stdout)
    };
    let picture = |desk: &Desk| desk.run("export p -a lv --follow run.jsonl --format cast").out;
    let right = logged(fenced("python"));
    holds(&answers(&right, "run.jsonl -a lv --steps")[0], "verdict correct");
    assert!(picture(&right).contains("follows run.jsonl"));

    let no_kill = logged(&fenced("python").replace(r#" - set(sets[str(a)]["kill"])"#, ""));
    holds(&answers(&no_kill, "run.jsonl -a lv --steps")[0], "verdict wrong");
    assert!(picture(&no_kill).contains("the equations give"));

    let lazy = logged(&fenced("python").replace("; W +=", " # ").replace(r#", "worklist": W"#, ""));
    holds(&answers(&lazy, "run.jsonl -a lv --steps")[0], "verdict incomplete");
    assert!(picture(&lazy).contains("still fails"));
}

#[cfg(unix)]
#[test]
fn a_followed_run_opens_at_its_slip_and_can_be_travelled() {
    let desk = Desk::new(fenced("")).with("steps.csv", fenced("csv").replace("A[3] := {a+b}", "A[3] := {}"));
    let mut terminal = crate::pty::Terminal::start(&desk, &["p", "-a", "ae", "--follow", "steps.csv"], &[]);
    terminal.press("", "step 2 · ✗ not allowed");
    terminal.press(":why 3 a+b\r", "the value that was written");
    terminal.press("q:goto 0\r", "step 0");
    terminal.press("c", "step 2 · ✗ not allowed");
    terminal.press(":save t.yaml\r", "a trace holds only");
    terminal.press(":set order fifo\r", "branch 2");
    terminal.press(":goto end\r", "fixpoint");
}

#[test]
fn a_slip_is_described_as_of_its_own_step() {
    let desk = Desk::new("i := 0; while i < 9 do i := i + 1; skip")
        .with("early.csv", "step,takes,change\n1,\"(2,3)\",\"A[3] := {i -> [0,0]}\"\n")
        .with("stray.csv", "step,takes,change\n1,\"(1,3)\",\n");
    let remarks = desk.run_within("200", "check p early.csv --steps").out;
    assert!(remarks.contains("(no state has reached this point so far)"), "{remarks}");
    let picture = desk.run("export p --follow stray.csv --step 1").out;
    let words: String = picture.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect();
    assert!(words.replace(char::is_whitespace, "").contains("noitemistaken"), "{words}");
}

#[test]
fn a_block_named_like_a_column_makes_no_heading() {
    let mut desk = Desk::new("entry: a = 1\nexit: b = a; goto label, round\nlabel: c = d + 1\nround: print c");
    for (analysis, format) in [("lv", "text"), ("cp", "text"), ("cp", "json")] {
        let options = format!("-a {analysis} --book dragon --rounds");
        let printed = desk.run(&format!("solve p {options} --steps --format {format}")).out;
        desk = desk.with("both.txt", printed);
        assert_eq!(answers(&desk, &format!("both.txt {options}"))[0]["verdict"], "correct", "{analysis}");
    }
}
