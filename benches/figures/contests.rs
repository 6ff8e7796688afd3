//! Our solver beside its peers. Each contest checks the results of its last timed turn at every label.

use dfa_tui::Program;

use crate::measure::{Options, Outcome, SHAPES, SIZES, bounds, contest, is_wanted, sides, solved};
use crate::workload::Workload;
use crate::{bit_sets, intervals, octagons};

/// sparta does not narrow, never restarts a loop, and joins once before it widens.
const LIKE_SPARTA: Options = &[("solver", "wto"), ("inner", "resume"), ("delay", "1"), ("narrow", "none")];

fn turns(statements: usize) -> usize {
    (300_000 / statements).clamp(5, 51)
}

/// Runs `row` on each wanted shape and size.
fn each_workload(
    name: &str,
    sizes: &[usize],
    variables: usize,
    mut row: impl FnMut(&str, &Workload, &Program) -> Outcome,
) -> Outcome {
    for (shape, depth) in SHAPES {
        for &statements in sizes {
            let name = format!("{name} {shape} {statements}");
            if is_wanted(&name) {
                let workload = Workload::new(statements, depth, variables);
                row(&name, &workload, &Program::parse("p", &workload.text)?)?;
            }
        }
    }
    Ok(())
}

pub fn intervals() -> Outcome {
    for (variables, peers) in
        [(10, intervals::peers::<10>()), (50, intervals::peers::<50>()), (500, intervals::peers::<500>())]
    {
        each_workload(&format!("intervals {variables}v"), &SIZES, variables, |name, workload, program| {
            let flow = intervals::Flow::new(workload);
            let blocks = workload.blocks.len();
            let (environment, peer) = intervals::fastest(&peers, workload);
            let name = format!("{name} ({environment})");
            let (mut ours, theirs) = contest(&name, turns(blocks), || solved(program, LIKE_SPARTA), || peer(&flow))?;
            let json = ours.json();
            let entries: Vec<&str> = sides(&json, "entry").collect();
            assert_eq!(entries.len(), blocks);
            let entry = |node: usize| bounds(entries[node], variables);
            for node in 0..blocks {
                // sparta ends a loop by putting the right side of its head's equation there, and passes that on to nothing.
                let ours = if flow.is_head(node) { flow.right_side(node, entry) } else { entry(node) };
                assert_eq!(ours, theirs(node), "{name}: label {}", node + 1);
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub fn bit_vectors() -> Outcome {
    type Peer = fn(&Workload) -> bit_sets::Sets;
    let peers: [(&str, &str, Peer); 2] =
        [("rd", "entry", bit_sets::reaching_definitions), ("lv", "exit", bit_sets::live_variables)];
    for (analysis, side, peer) in peers {
        each_workload(&format!("bit-sets {analysis}"), &SIZES, 50, |name, workload, program| {
            let options = [("analysis", analysis), ("order", "rpo")];
            let blocks = workload.blocks.len();
            let (mut ours, theirs) = contest(name, turns(blocks), || solved(program, &options), || peer(workload))?;
            let json = ours.json();
            let sets: Vec<Vec<usize>> = sides(&json, side).map(|set| bit_sets::bits_of(set, blocks)).collect();
            assert_eq!(sets.len(), blocks);
            for (node, set) in sets.iter().enumerate() {
                assert_eq!(*set, theirs.members(node), "{name}: label {}", node + 1);
            }
            Ok(())
        })?;
    }
    Ok(())
}

pub fn own_analyses() -> Outcome {
    for analysis in ["lv", "cp"] {
        let file = format!("{}/tests/analyses/{analysis}.dfa", env!("CARGO_MANIFEST_DIR"));
        each_workload(&format!("own {analysis}"), &SIZES[1..2], 50, |name, _, program| {
            let run = |analysis: &str| solved(program, &[("analysis", analysis), ("order", "rpo")]);
            let (mut own, built_in) = contest(name, 21, || run(&file), || run(analysis))?;
            let own = own.json();
            let built_in = built_in?.json();
            assert!(["entry", "exit"].iter().all(|side| sides(&own, side).eq(sides(&built_in, side))), "{name}");
            Ok(())
        })?;
    }
    Ok(())
}

pub fn octagons() -> Outcome {
    each_workload("octagons 50v", &SIZES[..1], 50, |name, workload, program| {
        let options = [("analysis", "octagon"), ("solver", "wto"), ("inner", "resume"), ("narrow", "none")];
        let (mut ours, theirs) = contest(name, 3, || solved(program, &options), || octagons::solve(workload))?;
        let json: serde_json::Value = serde_json::from_str(&ours.json())?;
        for (node, theirs) in theirs.iter().enumerate() {
            let row = &json["labels"][(node + 1).to_string()];
            let relations =
                row["relations"]["entry"].as_array().into_iter().flatten().filter_map(|relation| relation.as_str());
            let ours = bounds(&row["entry"].to_string(), workload.variables)
                .and_then(|all| octagons::from_printed(&all, relations));
            assert!(ours == *theirs, "{name}: label {}", node + 1);
        }
        Ok(())
    })
}
