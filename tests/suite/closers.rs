//! An `end` does not say what it closes, yet an indented program is always read as it is laid out.

use fastrand::Rng;

use crate::language::graph;
use crate::laws::seeds;

/// Which statements an `end` closes. The others have one bare assignment as their body.
#[derive(Clone, Copy)]
struct Style {
    loops: bool,
    branches: bool,
}

/// A sequence, in the core form and indented.
fn sequence(rng: &mut Rng, style: Style, depth: usize) -> (String, String) {
    let (core, laid): (Vec<_>, Vec<_>) = (0..rng.u8(1..4)).map(|_| statement(rng, style, depth)).unzip();
    (core.join("; "), laid.join(";\n"))
}

fn statement(rng: &mut Rng, style: Style, depth: usize) -> (String, String) {
    let (margin, number) = ("  ".repeat(depth), rng.u8(..));
    let (is_loop, assignment) = (rng.bool(), format!("x := {number}"));
    let header = if is_loop { format!("while x < {number} do") } else { format!("if x < {number} then") };
    if depth == 3 || rng.bool() {
        return (assignment.clone(), format!("{margin}{assignment}"));
    }
    if !(if is_loop { style.loops } else { style.branches }) {
        let gap = if rng.bool() { " ".to_string() } else { format!("\n{margin}  ") };
        return (format!("{header} ({assignment})"), format!("{margin}{header}{gap}{assignment}"));
    }
    let (mut core, mut laid) = (String::new(), String::new());
    let arms = if is_loop { 1 } else { rng.usize(1..4) };
    for arm in 0..arms {
        let lead = match arm {
            0 => header.clone(),
            _ if arm + 1 == arms && rng.bool() => "else".to_string(),
            _ => format!("else if y < {arm} then"),
        };
        let body = sequence(rng, style, depth + 1);
        core += &format!("{lead} ({}) ", body.0);
        laid += &format!("{margin}{lead}\n{}\n", body.1);
    }
    (core, format!("{laid}{margin}end"))
}

#[test]
fn indentation_decides_what_an_end_closes() {
    for seed in seeds(45) {
        let style = Style { loops: seed % 3 != 0, branches: seed % 3 != 1 };
        let (core, laid) = sequence(&mut Rng::with_seed(seed), style, 0);
        assert_eq!(graph(&laid), graph(&core), "{laid}");
    }
}
