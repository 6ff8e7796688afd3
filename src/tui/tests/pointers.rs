//! Key scripts for programs with pointers and functions.

use super::app;
use super::random::monkey;

#[test]
fn the_graph_marks_what_a_step_adds_and_removes_and_goes_back_with_it() {
    let mut app = app("p := &a; p := &b; skip; skip", "-a points-to");
    app.shows("", &["Nothing points anywhere."]);
    app.shows("l l", &["in A[3]", "✗▶[a]", "+▶[b]", "+ 1 new · ✗ 1 gone"]);
    app.shows("h", &["in A[2]", "[p]─+▶[a]"]);
    app.shows("G : =select_3 Enter", &["after label 3", "[p]──▶[b]"]);
}

#[test]
fn constraints_have_why_breakpoints_and_a_quiz() {
    app("unify", "").shows("", &["6 constraints", "Constraints", "every set is ∅"]);
    app("unify", "").shows("G j j j Enter", &["(p,b) is in the solution", "(q,b) is added by"]);
    app("p := &a; q := &b; p := q", "-a steensgaard")
        .shows("G Enter", &["step 3     + {(p,b), (q,a)}", "step 0     ∅"]);
    app("unify", "").shows(": =break_3:_has_(t,b) Enter c", &["step 9", "{+b}"]);
    app("unify", "").shows("l Q l y", &["Which pairs are added?"]);
    app("unify", "").shows("l Q l y =(q,b) Enter", &["score 2/2"]);
    app("unify", "").shows("Shift-Tab Enter", &["applied in source order"]);
    app("unify", "").shows("N", &["no basic blocks"]);
}

#[test]
fn pointer_analyses_are_compared_by_their_pairs() {
    let script = ": =set_analysis_steensgaard Enter d";
    app("unify", "").shows(script, &["18 steps, more precise", "only in 2   {(a,c), (q,a), (t,a)}"]);
    app("aliases", "").shows(script, &["18 steps, more precise at 8", "⊏"]);
}

#[test]
fn the_focus_leaves_a_pane_that_the_new_analysis_lacks() {
    app("aliases", "").shows("Tab : =set_analysis_lv Enter z", &["Array A"]);
    app("aliases", "").shows("Shift-Tab Shift-Tab : =set_analysis_andersen Enter z", &["Solution"]);
}

#[test]
fn a_function_is_chosen_from_the_options() {
    let mut app = app("functions", "");
    app.shows(&format!("G {} o {} Enter", "j ".repeat(20), "j ".repeat(19)), &["✓ none", "square"]);
    app.shows("j Enter", &["function square", "branch 2"]);
    app.shows(": =switch_1 Enter", &["Call strings"]);
}

#[test]
fn random_keys_never_panic() {
    let runs = [("aliases", ""), ("list", ""), ("unify", ""), ("list", "-a steensgaard"), ("functions", "-a andersen")];
    for (seed, (program, options)) in (0..).zip(runs) {
        monkey(&mut app(program, options), seed, 80);
    }
}

#[test]
fn inner_calls_are_labelled_within_their_statement_whose_text_is_written_once() {
    app("functions", "").shows("Tab Tab z", &["[d = [square(3)]⁵₆ + [square(4)]⁷₈]⁹;"]);
    app("while (i++ < 3) { skip; }", "").shows("Tab z", &["[[i++]¹ ² < 3]³"]);
}
