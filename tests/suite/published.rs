//! Values from the textbook and the slides, and faults that other analysers have shipped.

use crate::support::{Desk, holds, show, solve};

const HAGE_AVAILABLE: &str =
    "[x := (a + b) * x]^1; [y := a * b]^2; while [a * b > a + b]^3 do ([a := a + 1]^4; [x := a + b]^5)";
const AVAILABLE: &str = include_str!("../../programs/available.while");
const LIVE: &str = include_str!("../../programs/live.while");
const BOUNDS: &str = include_str!("../../programs/bounds.while");
const DIVERGE: &str = include_str!("../../programs/diverge.while");
const RECURSIVE: &str = include_str!("../../programs/recursive.while");
const FIB: &str = include_str!("../../programs/fib.while");
const WRAPPER: &str = include_str!("../../programs/wrapper.while");

#[test]
fn flow_follows_the_text_whatever_the_labels() {
    let source = "[v := 1]^3; [u := 1]^2; if [n <= 2]^1 then [skip]^4 else while [n > 2]^8 do ([t := u]^5; [u := v]^6; [v := u + t]^7);";
    holds(&show(source, "flow"), "init 3 | final [4,8] | flow [[3,2],[2,1],[1,4],[1,8],[8,5],[5,6],[6,7],[7,8]]");
    holds(&show(FIB, "flow"), "init 9 | final [10] | interflow [[4,1,8,5],[6,1,8,7],[9,1,8,10]]");
}

#[test]
fn hages_available_expressions() {
    holds(
        &show(HAGE_AVAILABLE, "killgen -a ae"),
        "1 {kill:[(a+b)*x],gen:[a+b]} | 3 {kill:[],gen:[a*b,a+b]} | 4 {kill:[(a+b)*x,a*b,a+1,a+b],gen:[]}",
    );
    holds(
        &solve(HAGE_AVAILABLE, "-a ae"),
        "1 {entry:[],exit:[a+b]}
         2 {entry:[a+b],exit:[a*b,a+b]}
         3 {entry:[a+b],exit:[a*b,a+b]}
         4 {entry:[a*b,a+b],exit:[]}
         5 {entry:[],exit:[a+b]}",
    );
    holds(
        &solve(HAGE_AVAILABLE, "-a ae --solver round-robin --rounds"),
        "rounds/# 3 | rounds/0/labels/3/entry [a*b,a+b] | rounds/0/labels/5/exit [a+b] | rounds/1/labels/3/entry [a+b]",
    );
    holds(&solve("z := x + y; while true do skip", "-a ae"), "2/entry [x+y]");
}

#[test]
fn the_textbooks_worklist_pop_by_pop() {
    holds(
        &solve(AVAILABLE, "--steps"),
        "steps 11
         trace/0 {step:1,phase:ascending,edge:[1,2],changed:true,worklist:[[2,3],[2,3],[3,4],[4,5],[5,3]],changes:[{label:2,value:[a+b]}]}
         trace/4 {step:5,phase:ascending,edge:[5,3],changed:true,worklist:[[3,4],[2,3],[3,4],[4,5],[5,3]],changes:[{label:3,value:[a+b]}]}
         trace/5/edge [3,4] | trace/5/changed true
         trace/6 {step:7,phase:ascending,edge:[4,5],changed:false,worklist:[[2,3],[3,4],[4,5],[5,3]],changes:[]}
         trace/10 {step:11,phase:ascending,edge:[5,3],changed:false,worklist:[],changes:[]}",
    );
}

#[test]
fn hages_live_variables() {
    holds(
        &solve(LIVE, ""),
        "1 {entry:[x],exit:[x]} | 2 {entry:[x],exit:[x,z]} | 5 {entry:[x,z],exit:[x,z]} | 6 {entry:[z],exit:[z]}",
    );
    holds(
        &solve(LIVE, "--solver round-robin --rounds"),
        "rounds/0/labels/5 {entry:[x],exit:[]} | rounds/0/labels/4 {entry:[x,z],exit:[x]} | rounds/1/labels/5 {entry:[x,z],exit:[x,z]}",
    );
    holds(&solve("while x > 1 do x := x - 1", "-a lv --live v"), "1 {entry:[v,x],exit:[v,x]}");
}

