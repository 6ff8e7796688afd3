//! Measures the figures of `docs/performance.md`. A word as argument runs only the groups that contain it.

mod bit_sets;
mod intervals;
mod workload;

use std::hint::black_box;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

use dfa_tui::{Program, Session};
use serde_json::Value;
use workload::Workload;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
type Options<'a> = &'a [(&'a str, &'a str)];

/// With this variable set, the benchmark runs as `dfa-tui` and then tells its peak memory.
const CHILD: &str = "DFA_TUI_BENCH_CHILD";
const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
const SHAPES: [(&str, usize); 2] = [("flat", 1), ("nested", 3)];
const COUNTER: &str = "i := 0; while i < n do i := i + 1; skip";

fn main() -> Outcome<ExitCode> {
    if std::env::var_os(CHILD).is_some() {
        let status = dfa_tui::main();
        let memory = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        eprintln!(
            "\n{}",
            memory.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or("NaN").trim_end_matches("kB")
        );
        return Ok(status);
    }
    let wanted = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let groups = [
        ("peers", against_peers as fn() -> Outcome),
        ("scaling", scaling),
        ("seeking", seeking),
        ("probability", probability),
    ];
    for (name, group) in groups.into_iter().filter(|(name, _)| name.contains(&wanted)) {
        println!("\n{name}");
        group()?;
    }
    Ok(ExitCode::SUCCESS)
}

fn milliseconds<T>(task: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    black_box(task());
    start.elapsed().as_secs_f64() * 1e3
}

fn percentile(mut samples: Vec<f64>, rank: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[(samples.len() - 1) * rank / 100]
}

fn solved(program: &Program, options: Options) -> Outcome<Session> {
    let mut session = Session::open(program, options)?;
    session.run("goto end")?;
    Ok(session)
}

/// The peers must solve the same problem, or their times mean nothing.
fn check_peers(workload: &Workload) -> Outcome {
    let (program, last) = (Program::parse("p", &workload.text)?, workload.blocks.len().to_string());
    let value = |options: Options, label: &str, side: &str| -> Outcome<Value> {
        Ok(serde_json::from_str::<Value>(&solved(&program, options)?.json())?["labels"][label][side].take())
    };
    let size = |analysis: &str, label: &str, side: &str| {
        value(&[("analysis", analysis), ("order", "rpo")], label, side).map(|set| set.as_array().map(Vec::len))
    };
    assert_eq!(size("rd", &last, "entry")?, Some(bit_sets::reaching_definitions(workload)));
    assert_eq!(size("lv", "1", "exit")?, Some(bit_sets::live_variables(workload)));
    // sparta joins once at a loop's head before it widens.
    let ours = value(&[("solver", "wto"), ("narrow", "none"), ("delay", "1")], &last, "entry")?;
    let equal =
        intervals::solve(workload).iter().enumerate().filter(|(x, theirs)| ours[format!("v{x}")] == **theirs).count();
    println!("  the peers agree on rd and lv, and on {equal} of {} intervals at the end", workload::VARIABLES);
    Ok(())
}

fn against_peers() -> Outcome {
    type Peer = fn(&Workload) -> usize;
    let contests: [(&str, Options, Peer); 3] = [
        ("interval", &[("solver", "wto"), ("narrow", "none")], |workload| intervals::solve(workload).len()),
        ("rd", &[("analysis", "rd"), ("order", "rpo")], bit_sets::reaching_definitions),
        ("lv", &[("analysis", "lv"), ("order", "rpo")], bit_sets::live_variables),
    ];
    for (shape, depth) in SHAPES {
        check_peers(&Workload::new(SIZES[0], depth))?;
        for statements in SIZES {
            let workload = Workload::new(statements, depth);
            let program = Program::parse("p", &workload.text)?;
            for (name, options, peer) in contests {
                let steps = solved(&program, options)?.step();
                let turn = |_| (milliseconds(|| solved(&program, options).is_ok()), milliseconds(|| peer(&workload)));
                let (ours, theirs): (Vec<f64>, Vec<f64>) = (0..(300_000 / statements).clamp(5, 51)).map(turn).unzip();
                let (ours, theirs) = (percentile(ours, 50), percentile(theirs, 50));
                println!(
                    "  {name:8} {shape:6} {statements:>6} statements {steps:>8} steps {ours:>8.2} ms, peer {theirs:>8.2} ms: {:.2}×",
                    ours / theirs
                );
            }
        }
    }
    Ok(())
}

