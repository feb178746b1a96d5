//! The `sestina` command.

fn main() -> std::process::ExitCode {
    sestina::run_command()
}