#[test]
fn the_textbooks_reaching_definitions_and_very_busy_expressions() {
    let factorial = "x := 5; y := 1; while x > 1 do (y := x * y; x := x - 1)";
    holds(
        &solve(factorial, "-a rd"),
        "1/entry [(x,?),(y,?)] | 3/entry [(x,1),(x,5),(y,2),(y,4)] | 5/exit [(x,5),(y,4)]",
    );
    holds(
        &solve(include_str!("../../programs/busy.while"), "--order fifo"),
        "1/entry [a-b,b-a] | 2/exit [a-b] | 5 {entry:[a-b],exit:[]}",
    );
}

#[test]
fn constants() {
    let power = "x := 8; y := 2; z := 1; while x > 0 do (z := z * y; x := x - 1);";
    holds(&solve(power, "-a cp"), "3/exit {x:8,y:2,z:1} | 4/entry {x:top,y:2,z:top}");
    holds(
        &solve("x := 9223372036854775807; y := x + 1; z := -7 / 2; w := -7 % 2", "-a cp"),
        "4/exit/y 9223372036854775808 | 4/exit/z -3 | 4/exit/w -1",
    );
    holds(
        &solve(include_str!("../../programs/constants.while"), "--mop"),
        "4/exit/y top | mop/exact true | mop/labels/4/exit/y 1",
    );
    holds(&solve("i := 0; while i < n do i := i + 1", "-a cp --mop"), "mop/exact false");
    holds(&solve("x := 0 * y; z := 1 / 0; skip", "-a cp"), "1/exit/x top | 3/entry null");
}

#[test]
fn seidls_memory() {
    holds(&solve("x := M[a + 1]; y := a * 2; M[b] := y", "-a ae"), "1/exit [M[a+1],a+1] | 3/exit [a*2,a+1]");
    holds(
        &solve("M[5] := 7; x := M[5]; M[y] := 1; z := M[5]", "-a cp"),
        "2/exit {x:7,y:top,z:top,M[5]:7} | 4/exit {x:7,y:top,z:top}",
    );
    holds(
        &solve("x := M[a]; y := x; x := b + 1", "-a values"),
        "2/exit [(M[a],x),(M[a],y)] | 3/exit [(M[a],y),(b+1,x)]",
    );
}

/// Compares `i` at labels 0 to 8 with each column of a table.
#[track_caller]
fn assert_rounds(options: &str, rounds: usize, columns: &[(usize, &str)]) {
    let json = solve(BOUNDS, &format!("--rounds {options}"));
    assert_eq!(json["rounds"].as_array().unwrap().len(), rounds);
    for (round, wanted) in columns {
        let column = (0..9).map(|label| {
            json["rounds"][round]["labels"][label.to_string()]["entry"]["i"].as_str().unwrap_or("⊥").replace("inf", "∞")
        });
        assert_eq!(
            format!("{}: {}", json["rounds"][round]["phase"].as_str().unwrap(), column.collect::<Vec<_>>().join(" ")),
            *wanted
        );
    }
}

