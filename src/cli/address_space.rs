//! Makes the most of a limit on the address space, as from `ulimit -v`.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

use rustix::process::{Resource, getrlimit};

/// Without these, OpenBLAS and the two allocators reserve over a gigabyte that they seldom use.
const THRIFT: [(&str, &str); 3] =
    [("OPENBLAS_NUM_THREADS", "1"), ("MALLOC_ARENA_MAX", "1"), ("MIMALLOC_ARENA_RESERVE", "32MiB")];

/// Starts the process anew if there is a limit, since the libraries read their settings before `main`.
pub fn restart_if_limited() {
    let unset: Vec<_> =
        THRIFT.into_iter().filter(|(name, _)| env::var_os(name).is_none()).collect();
    if getrlimit(Resource::As).current.is_some()
        && !unset.is_empty()
        && let Ok(program) = env::current_exe()
    {
        // If this fails, the work goes on with the addresses that are left.
        let _ = Command::new(program).args(env::args_os().skip(1)).envs(unset).exec();
    }
}
