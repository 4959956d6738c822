//! The `pilat-check` command.

mod cli;

fn main() -> std::process::ExitCode {
    pilat_check::serve_if_worker();
    cli::run()
}
