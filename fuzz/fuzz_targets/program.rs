//! Any text is refused with a printable error, or can be solved and drawn, whichever reader gets it.
#![no_main]

use dfa_tui::{Program, Session};

const ANALYSES: [&str; 11] = ["interval", "ae", "rd", "vb", "lv", "cp", "sign", "sign-set", "values", "prob", "plv"];

/// Without a comment, the text itself decides.
const DIALECTS: [&str; 5] =
    ["", "// dfa: dialect sheet\n", "// dfa: dialect c\n", "# dfa: dialect bril\n", "; dfa: dialect llvm\n"];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options = [("analysis", ANALYSES[text.len() % ANALYSES.len()]), ("max-steps", "500")];
    for comment in DIALECTS {
        match Program::parse("p", &format!("{comment}{text}")).and_then(|program| Session::open(&program, &options)) {
            Ok(mut session) => {
                session.run("goto end").unwrap();
                session.json();
                session.screen(80, 24);
            }
            Err(error) => assert!(!error.to_string().contains('\x1b')),
        }
    }
});
