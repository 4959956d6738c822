//! Shows on a terminal what long work is busy with.

use std::fmt::Debug;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::field::Field;
use tracing::{Event, Subscriber};
use tracing_subscriber::Layer;
use tracing_subscriber::layer::Context;

/// The target of the library's events that name a stage of the work.
pub const TARGET: &str = "progress";
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Spinner {
    /// `None` if it is never shown.
    started: Option<Instant>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    stage: String,
    bar: Option<ProgressBar>,
}

impl Spinner {
    pub fn new(wanted: bool) -> Self {
        Self { started: wanted.then(Instant::now), state: Arc::default() }
    }

    /// Draws nothing in the first second, or where standard error is not a terminal.
    pub fn show(&self, file: &Path) {
        let Some(elapsed) =
            self.started.map(|started| started.elapsed()).filter(|elapsed| *elapsed > PATIENCE)
        else {
            return;
        };
        let mut state = self.state();
        let message = format!("{} s  {}: {}", elapsed.as_secs(), file.display(), state.stage);
        let style =
            || ProgressStyle::with_template("{spinner} {wide_msg}").expect("a valid template");
        let bar = state.bar.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        bar.set_message(message);
        bar.tick();
    }

    pub fn clear(&self) {
        self.state().bar.take().iter().for_each(ProgressBar::finish_and_clear);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Subscriber> Layer<S> for Spinner {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut |_: &Field, message: &dyn Debug| {
            self.state().stage = format!("{message:?}")
        });
    }
}
