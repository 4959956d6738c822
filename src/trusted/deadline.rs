//! The moment at which work on a file stops. It is the only clock: all other limits count work.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// Its clones pass together.
#[derive(Clone, Debug)]
pub struct Deadline {
    end: Instant,
    is_cut_short: Arc<AtomicBool>,
}

/// One that never passes.
impl Default for Deadline {
    fn default() -> Self {
        Self::after(Duration::MAX)
    }
}

/// How work under a deadline ended.
pub enum Ending<T> {
    Finished(T),
    /// It is still running, and is left to notice the deadline by itself.
    Overran,
    Panicked,
    /// The system refused it a thread.
    NotStarted,
}

impl Deadline {
    pub fn after(allowed: Duration) -> Self {
        // Keeps the sum within what an `Instant` can hold.
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        Self { end: Instant::now() + allowed.min(YEAR), is_cut_short: Arc::default() }
    }

    pub fn remaining(&self) -> Duration {
        match self.is_cut_short.load(Ordering::Relaxed) {
            true => Duration::ZERO,
            false => self.end.saturating_duration_since(Instant::now()),
        }
    }

    pub fn passed(&self) -> bool {
        self.remaining().is_zero()
    }

    /// Runs `work` on another thread, and waits for it until just after the deadline.
    ///
    /// Meanwhile `must_stop` is asked again and again. A yes makes the deadline pass at once.
    pub fn enforce<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
        mut must_stop: impl FnMut() -> bool,
    ) -> Ending<T> {
        const POLL: Duration = Duration::from_millis(10);
        // Lets work that has seen the deadline hand in its last result.
        const GRACE: Duration = Duration::from_millis(100);
        const STACK_BYTES: usize = 64 << 20;
        let (sender, receiver) = mpsc::channel();
        let span = tracing::Span::current();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        if thread.spawn(move || drop(sender.send(span.in_scope(work)))).is_err() {
            return Ending::NotStarted;
        }
        loop {
            let is_last = self.passed();
            match receiver.recv_timeout(if is_last { GRACE } else { POLL }) {
                Ok(result) => return Ending::Finished(result),
                Err(RecvTimeoutError::Disconnected) => return Ending::Panicked,
                Err(RecvTimeoutError::Timeout) if is_last => return Ending::Overran,
                Err(RecvTimeoutError::Timeout) => {
                    self.is_cut_short.fetch_or(must_stop(), Ordering::Relaxed);
                }
            }
        }
    }
}
