//! Talks to the worker, and kills it when it overruns.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::queries::{Query, Shape, queries};
use super::symbols::Setting;
use super::worker::{Answer, Reply, Request, WORKER_ARGUMENT};
use crate::deadline::Deadline;
use crate::kernel::{Doubt, Ledger, Lemma, Referee, Step};

const MAX_REPLY_BYTES: u64 = 64 << 20;

/// How hard Z3 may try on a non-linear direct query. Searches are always brief, and other queries run until the deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A fixed count of Z3's steps, so that results do not depend on the machine's speed.
    Brief,
    /// Half of the time that is left.
    Patient,
    Unlimited,
    /// Z3 is not asked at all.
    None,
}

pub struct Solver {
    program: PathBuf,
    deadline: Deadline,
    worker: Option<Worker>,
    requests: u64,
    effort: Effort,
    /// How many of the latest queries met a broken worker.
    pub failures_in_a_row: usize,
}

impl Solver {
    /// The worker starts with the first query, or with [`Solver::warm_up`].
    pub fn new(program: &Path, deadline: Deadline, effort: Effort) -> Self {
        Self {
            program: program.to_owned(),
            deadline,
            worker: None,
            requests: 0,
            effort,
            failures_in_a_row: 0,
        }
    }

    /// Lets Z3 load while the caller prepares its first query. A failure shows at that query.
    pub fn warm_up(&mut self) {
        self.worker = self.is_on().then(|| Worker::start(&self.program).ok()).flatten();
    }

    pub fn is_on(&self) -> bool {
        self.effort != Effort::None
    }

    pub(super) fn ask(&mut self, query: Query) -> Result<Answer, Doubt> {
        let answer = self.exchange(query);
        self.failures_in_a_row =
            if matches!(answer, Err(Doubt::Failed(_))) { self.failures_in_a_row + 1 } else { 0 };
        answer
    }

    fn exchange(&mut self, query: Query) -> Result<Answer, Doubt> {
        const BRIEF_STEPS: u32 = 300_000;
        // Z3 can ignore its count of steps. This is far more time than they take.
        const BRIEF_BACKSTOP: Duration = Duration::from_secs(2);
        let left = self.deadline.remaining();
        let (steps, patience) = match (query.shape, self.effort) {
            (_, Effort::None) => return Err(Doubt::TurnedOff),
            (Shape::NonLinear, Effort::Brief) | (Shape::NonLinearSearch, _) => {
                (BRIEF_STEPS, BRIEF_BACKSTOP.min(left))
            }
            (Shape::LinearSearch, _) => (10 * BRIEF_STEPS, BRIEF_BACKSTOP.min(left)),
            (Shape::NonLinear, Effort::Patient) => (0, left / 2),
            _ => (0, left),
        };
        if left.is_zero() {
            return Err(Doubt::OutOfTime);
        }
        self.requests += 1;
        let request = Request { id: self.requests, shape: query.shape, steps, text: query.text };
        let started = Instant::now();
        let worker = self.worker.take().map_or_else(|| Worker::start(&self.program), Ok)?;
        let answer = worker.exchange(&request, patience);
        tracing::trace!("Z3, {:?} query: {answer:?} in {:.1?}", request.shape, started.elapsed());
        // After anything but a proper reply the worker is dropped, and so killed.
        match answer {
            Ok(_) => self.worker = Some(worker),
            Err(Doubt::OutOfTime) if patience < left => return Err(Doubt::GaveUp),
            Err(_) => {}
        }
        answer
    }
}

impl Referee for Solver {
    fn confirm(&mut self, ledger: &Ledger, lemma: &Lemma, steps: &[&Step]) -> Result<(), Doubt> {
        let setting = Setting { ledger, lemma, first: ledger.facts().len() };
        queries(setting, steps).into_iter().try_for_each(|query| match self.ask(query)? {
            Answer::Unsat => Ok(()),
            Answer::Sat(_) => Err(Doubt::Counterexample),
            Answer::Unknown => Err(Doubt::GaveUp),
            Answer::Unreadable => Err(Doubt::Failed("it could not read a query".to_owned())),
        })
    }
}

struct Worker {
    process: Child,
    requests: Sender<String>,
    replies: Receiver<String>,
}

impl Worker {
    fn start(program: &Path) -> Result<Self, Doubt> {
        let mut command = Command::new(program);
        command
            .arg(WORKER_ARGUMENT)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // The worker has no use for OpenBLAS, whose threads would take from its memory cap.
        command.env("OPENBLAS_NUM_THREADS", "1");
        let failed = |cause| Doubt::Failed(format!("cannot start {}: {cause}", program.display()));
        let mut process = command.spawn().map_err(failed)?;
        let (mut input, output) =
            process.stdin.take().zip(process.stdout.take()).expect("both are piped");
        // Threads do the blocking, since a stuck worker neither reads nor writes.
        let (requests, to_send) = mpsc::channel::<String>();
        std::thread::spawn(move || {
            to_send.iter().try_for_each(|line| input.write_all(line.as_bytes()))
        });
        let (received, replies) = mpsc::sync_channel(1);
        std::thread::spawn(move || {
            let mut output = BufReader::new(output);
            let mut next_line = || {
                let mut line = String::new();
                let length = output.by_ref().take(MAX_REPLY_BYTES).read_line(&mut line).ok()?;
                (length > 0).then_some(line)
            };
            std::iter::from_fn(&mut next_line).try_for_each(|line| received.send(line))
        });
        Ok(Self { process, requests, replies })
    }

    fn exchange(&self, request: &Request, patience: Duration) -> Result<Answer, Doubt> {
        let died = || Doubt::Failed("its process ended".to_owned());
        let line = serde_json::to_string(request).expect("a request is plain data");
        self.requests.send(line + "\n").map_err(|_| died())?;
        let line = self.replies.recv_timeout(patience).map_err(|cause| match cause {
            RecvTimeoutError::Timeout => Doubt::OutOfTime,
            RecvTimeoutError::Disconnected => died(),
        })?;
        let reply =
            serde_json::from_str::<Reply>(&line).ok().filter(|reply| reply.id == request.id);
        reply
            .map(|reply| reply.answer)
            .ok_or_else(|| Doubt::Failed("its reply makes no sense".to_owned()))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
