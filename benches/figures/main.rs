//! Measures the figures of `docs/performance.md`. Words as arguments run only the rows whose names have them all.

mod bit_sets;
mod contests;
mod intervals;
mod measure;
mod octagons;
mod processes;
mod seeking;
mod workload;

use std::process::ExitCode;

use measure::{Outcome, is_wanted, median, solved, timed};

fn main() -> Outcome<ExitCode> {
    if std::env::var_os(processes::CHILD).is_some() {
        return Ok(processes::run_as_child());
    }
    contests::intervals()?;
    contests::bit_vectors()?;
    contests::own_analyses()?;
    contests::octagons()?;
    processes::printing()?;
    processes::growth()?;
    processes::passes()?;
    processes::history()?;
    processes::extremes()?;
    processes::class()?;
    seeking::seeking()?;
    probability()?;
    Ok(ExitCode::SUCCESS)
}

fn probability() -> Outcome {
    let loops = [
        ("a counter", "i := 0; while i < 50000 do i := i + 1"),
        ("a fair random walk", "x := 25000; while 0 < x < 50000 do x := x + 2 * rand(0, 1) - 1"),
        ("a ring left by a die", "i := 0; while i < 0 or rand(1, 6) > 1 do i := (i + 1) % 50000"),
    ];
    for (name, source) in loops {
        let name = format!("probability of {name}");
        if !is_wanted(&name) {
            continue;
        }
        let program = dfa_tui::Program::parse("p", source)?;
        let mut times = Vec::new();
        let mut is_exact = false;
        for _ in 0..3 {
            let (time, session) = timed(|| solved(&program, &[("analysis", "prob")]));
            times.push(time);
            is_exact = session?.json().contains("\"exact\":true");
        }
        println!("{name:44} {:.0} ms, in {}", median(times), if is_exact { "fractions" } else { "decimals" });
    }
    Ok(())
}
