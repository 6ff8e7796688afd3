//! Clocks, medians, and our results as the peers can compare them.

use std::hint::black_box;
use std::time::Instant;

use dfa_tui::{Program, Session};

pub type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
pub type Options<'a> = &'a [(&'a str, &'a str)];

pub const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
/// How deep the loops are nested.
pub const SHAPES: [(&str, usize); 2] = [("flat", 1), ("nested", 3)];
pub const COUNTER: &str = "i := 0; while i < n do i := i + 1; skip";

pub fn is_wanted(name: &str) -> bool {
    let mut words = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    words.all(|word| name.split([' ', ',']).any(|own| own == word))
}

/// The milliseconds that a task takes, and its result.
pub fn timed<T>(task: impl FnOnce() -> T) -> (f64, T) {
    // The allocator tidies up freed blocks at the next large request, and no task should pay for those of another.
    drop(black_box(Vec::<u8>::with_capacity(32 << 10)));
    let start = Instant::now();
    let result = black_box(task());
    (start.elapsed().as_secs_f64() * 1e3, result)
}

pub fn percentile(mut samples: Vec<f64>, rank: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[(samples.len() - 1) * rank / 100]
}

pub fn median(samples: Vec<f64>) -> f64 {
    percentile(samples, 50)
}

pub fn solved(program: &Program, options: Options) -> Outcome<Session> {
    let mut session = Session::open(program, options)?;
    session.run("goto end")?;
    Ok(session)
}

/// Times the two in alternating turns and prints their medians. Returns the results of the last turn, to be checked.
pub fn contest<T>(
    name: &str,
    turns: usize,
    ours: impl Fn() -> Outcome<Session>,
    theirs: impl Fn() -> T,
) -> Outcome<(Session, T)> {
    let mut our_times = Vec::new();
    let mut their_times = Vec::new();
    loop {
        let (our_time, session) = timed(&ours);
        let (their_time, result) = timed(&theirs);
        our_times.push(our_time);
        their_times.push(their_time);
        let session = session?;
        if our_times.len() >= turns {
            let ours = median(our_times);
            let theirs = median(their_times);
            let steps = session.step();
            println!("{name:44} {steps:>8} steps {ours:>8.2} ms, peer {theirs:>8.2} ms: {:.3}×", ours / theirs);
            return Ok((session, result));
        }
    }
}

/// The JSON text of one side of each label, in order. The largest result is too big to parse as a tree.
pub fn sides<'a>(json: &'a str, side: &str) -> impl Iterator<Item = &'a str> {
    let key = format!("\"{side}\":");
    let mut rest = json.split_once("\"labels\":").map_or("", |(_, labels)| labels);
    std::iter::from_fn(move || {
        rest = rest.split_once(&key)?.1;
        let end = match rest.as_bytes()[0] {
            b'{' => rest.find('}')? + 1,
            b'[' => rest.find(']')? + 1,
            _ => "null".len(),
        };
        let value = &rest[..end];
        rest = &rest[end..];
        Some(value)
    })
}

/// The ends of `i64` stand for the infinities.
pub type Bounds = (i64, i64);
pub const TOP: Bounds = (i64::MIN, i64::MAX);

/// `{"v1":"[0,+inf]",…}` by variable; `None` for ⊥.
pub fn bounds(state: &str, variables: usize) -> Option<Vec<Bounds>> {
    let mut all = vec![TOP; variables];
    let mut words = state.strip_prefix('{')?.split('"').skip(1).step_by(2);
    while let (Some(name), Some(value)) = (words.next(), words.next()) {
        let (low, high) = value.trim_matches(['[', ']']).split_once(',')?;
        all[name[1..].parse::<usize>().ok()?] = (low.parse().unwrap_or(TOP.0), high.parse().unwrap_or(TOP.1));
    }
    Some(all)
}
