//! The `pilat-check` command.

mod cli;

// Exact arithmetic makes many small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    pilat_check::serve_if_worker();
    let code = cli::run();
    // OpenBLAS waits at exit for its threads, and one that is short of memory never ends.
    signal_hook::low_level::exit(code)
}