#[test]
fn seidls_tables_round_by_round() {
    let first = (0, "ascending: [-∞,+∞] [0,0] [0,0] [0,0] [0,0] [0,0] [1,1] ⊥ ⊥");
    assert_rounds(
        "--widen none",
        44,
        &[first, (43, "ascending: [-∞,+∞] [0,42] [0,41] [0,41] [0,41] [0,41] [1,42] ⊥ [42,42]")],
    );
    let everywhere = [
        first,
        (1, "ascending: [-∞,+∞] [0,+∞] [0,+∞] [0,+∞] [0,+∞] [0,+∞] [1,+∞] [42,+∞] [42,+∞]"),
        (3, "narrowing: [-∞,+∞] [0,+∞] [0,41] [0,41] [0,41] [0,41] [1,42] ⊥ [42,+∞]"),
        (4, "narrowing: [-∞,+∞] [0,42] [0,41] [0,41] [0,41] [0,41] [1,42] ⊥ [42,42]"),
    ];
    assert_rounds("--widen all", 6, &everywhere);
    assert_rounds(
        "--widen 1 --narrow none",
        3,
        &[first, (1, "ascending: [-∞,+∞] [0,+∞] [0,41] [0,41] [0,41] [0,41] [1,42] ⊥ [42,+∞]")],
    );
    let at_two = [
        (1, "ascending: [-∞,+∞] [0,1] [0,+∞] [0,41] [0,41] [0,41] [1,42] [42,+∞] ⊥"),
        (2, "ascending: [-∞,+∞] [0,42] [0,+∞] [0,41] [0,41] [0,41] [1,42] [42,+∞] [42,42]"),
    ];
    assert_rounds("--widen 2 --narrow none", 4, &at_two);
}

#[test]
fn every_solver_finds_seidls_best_result() {
    for options in
        ["worklist", "kleene", "wto", "worklist --order rpo --narrow plain", "worklist --narrow none --thresholds auto"]
    {
        holds(
            &solve(BOUNDS, &format!("--solver {options}")),
            "1/entry/i [0,42] | 7/entry null | 8/entry/i [42,42] | findings/0/kind dead-false",
        );
    }
    holds(
        &solve("i := 0; while i < 10 do i := i + 1; j := 0; while j < i do j := j + 1; skip", "--solver wto"),
        "7/entry {i:[10,10],j:[10,10]}",
    );
}

#[test]
fn a_counter_diverges_until_it_is_widened() {
    let output = Desk::new(DIVERGE).run("solve p --max-steps 500 --format json");
    output.fails_with(
        3,
        "no fixpoint yet after 500 steps: i is still growing at label 2: [0,247] ⊏ [0,248] ⊏ [0,249] ⊏ …",
    );
    holds(&output.json(), "status limit | steps 500 | growing [{label:2,variable:i}]");
    holds(&solve(DIVERGE, "--widen heads"), "status fixpoint | 2/entry/i [0,+inf]");
    holds(&solve("i := 0; while i < 3 do i := i + 1", "--delay 3 --narrow none"), "2/entry/i [0,3]");
    holds(&solve("i := 0; while i < 3 do i := i + 1", "--delay 2 --narrow none"), "2/entry/i [0,+inf]");
    Desk::new(DIVERGE).run("solve p --widen 4 --max-steps 50").fails_with(3, "leave the cycle 2 → 3 → 2 uncut");
}

#[test]
fn interval_arithmetic_at_its_edges() {
    let source = "a := -8 / p; b := q / -1; c := 100 / r; d := 0 * u; e := -1 % 5; f := q * u";
    holds(
        &solve(source, "--input p=5..6 --input q=-1..1 --input r=-1..2"),
        "6/exit/a [-1,-1] | 6/exit/b [-1,1] | 6/exit/c [-100,100] | 6/exit/d [0,0] | 6/exit/e [-1,-1] | 6/exit/f [-inf,+inf]
         findings/# 1 | findings/0/kind zero-divisor | findings/0/label 3",
    );
    holds(&solve("assume x + 1 < y - 2; skip", "--input x=0..9 --input y=0..9"), "2/entry {x:[0,5],y:[4,9]}");
    holds(
        &solve("if x > 0 and 6 / x > 1 then assert x >= 1; assert x < 0", ""),
        "findings/# 2 | findings/0/kind proved | findings/1/kind unproved",
    );
}

#[test]
fn huge_numbers_are_rounded_outward_with_a_notice() {
    holds(
        &solve("x := 2; while ? do x := x * x", "--widen none"),
        "status fixpoint | 2/entry/x [2,+inf] | notices/# 1",
    );
    holds(&solve(&format!("x := 2{}", "; x := x * x".repeat(13)), "-a cp"), "14/exit/x top | notices/# 1");
}

