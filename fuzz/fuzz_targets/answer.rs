//! Any file gets a verdict as an answer.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (name, program) in [("a.csv", "available"), ("a.csv", "dice"), ("a.yaml", "counter")] {
        dfa_tui_fuzz::run_on_file(name, bytes, &["check", program, name]);
    }
});
