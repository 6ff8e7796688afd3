//! Runs the built command, for the readers that the library does not export.

use std::process::{Command, Stdio};

/// Writes `contents` to the file `name` in an empty folder, and runs the command there. It must not crash.
pub fn run_on_file(name: &str, contents: &[u8], arguments: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../target/debug/dfa-tui"))
        .args(arguments)
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .output()
        .expect("run `cargo build` first");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0..=3)), "{}: {errors}", output.status);
}
