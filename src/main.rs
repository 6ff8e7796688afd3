//! The `dfa-tui` command.

fn main() -> std::process::ExitCode {
    dfa_tui::main()
}
