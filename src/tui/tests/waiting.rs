//! Long work is done a slice at a time, so that keys are answered in between.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::{App, app, key};
use crate::tui::export::text;

impl App {
    /// Presses a key, and returns the very next frame, as the terminal would show it.
    fn next_frame(&mut self, name: &str) -> String {
        self.press(key(name));
        let mut buffer = Buffer::empty(Rect::new(0, 0, 120, 30));
        self.draw(&mut buffer);
        text(&buffer)
    }
}

#[test]
fn the_join_over_paths_can_be_stopped() {
    let mut app = app("picture", "-a polyhedra");
    app.keys("G");
    assert!(app.next_frame("m").contains("computing…"));
    app.tick();
    assert!(app.is_working());
    assert!(app.next_frame("Esc").contains("MOP unfinished"));
    assert_eq!(app.next_tick(), None);
    assert!(app.next_frame("i").contains("computing…"), "the next command lets it go on");
}

#[test]
fn the_join_over_paths_is_the_same_in_slices() {
    let source = "x := 0; y := 0; while x < 300 do (x := x + 1; y := y + 2); skip";
    let mut sliced = app(source, "-a polyhedra --narrow none --mop");
    let mut at_once = app(source, "-a polyhedra --narrow none --mop");
    at_once.model.debugger.mop();
    let screen = sliced.keys("G");
    assert!(screen.contains("[0,300]"), "{screen}");
    assert_eq!(screen, at_once.keys("G"));
}

#[test]
fn a_slice_has_fewer_steps_where_values_are_large() {
    let start: String = (0..40).map(|at| format!("x{at} := 0; ")).collect();
    let body: String = (0..40).map(|at| format!("x{at} := x{at} + 1; ")).collect();
    let source = format!("{start} while x0 < n do ({body} skip)");
    for solver in ["worklist", "wto"] {
        let steps_of_a_slice = |analysis: &str| {
            let mut app = app(&source, &format!("-a {analysis} --widen none --solver {solver}"));
            app.press(key("G"));
            let before = app.model.debugger.step();
            app.tick();
            app.model.debugger.step() - before
        };
        let light = steps_of_a_slice("interval");
        for analysis in ["zone", "octagon", "polyhedra", "octagon+congruence"] {
            let heavy = steps_of_a_slice(analysis);
            assert!(heavy > 0 && 100 * heavy < light, "{analysis}, {solver}: {heavy} against {light}");
        }
    }
}

#[test]
fn aliases_are_found_while_keys_are_answered() {
    let source: String = (0..100).map(|at| format!("p{at} := &a;\n")).collect();
    let mut app = app(&source, "");
    assert!(app.next_frame("A").contains("computing…"));
    app.next_frame("Esc");
    assert_eq!(app.next_tick(), None);
    app.shows("A", &["(p0,p1)"]);
}
