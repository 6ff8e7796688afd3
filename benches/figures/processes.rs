//! Whole runs of the command: their time, and their peak memory.

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use crate::measure::{COUNTER, Outcome, SHAPES, SIZES, is_wanted, median, timed};
use crate::workload::{self, Workload};

/// With this variable set, the benchmark runs as `dfa-tui` and then tells its peak memory.
pub const CHILD: &str = "DFA_TUI_BENCH_CHILD";

/// Runs `p` to its end, and prints nothing but one line.
const QUIET: &str = "replay t --headless";

pub fn run_as_child() -> ExitCode {
    let status = dfa_tui::main();
    let memory = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    eprintln!(
        "\n{}",
        memory.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("NaN").trim_end_matches("kB")
    );
    status
}

#[derive(Clone, Copy)]
struct Cost {
    milliseconds: f64,
    mebibytes: f64,
}

fn once(folder: &Path, arguments: &str, status: i32) -> Outcome<Cost> {
    once_into(folder, arguments, status, Stdio::null())
}

fn once_into(folder: &Path, arguments: &str, status: i32, out: Stdio) -> Outcome<Cost> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(arguments.split(' ')).env(CHILD, "1").env_remove("COLUMNS").current_dir(folder).stdout(out);
    let (milliseconds, output) = timed(|| command.output());
    let output = output?;
    let report = String::from_utf8(output.stderr)?;
    assert_eq!(output.status.code(), Some(status), "{report}");
    Ok(Cost { milliseconds, mebibytes: report.lines().last().unwrap_or("").trim().parse::<f64>()? / 1024.0 })
}

/// The medians of alternating turns, with `source` as `p`. The trace `t` expects the run to end with `status`.
fn costs<const N: usize>(source: &str, status: &str, commands: [&str; N]) -> Outcome<[Cost; N]> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("p"), source)?;
    std::fs::write(
        folder.path().join("t"),
        format!("version: 1\nprogram: p\nscript: [goto end, expect: {{status: {status}}}]"),
    )?;
    let mut all = [(); N].map(|()| Vec::new());
    for _ in 0..if source.len() > 1_000_000 { 3 } else { 7 } {
        for (costs, arguments) in all.iter_mut().zip(commands) {
            costs.push(once(folder.path(), arguments, 0)?);
        }
    }
    Ok(all.map(|costs| Cost {
        milliseconds: median(costs.iter().map(|cost| cost.milliseconds).collect()),
        mebibytes: median(costs.iter().map(|cost| cost.mebibytes).collect()),
    }))
}

/// Prints a row, with how many times longer it took than the one before.
fn print(name: &str, cost: Cost, smaller: &mut Option<Cost>, rest: &str) {
    let growth = smaller
        .replace(cost)
        .map_or(String::new(), |less| format!("{:.1}× the last", cost.milliseconds / less.milliseconds));
    println!("{name:44} {:>8.1} ms {:>6.1} MiB {growth:>15}{rest}", cost.milliseconds, cost.mebibytes);
}

pub fn printing() -> Outcome {
    for (shape, depth) in SHAPES {
        let mut smaller = None;
        for statements in SIZES {
            let name = format!("text {shape} {statements}");
            if is_wanted(&name) {
                let source = format!("// dfa: --solver wto\n{}", Workload::new(statements, depth, 50).text);
                let [text, quiet] = costs(&source, "fixpoint", ["solve p", QUIET])?;
                let time = text.milliseconds / quiet.milliseconds;
                let memory = text.mebibytes / quiet.mebibytes;
                print(
                    &name,
                    text,
                    &mut smaller,
                    &format!("; {time:.2}× the time and {memory:.2}× the memory of a quiet run"),
                );
            }
        }
    }
    Ok(())
}

pub fn growth() -> Outcome {
    let kinds = [
        ("calls", workload::calls as fn(usize) -> String, "last:2"),
        ("shared", workload::calls, "last:1"),
        ("irreducible", workload::irreducible, "last:1"),
    ];
    for (kind, write, context) in kinds {
        for options in ["wto", "worklist --order rpo"] {
            let mut smaller = None;
            for statements in SIZES {
                let name = format!("growth {kind} {options} {statements}");
                if is_wanted(&name) {
                    let [cost] = costs(
                        &format!("// dfa: --context {context} --solver {options}\n{}", write(statements)),
                        "fixpoint",
                        [QUIET],
                    )?;
                    print(&name, cost, &mut smaller, "");
                }
            }
        }
    }
    Ok(())
}

