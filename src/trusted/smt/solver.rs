//! Talks to the worker, and kills it when it overruns.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use super::queries::{Query, Shape, queries};
use super::symbols::LemmaContext;
use super::worker::{Answer, Reply, Request, WORKER_ARGUMENT};
use crate::trusted::deadline::Deadline;
use crate::trusted::kernel::{Doubt, Ledger, Lemma, Referee, Step};

pub const USUAL_STEPS: u32 = 300_000;
const MAX_REPLY_BYTES: u64 = 64 << 20;

/// How long Z3 may try on a search, or on a non-linear direct query. Other queries run until the deadline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    /// So many of Z3's steps, so that results do not depend on the machine's speed.
    Steps(u32),
    /// Half of the time that is left.
    HalfTheTime,
    Unlimited,
    /// Z3 is not asked at all.
    None,
}

pub struct Solver {
    program: PathBuf,
    deadline: Deadline,
    worker: Option<Worker>,
    requests: u64,
    patience: Patience,
    /// How many of the latest queries met a broken worker.
    pub failures_in_a_row: usize,
    /// The steps that searches and non-linear direct queries have taken.
    pub steps_taken: u64,
}

impl Solver {
    /// The worker starts with the first query, or with [`Solver::warm_up`].
    pub fn new(program: &Path, deadline: &Deadline, patience: Patience) -> Self {
        Self {
            program: program.to_owned(),
            deadline: deadline.clone(),
            worker: None,
            requests: 0,
            patience,
            failures_in_a_row: 0,
            steps_taken: 0,
        }
    }

    /// Lets Z3 load while the caller prepares its first query. A failure shows at that query.
    pub fn warm_up(&mut self) {
        self.worker = self.is_on().then(|| Worker::start(&self.program).ok()).flatten();
    }

    pub fn is_on(&self) -> bool {
        self.patience != Patience::None
    }

    pub fn ask(&mut self, query: Query) -> Result<Answer, Doubt> {
        let answer = self.exchange(query);
        self.failures_in_a_row =
            if matches!(answer, Err(Doubt::Failed(_))) { self.failures_in_a_row + 1 } else { 0 };
        answer
    }

    fn exchange(&mut self, query: Query) -> Result<Answer, Doubt> {
        // Z3 can ignore its count of steps. This is far more time than one takes.
        const BACKSTOP: Duration = Duration::from_micros(6);
        let left = self.deadline.remaining();
        let counted =
            |steps: u32, factor: u32| (steps.saturating_mul(factor), left.min(BACKSTOP * steps));
        let usual = if let Patience::Steps(steps) = self.patience { steps } else { USUAL_STEPS };
        let (steps, wait) = match (query.shape, self.patience) {
            (_, Patience::None) => return Err(Doubt::TurnedOff),
            (Shape::NonLinear, Patience::Steps(_)) | (Shape::NonLinearSearch, _) => {
                counted(usual, 1)
            }
            (Shape::LinearSearch, _) => counted(usual, 10),
            (Shape::NonLinear, Patience::HalfTheTime) => (0, left / 2),
            _ => (0, left),
        };
        if left.is_zero() {
            return Err(Doubt::OutOfTime);
        }
        self.requests += 1;
        let request = Request { id: self.requests, shape: query.shape, steps, text: query.text };
        let started = Instant::now();
        let mut worker = self.worker.take().map_or_else(|| Worker::start(&self.program), Ok)?;
        let before = worker.steps;
        let answer = worker.exchange(&request, wait);
        if steps > 0 {
            self.steps_taken +=
                if answer.is_ok() { worker.steps.saturating_sub(before) } else { steps.into() };
        }
        tracing::trace!(
            "Z3, {:?} query: {answer:?} in {:.1?} and {} steps",
            request.shape,
            started.elapsed(),
            worker.steps.saturating_sub(before)
        );
        // After anything but a proper reply the worker is dropped, and so killed.
        match answer {
            Ok(_) => self.worker = Some(worker),
            Err(Doubt::OutOfTime) if wait < left => return Err(Doubt::GaveUp),
            Err(_) => {}
        }
        answer
    }
}

impl Referee for Solver {
    fn confirm(&mut self, ledger: &Ledger, lemma: &Lemma, steps: &[&Step]) -> Result<(), Doubt> {
        let context = LemmaContext { ledger, lemma, first: ledger.facts().len() };
        queries(context, steps).into_iter().try_for_each(|query| match self.ask(query)? {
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
    steps: u64,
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
        Ok(Self { process, requests, replies, steps: 0 })
    }

    fn exchange(&mut self, request: &Request, wait: Duration) -> Result<Answer, Doubt> {
        let died = || Doubt::Failed("its process ended".to_owned());
        let line = serde_json::to_string(request).expect("a request is plain data");
        self.requests.send(line + "\n").map_err(|_| died())?;
        let line = self.replies.recv_timeout(wait).map_err(|cause| match cause {
            RecvTimeoutError::Timeout => Doubt::OutOfTime,
            RecvTimeoutError::Disconnected => died(),
        })?;
        let reply =
            serde_json::from_str::<Reply>(&line).ok().filter(|reply| reply.id == request.id);
        let reply = reply.ok_or_else(|| Doubt::Failed("its reply makes no sense".to_owned()))?;
        self.steps = reply.steps;
        Ok(reply.answer)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
