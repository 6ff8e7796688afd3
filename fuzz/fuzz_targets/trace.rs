//! Any file is played as a trace, or refused.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    dfa_tui_fuzz::run_on_file("t.yaml", bytes, &["replay", "t.yaml", "--headless"]);
});