/// `run --after` each pass. Each timed run must print what the program does without it.
pub fn passes() -> Outcome {
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    let run = |after: &str| -> Outcome<(Cost, serde_json::Value)> {
        let out = std::fs::File::create(folder.join("run"))?.into();
        let cost = once_into(folder, &format!("run p --after {after} --input n=3 --format json"), 0, out)?;
        let mut run: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.join("run"))?)?;
        assert_eq!(run["status"], "ended");
        Ok((cost, run["output"].take()))
    };
    for (shape, is_named_afresh) in [("few", false), ("many", true)] {
        for pass in [
            "fold",
            "fold:interval",
            "copy",
            "cse",
            "dce",
            "dce:slv",
            "lcm",
            "lvn",
            "tac",
            "peel",
            "ssa",
            "ssa:pruned,unssa",
            "ssa:pruned,sccp",
            "coalesce",
            "licm",
            "strength",
            "registers:4",
            "all",
        ] {
            let mut smaller = None;
            for statements in SIZES {
                let name = format!("passes {pass} {shape} {statements}");
                if !is_wanted(&name) {
                    continue;
                }
                std::fs::write(folder.join("p"), workload::wasteful(statements, is_named_afresh))?;
                let (_, wanted) = run("none")?;
                let mut costs = Vec::new();
                for _ in 0..3 {
                    let (cost, output) = run(pass)?;
                    assert_eq!(output, wanted, "{name}");
                    costs.push(cost);
                }
                costs.sort_by(|a, b| a.milliseconds.total_cmp(&b.milliseconds));
                print(&name, costs[1], &mut smaller, "");
            }
        }
    }
    Ok(())
}

pub fn history() -> Outcome {
    if is_wanted("a million steps") {
        let [cost] = costs(&format!("// dfa: --widen none\n{COUNTER}"), "limit", [QUIET])?;
        print("a million steps", cost, &mut None, "");
    }
    Ok(())
}

/// Small inputs that ask for much work. Those that end with status 2 are refused.
pub fn extremes() -> Outcome {
    let rows = [
        ("aliases of 240 pointers", workload::aliases(240), "show p aliases", 0),
        ("aliases of 1000 pointers", workload::aliases(1000), "show p aliases", 2),
        ("andersen 1000", workload::copies(1000), "solve p -a andersen", 0),
        ("steensgaard 1000", workload::copies(1000), "solve p -a steensgaard", 0),
        ("steensgaard 3000", workload::copies(3000), "solve p -a steensgaard", 0),
        ("rounds as text", COUNTER.to_string(), "solve p --widen none --rounds", 3),
        ("rounds as csv", COUNTER.to_string(), "solve p --widen none --rounds --format csv", 3),
        ("assertions, polyhedra", workload::assertions(), "solve p -a polyhedra", 0),
        ("assertions, product", workload::assertions(), "solve p -a polyhedra+congruence", 0),
        ("200 counters", workload::counters(200), "solve p -a octagon", 0),
        ("300 counters", workload::counters(300), "solve p -a octagon", 2),
    ];
    let scratch = tempfile::tempdir()?;
    let folder = scratch.path();
    for (name, source, arguments, status) in rows {
        let name = format!("extreme {name}");
        if is_wanted(&name) {
            std::fs::write(folder.join("p"), source)?;
            print(&name, once(folder, arguments, status)?, &mut None, "");
        }
    }
    let name = "extreme wrong bound";
    if is_wanted(name) {
        once(folder, "solve fib -a polyhedra -o right.csv", 0)?;
        let wrong = std::fs::read_to_string(folder.join("right.csv"))?.replacen("u -> [0,", "u -> [1,", 1);
        std::fs::write(folder.join("wrong.csv"), wrong)?;
        print(name, once(folder, "check fib wrong.csv -a polyhedra", 1)?, &mut None, "");
    }
    Ok(())
}

/// Each student hands in another's solution, so that nearly every answer has slips to explain.
pub fn class() -> Outcome {
    for analysis in ["rd", "lv", "ae", "cp", "interval"] {
        let name = format!("class of 300, {analysis}");
        if !is_wanted(&name) {
            continue;
        }
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        std::fs::write(folder.join("roster"), (0..300).map(|student| format!("s{student}\n")).collect::<String>())?;
        let generated = once(folder, &format!("generate -a {analysis} --students roster -o class"), 0)?;
        once(folder, "check class class/solutions", 0)?;
        std::fs::create_dir(folder.join("in"))?;
        for student in 0..300 {
            let solution = format!("class/solutions/s{}.csv", (student + 1) % 300);
            std::fs::copy(folder.join(solution), folder.join(format!("in/s{student}.csv")))?;
        }
        let marked = once(folder, "check class in -o marks.csv --feedback feedback", 1)?;
        println!("{name:44} generated in {:.0} ms, marked in {:.0} ms", generated.milliseconds, marked.milliseconds);
    }
    Ok(())
}
