//! The plot and the difference matrix, by keys.

use super::app;

#[test]
fn the_plot_names_the_operator_that_changed_the_region() {
    let mut app = app("polygon", "");
    app.shows("", &["x and y in A[3]", "⊥: not reached"]);
    app.shows(": =goto_30 Enter V", &["+ added by ⊔", "x + 2y ≤ 15", "was x + 2y ≤ 10"]);
    app.shows(": =goto_39 Enter", &["░ added by ∇", "unbounded", "▶", "▲"]);
    app.shows(": =goto_57 Enter", &["/ taken back by Δ", "x + y ≤ 21"]);
    app.shows("l", &["█ unchanged"]);
    app.shows("k k", &["⊤: any point"]);
}

#[test]
fn the_scale_is_the_same_at_every_step() {
    let mut app = app("polygon", "");
    // The columns of the ticks, and the numbers along both axes.
    let axes = |screen: String| -> Vec<String> {
        let rows = screen.lines().skip(2).take(16);
        rows.enumerate().map(|(row, line)| line.chars().take(if row < 14 { 5 } else { 56 }).collect()).collect()
    };
    let first = axes(app.keys("V"));
    assert!(first[14].contains('┬') && first[15].contains("10"), "{first:?}");
    for _ in 0..8 {
        assert_eq!(axes(app.keys("}")), first);
    }
}

#[test]
fn keys_and_a_command_choose_the_variables() {
    let mut app = app("lockstep", "");
    app.shows("G", &["i and j in A[4]"]);
    app.shows("Y", &["i and k in A[4]", "i + k = 10"]);
    app.shows("X", &["j and k in A[4]", "j + k = 10"]);
    app.shows(": =plot_k Enter", &["Plot k in A[4]"]);
    app.shows(": =plot Enter", &["i and j in A[4]"]);
    app.shows(": =plot_i_q Enter", &["unknown variable `q`"]);
    app.shows(": =plot_i_i Enter", &["`i` cannot be on both axes"]);
    app.shows(": =plot_i_j_k Enter", &["expected one or two variables, found 3"]);
}

#[test]
fn a_relation_through_a_third_variable_is_plotted() {
    let source = "y := rand(0, 9); z := rand(0, 2); x := 2 * y + z; skip";
    app(source, "analysis=polyhedra").shows("G j j j : =plot_x_y Enter V", &["x - 2y ≤ 2", "2y - x ≤ 0"]);
}

#[test]
fn two_branches_share_a_plot() {
    let script = ": =set_analysis_interval Enter d V";
    app("polygon", "").shows(script, &["where each branch ends", "+ only interval", "█ both", "polyhedra:"]);
}

#[test]
fn the_matrix_explains_the_entry_under_the_cursor() {
    let mut zone = app("lockstep", "analysis=zone solver=round-robin");
    zone.shows("D", &["A[4] is ⊥, which has no matrix"]);
    zone.shows(": =goto_13 Enter", &["i - 0   0 → ∞   no bound", "∞*"]);
    zone.shows("> >", &["k - 0   10   k ≤ 10"]);
    zone.shows("PageDown", &["k - i   10   k - i ≤ 10"]);
    app("lockstep", "").shows("G D > >", &["(-j) - (+i)   0   i + j ≥ 0"]);
    app("lockstep", "").shows("G D PageDown <", &["(+i) - (-i)   20   2i ≤ 20, so i ≤ 10"]);
}

#[test]
fn a_large_matrix_scrolls_to_its_cursor() {
    let source: String = (10..30).map(|number| format!("v{number} := {number}; ")).collect();
    let mut app = app(&(source + "while ? do skip od"), "analysis=octagon");
    app.shows("G D < <", &["row 1, column 1 of 40", "+v10"]);
    app.shows("PageDown <", &["row 1, column 40 of 40", "-v29"]);
}

#[test]
fn other_analyses_say_why_there_is_nothing_to_show() {
    app("counter", "").shows("D", &["Only zones and octagons keep a matrix"]);
    app("live", "").shows("V", &["no numbers to plot"]);
    app("live", "").shows("X", &["no numbers to plot"]);
}

#[test]
fn a_congruence_leaves_separate_points() {
    let source = "x := 1; while x < 12 do x := x + 4 od; skip";
    for (analysis, points) in [("congruence", 3..=9), ("interval+congruence", 4..=4)] {
        let screen = app(source, &format!("analysis={analysis}")).keys("G V");
        let bar = screen.lines().find(|line| line.contains('█')).unwrap();
        assert!(screen.contains("x ≡ 1 mod 4") && points.contains(&bar.matches('█').count()), "{screen}");
    }
}

#[test]
fn sampled_states_are_dots() {
    let mut app = app("lockstep", "analysis=interval");
    let screen = app.keys("G S V");
    let dots = screen.lines().skip(2).take(15).map(|line| line.chars().take(56).filter(|&c| c == '●').count());
    assert!(screen.contains("● 11 states") && dots.sum::<usize>() == 11, "{screen}");
}
