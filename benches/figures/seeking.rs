//! Going to a random step and drawing it.

use dfa_tui::{Program, Session};

use crate::measure::{COUNTER, Options, Outcome, SHAPES, is_wanted, median, percentile, solved, timed};
use crate::workload::{self, Workload};

pub fn seeking() -> Outcome {
    let [flat, nested] = SHAPES.map(|(_, depth)| Workload::new(10_000, depth, 50).text);
    let runs: [(&str, &str, Options); 6] = [
        ("seek counter", COUNTER, &[("widen", "none")]),
        ("seek flat, wto", &flat, &[("solver", "wto")]),
        ("seek nested, wto", &nested, &[("solver", "wto")]),
        ("seek flat, defaults", &flat, &[]),
        ("seek flat, rd", &flat, &[("analysis", "rd"), ("order", "rpo")]),
        ("seek goto, defaults", &workload::irreducible(10_000), &[]),
    ];
    for (name, source, options) in runs.into_iter().filter(|(name, ..)| is_wanted(name)) {
        let open = || {
            Program::parse("p", source)
                .and_then(|program| Session::open(&program, options))
                .map(|mut session| (session.screen(200, 60), session))
        };
        let first = median((0..9).map(|_| timed(open).0).collect());
        let mut session = solved(&Program::parse("p", source)?, options)?;
        let mut rng = fastrand::Rng::with_seed(1);
        let last = session.step();
        let mut samples = Vec::new();
        session.screen(200, 60);
        for _ in 0..1000 {
            let step = rng.usize(..=last);
            let (time, screen) = timed(|| session.run(&format!("goto {step}")).map(|()| session.screen(200, 60)));
            assert!(screen?.replace(',', "").contains(&format!("step {step}")));
            samples.push(time);
        }
        let middle = median(samples.clone());
        let tail = percentile(samples, 99);
        println!(
            "{name:44} {last:>8} steps: first frame {first:.0} ms; median {middle:.1} ms, 99th percentile {tail:.1} ms"
        );
    }
    Ok(())
}
