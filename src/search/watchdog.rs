//! Stops a job that takes too much memory, or whose proofs could no longer be written in time.

use std::time::Duration;

use memory_stats::memory_stats;
use rustix::process::{Resource, getrlimit};

use super::findings::Obstacle;
use crate::trusted::deadline::{Deadline, Ending};

/// The time to write one term of a proof to both files of a certificate.
const WRITING_TIME_PER_TERM: Duration = Duration::from_micros(5);
/// The memory that this takes.
const WRITING_BYTES_PER_TERM: usize = 50;
/// How far past the deadline the writing may go.
const WRITING_GRACE: Duration = Duration::from_millis(200);
/// The bytes kept free under a limit on the address space. A failed allocation ends the process,
/// and OpenBLAS tries for ever to get its buffer of 128 MiB.
const SPARE_ADDRESSES: u64 = 144 << 20;

pub struct Watchdog {
    /// By how many bytes the process may grow, and how many it had at first.
    allowed: usize,
    initial: usize,
}

impl Watchdog {
    pub fn new(allowed: usize) -> Self {
        Self { allowed, initial: memory_stats().map_or(0, |used| used.physical_mem) }
    }

    /// The result of the work, or what stopped it. `proof_terms` gives the size of the proofs so far.
    pub fn run<T: Send + 'static>(
        &self,
        deadline: &Deadline,
        work: impl FnOnce() -> T + Send + 'static,
        proof_terms: impl Fn() -> usize,
    ) -> Result<T, Obstacle> {
        self.shortage(0).map_or(Ok(()), Err)?;
        let mut cause = None;
        let ending = deadline.enforce(work, || {
            let terms = proof_terms();
            let writing = WRITING_TIME_PER_TERM.mul_f64(terms as f64);
            let is_late = writing > deadline.remaining() + WRITING_GRACE;
            let shortage = || self.shortage(terms * WRITING_BYTES_PER_TERM);
            cause = cause.take().or_else(shortage).or(is_late.then_some(Obstacle::TimeLimit));
            cause.is_some()
        });
        match ending {
            Ending::Finished(result) if !deadline.passed() => Ok(result),
            Ending::Finished(_) | Ending::Overran => Err(cause.unwrap_or(Obstacle::TimeLimit)),
            Ending::Panicked => Err(Obstacle::Internal),
            Ending::NotStarted => Err(Obstacle::NoMemory),
        }
    }

    /// Why the process cannot go on and still have `reserve` bytes left.
    fn shortage(&self, reserve: usize) -> Option<Obstacle> {
        let used = memory_stats()?;
        let addresses = getrlimit(Resource::As).current.unwrap_or(u64::MAX);
        if used.physical_mem.saturating_sub(self.initial) + reserve > self.allowed {
            Some(Obstacle::MemoryLimit { mebibytes: self.allowed >> 20 })
        } else {
            ((used.virtual_mem + reserve) as u64 + SPARE_ADDRESSES > addresses)
                .then_some(Obstacle::NoMemory)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What stops work that takes `step` again and again, until the deadline passes.
    fn stop(allowed: usize, terms: usize, mut step: impl FnMut() + Send + 'static) -> Obstacle {
        let deadline = Deadline::after(Duration::from_secs(3600));
        let own = deadline.clone();
        let work = move || {
            while !own.passed() {
                step();
                std::thread::sleep(Duration::from_millis(1));
            }
        };
        Watchdog::new(allowed).run(&deadline, work, || terms).unwrap_err()
    }

    #[test]
    fn work_ends_while_its_proofs_can_still_be_written() {
        assert_eq!(stop(usize::MAX, 1 << 40, || {}), Obstacle::TimeLimit);
    }

    #[test]
    fn work_ends_at_the_memory_limit() {
        let mut held = Vec::new();
        let grow = move || held.push(vec![1u8; 1 << 18]);
        assert_eq!(stop(8 << 20, 0, grow), Obstacle::MemoryLimit { mebibytes: 8 });
    }
}
