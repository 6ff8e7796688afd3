//! Each line is a command of a trace. It is carried out or refused, and the screen can still be drawn.
#![no_main]

use dfa_tui::{Program, Session};

const SOURCE: &str = "proc p(val a, res r) is r := a + 1 end; i := 0; while i < n do call p(i, i)";

libfuzzer_sys::fuzz_target!(|text: &str| {
    let program = Program::parse("p", SOURCE).unwrap();
    let mut session = Session::open(&program, &[("max-steps", "500")]).unwrap();
    for line in text.lines().take(20) {
        if let Err(error) = session.run(line) {
            assert!(!error.to_string().contains('\x1b'));
        }
        session.screen(80, 24);
    }
    session.json();
});
