//! The moment at which work on a file stops.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub struct Deadline(Instant);

impl Deadline {
    pub fn after(allowed: Duration) -> Self {
        // Keeps the sum within what an `Instant` can hold.
        const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
        Self(Instant::now() + allowed.min(YEAR))
    }

    pub fn remaining(self) -> Duration {
        self.0.saturating_duration_since(Instant::now())
    }

    pub fn passed(self) -> bool {
        self.remaining().is_zero()
    }
}

/// How work under a deadline ended.
pub enum Ending<T> {
    Finished(T),
    /// It is still running, and is left to notice the deadline by itself.
    Overran,
    Panicked,
}

impl Deadline {
    /// Runs `work` on another thread, and waits for it until just after the deadline.
    pub fn enforce<T: Send + 'static>(
        self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Ending<T> {
        // Lets work that has seen the deadline hand in its last result.
        const GRACE: Duration = Duration::from_millis(100);
        const STACK_BYTES: usize = 64 << 20;
        let (sender, receiver) = mpsc::channel();
        let span = tracing::Span::current();
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let _ = thread.spawn(move || drop(sender.send(span.in_scope(work))));
        match receiver.recv_timeout(self.remaining() + GRACE) {
            Ok(result) => Ending::Finished(result),
            Err(RecvTimeoutError::Timeout) => Ending::Overran,
            Err(RecvTimeoutError::Disconnected) => Ending::Panicked,
        }
    }
}
