//! Independent searches, side by side.

use std::sync::{Mutex, PoisonError};
use std::thread;

use itertools::Itertools;

use super::effort;

const MAX_THREADS: usize = 8;
/// Lowering and evaluation recurse as deeply as a program nests, which the pool's threads have no room for.
const STACK_BYTES: usize = 16 << 20;

/// The results in the order of the items. No item draws on the caller's allowance, so their order is free.
pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Sync) -> Vec<U> {
    let helpers = rayon::current_num_threads().min(MAX_THREADS).min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.into_iter().enumerate());
    let drain = || {
        let mut done = Vec::new();
        effort::within(u64::MAX, || {
            let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
            done.extend(std::iter::from_fn(next).map(|(at, item)| (at, work(item))));
        });
        done
    };
    let done = thread::scope(|scope| {
        let spawn =
            |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain).ok();
        let handles = (0..helpers).filter_map(spawn).collect_vec();
        let own = drain();
        let joined = handles
            .into_iter()
            .map(|own| own.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        joined.chain([own]).concat()
    });
    done.into_iter().sorted_by_key(|(at, _)| *at).map(|(_, result)| result).collect()
}