/// The median milliseconds and MiB of a whole process, run in a folder with `source` as `p` and a trace `t` that
/// runs it to the end.
fn process(source: &str, arguments: &str) -> Outcome<(f64, f64)> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("p"), source)?;
    std::fs::write(folder.path().join("t"), "version: 1\nprogram: p\nscript: [goto end]")?;
    let (mut times, mut peaks) = (Vec::new(), Vec::new());
    for _ in 0..5 {
        let (mut command, start) = (Command::new(std::env::current_exe()?), Instant::now());
        let output = command
            .args(arguments.split(' '))
            .env(CHILD, "1")
            .current_dir(folder.path())
            .stdout(Stdio::null())
            .output()?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
        let report = String::from_utf8(output.stderr)?;
        assert!(output.status.success(), "{report}");
        peaks.push(report.lines().last().unwrap_or("").trim().parse::<f64>()? / 1024.0);
    }
    Ok((percentile(times, 50), percentile(peaks, 50)))
}

fn scaling() -> Outcome {
    for ((shape, depth), arguments) in
        SHAPES.into_iter().flat_map(|shape| [(shape, "replay t --headless"), (shape, "solve p --format json")])
    {
        let mut smaller: Option<(f64, f64)> = None;
        for statements in SIZES {
            let (time, memory) =
                process(&format!("// dfa: --solver wto\n{}", Workload::new(statements, depth).text), arguments)?;
            let growth = smaller
                .replace((time, memory))
                .map_or(String::new(), |less| format!(": {:.1}× and {:.1}×", time / less.0, memory / less.1));
            println!("  {arguments:21} {shape:6} {statements:>6} statements {time:>8.1} ms {memory:>6.1} MiB{growth}");
        }
    }
    let (time, memory) = process(&format!("// dfa: --widen none\n{COUNTER}"), "replay t --headless")?;
    println!("  a million steps of a diverging counter: {time:.0} ms, {memory:.1} MiB");
    Ok(())
}

fn seeking() -> Outcome {
    let [flat, nested] = SHAPES.map(|(_, depth)| Workload::new(10_000, depth).text);
    let runs: [(&str, &str, Options); 5] = [
        ("a million steps", COUNTER, &[("widen", "none")]),
        ("flat, wto", &flat, &[("solver", "wto")]),
        ("nested, wto", &nested, &[("solver", "wto")]),
        ("flat, defaults", &flat, &[]),
        ("flat, rd", &flat, &[("analysis", "rd"), ("order", "rpo")]),
    ];
    for (name, source, options) in runs {
        let open = || {
            Program::parse("p", source)
                .and_then(|program| Session::open(&program, options))
                .map(|mut session| session.screen(200, 60))
        };
        let first = percentile((0..9).map(|_| milliseconds(open)).collect(), 50);
        let (mut session, mut rng) = (solved(&Program::parse("p", source)?, options)?, fastrand::Rng::with_seed(1));
        let last = session.step();
        session.screen(200, 60);
        let seek =
            |_| milliseconds(|| session.run(&format!("goto {}", rng.usize(..=last))).map(|()| session.screen(200, 60)));
        let samples: Vec<f64> = (0..1000).map(seek).collect();
        let (median, tail) = (percentile(samples.clone(), 50), percentile(samples, 99));
        println!(
            "  {name:16} {last:>8} steps: first frame {first:>5.1} ms; seek and draw {median:.1} ms, 99th percentile {tail:.1} ms"
        );
    }
    Ok(())
}

fn probability() -> Outcome {
    let loops = [
        ("a counter", "i := 0; while i < 50000 do i := i + 1"),
        ("a fair random walk", "x := 25000; while 0 < x < 50000 do x := x + 2 * rand(0, 1) - 1"),
        ("a ring left by a die", "i := 0; while i < 0 or rand(1, 6) > 1 do i := (i + 1) % 50000"),
    ];
    for (name, source) in loops {
        let program = Program::parse("p", source)?;
        let time = percentile(
            (0..3).map(|_| milliseconds(|| solved(&program, &[("analysis", "prob")]).is_ok())).collect(),
            50,
        );
        let exact = solved(&program, &[("analysis", "prob")])?.json().contains("\"exact\":true");
        println!(
            "  {name:20} 100,000 label-state pairs: {time:.0} ms, {}",
            if exact { "in fractions" } else { "in decimals" }
        );
    }
    Ok(())
}
