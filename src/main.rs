//! The `pilat-check` command.

mod cli;

// Exact arithmetic makes many small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pilat_check::serve_if_worker();
    cli::run()
}
