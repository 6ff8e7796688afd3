//! Whole screens of each pane and view, on a small terminal and a large one.
//!
//! After a change that is meant, `INSTA_UPDATE=always cargo test screens` writes them anew.

use crate::support::open;

/// A name, a built-in program, its options, and commands separated by `;`.
const SCREENS: &[(&str, &str, &str, &str)] = &[
    ("start", "available", "", "goto 0"),
    ("sets", "available", "", "break label 4; step 5"),
    ("backward", "live", "", "step 2"),
    ("widening", "counter", "", "step 3"),
    ("narrowing", "counter", "", "goto end; previous change; previous change"),
    ("growing", "diverge", "", "goto 21"),
    ("signs", "signs", "", "goto end"),
    ("mop", "constants", "mop=on", "goto end"),
    ("round_robin", "reaching", "solver=round-robin", "step 7"),
    ("by_block", "picture", "", "step 8"),
    ("dead", "factorial", "nodes=blocks", "goto end"),
    ("wto", "nested", "solver=wto", "step 9"),
    ("call_strings", "recursive", "context=full", "goto 30"),
    ("probabilities", "retry", "", "step 3"),
    ("probable_liveness", "dice", "analysis=plv", "goto end"),
    ("chart", "counter", "", "goto end; show chart"),
    ("rounds", "counter", "solver=kleene", "goto end; show rounds"),
    ("lattice", "available", "", "goto end; show lattice"),
    ("result", "bounds", "", "goto end; show result"),
    ("equations", "live", "", "show equations"),
    ("transfer_function", "reaching", "", "select 4; show operator"),
    ("matrix", "dice", "", "goto end; show operator"),
    ("breakpoints", "counter", "", "break widen; break change 2; show breakpoints"),
    ("branches", "counter", "", "step 2; widen; show branches"),
    ("lcm", "partial", "analysis=anticipated", "goto end; pass lcm; step 1"),
    ("analyses", "counter", "", "show analyses"),
    ("options", "counter", "", "show options"),
    ("help", "counter", "", "help"),
    ("why_fact", "available", "", "goto end; why 4"),
    ("why_variable", "counter", "", "goto end; why 2 i"),
    ("compare", "counter", "", "step 2; set narrow none; compare"),
    ("points_to", "aliases", "", "goto end; select 4"),
    ("heap", "list", "", "goto end; select 7; show pointers"),
    ("aliases", "aliases", "", "select 6; show aliases"),
    ("andersen", "unify", "", "step 4"),
    ("steensgaard", "unify", "analysis=steensgaard", "step 6"),
    ("constraint_rounds", "unify", "", "goto end; show rounds"),
    ("compare_pointers", "unify", "", "set analysis steensgaard; compare"),
    ("functions", "functions", "", "goto end"),
    ("plot", "polygon", "", "goto 39"),
    ("plot_of_branches", "polygon", "", "set analysis interval; compare; show plot"),
    ("passes", "wasteful", "", "goto end; show passes"),
    ("edits", "wasteful", "", "goto end; pass fold,copy,dce; step 2"),
    ("hoisting", "invariant", "", "goto end; pass licm; step 3"),
    ("loops", "invariant", "", "show loops"),
    ("value_numbers", "wasteful", "", "pass lvn; next change"),
    ("ssa", "ssa", "", "pass ssa:pruned; step 32"),
    ("sccp", "wasteful", "", "pass sccp; step 4"),
    ("registers", "colouring", "", "goto end; pass registers:4; step 9"),
    ("compare_programs", "wasteful", "", "pass dce,fold; pass fold,dce; compare"),
    ("differences", "lockstep", "solver=round-robin", "goto 13; show matrix"),
];

#[test]
fn screens_look_as_they_did() {
    for (name, program, options, commands) in SCREENS {
        let source = std::fs::read_to_string(format!("programs/{program}.while")).unwrap();
        let mut session = open(&source, options);
        for command in commands.split(';') {
            session.run(command).unwrap_or_else(|error| panic!("{name}: {error}"));
        }
        let screens = format!("{}\n\n{}", session.screen(80, 24), session.screen(160, 45));
        insta::with_settings!({ snapshot_path => "../screens", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(*name, screens);
        });
    }
}