#[test]
fn plain_narrowing_is_capped() {
    let source = "x := 0; while x < 1000000 do (if ? then x := x + 1 else x := 0); y := 0; while ? do (if y < 1 then y := x else y := y - 1)";
    for solver in ["worklist", "round-robin", "kleene", "wto"] {
        holds(&solve(source, &format!("--narrow plain --narrow-rounds 3 --solver {solver}")), "status fixpoint");
    }
    holds(
        &solve(BOUNDS, "--widen all --narrow plain --narrow-rounds 1"),
        "1/entry/i [0,+inf] | 2/entry/i [0,41] | notices/# 1",
    );
}

#[test]
fn hages_signs() {
    let source = include_str!("../../programs/signs.while");
    holds(&solve(source, ""), "1/entry/n >=0 | 3/entry/n + | 4/exit/n +");
    holds(&solve(source, "-a sign-set"), "1/entry/n {0,+} | 4/exit/n {+}");
}

#[test]
fn sharir_and_pnuelis_example_under_each_policy() {
    holds(&solve(RECURSIVE, "--context none"), "12/entry []");
    holds(
        &solve(RECURSIVE, ""),
        "contexts [,10,5] | 12/entry [a*b] | 1/entry [] | 1/contexts/10/entry [a*b] | 1/contexts/5/entry []",
    );
    holds(&solve(RECURSIVE, "--context bound:auto"), "contexts/# 7 | 12/entry [a*b] | 1/entry [] | notices []");
    holds(&solve(RECURSIVE, "--context bound:1"), "notices/# 1 | 1/entry [a*b]");
    holds(&solve(RECURSIVE, "--context mod:2"), "contexts [0,1] | 12/entry []");
    holds(&solve(RECURSIVE, "--context functional"), "12/entry [a*b] | contexts/# 3");
    for solver in ["worklist", "round-robin", "kleene", "wto"] {
        let output = Desk::new(RECURSIVE).run(&format!("solve p --context full --solver {solver} --format csv"));
        output.fails_with(3, "256 nested calls: the table is still growing along p →₅ p");
    }
    Desk::new(RECURSIVE).run("solve p -a cp --context bound:auto").fails_with(2, "no bound is proven");
}

#[test]
fn call_strings_and_parameters() {
    holds(&solve(FIB, ""), "contexts [,4,4,4,6,6,4,6,6,9,9,4,9,6]");
    holds(&solve(FIB, "-a interval --context last:1"), "status fixpoint");
    holds(&solve(WRAPPER, "--context last:2"), "11/exit {x:1,y:2}");
    holds(&solve(WRAPPER, "--context last:1"), "11/exit/y top");
    let hiding = "begin proc f(val x, res r) is x := x + 1; r := x end; x := 10; call f(1, y) end";
    holds(&solve(hiding, "-a cp"), "7/exit {x:10,y:2} | 3/entry/::x 10 | 3/entry/x 2");
    Desk::new("begin proc up(val n) is call up(n + 1) end; call up(0) end")
        .run("solve p --context functional")
        .fails_with(3, "still growing along up");
}

#[test]
fn a_return_is_redone_when_only_the_callers_value_changed() {
    let source = "begin proc q() is skip end; proc p(val n) is while ? do (call q(); n := n + 1); [print n]^20 end; call p(0) end";
    holds(&solve(source, "-a sign"), "20/entry/n >=0");
}

#[test]
fn widening_cuts_cycles_through_returns() {
    let source = "begin proc p() is if ? then x := 0 else (call p(); x := x + 1) end; call p(); [skip]^20 end";
    holds(&solve(source, ""), "status fixpoint | 20/entry/x [0,+inf]");
    holds(
        &solve("begin proc inc() is x := x + 1 end; x := 0; call inc(); call inc() end", "--context none"),
        "status fixpoint",
    );
}

#[test]
fn liveness_sees_into_a_loop_or_a_recursion_with_no_way_out() {
    holds(&solve("x := 1; for (;;) print x", "-a lv"), "1/exit [x]");
    holds(&solve("begin proc p() is print g; call p() end; [g := 1]^20; call p() end", "-a lv"), "20/exit [g]");
}
