//! Spreads independent pieces of work over all cores.
//!
//! The threads last only as long as the work. A thread pool would be missing in a process that
//! Python has forked, and a waiting thread of rayon may start another job that needs the lock which
//! the library holds during a reading.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// The results of `work` for each number below `count`, in order. Each thread has its own `buffers`.
pub(crate) fn map<B, T: Send>(
    count: usize,
    buffers: impl Fn() -> B + Sync,
    work: impl Fn(&mut B, usize) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let (mut buffers, mut done) = (buffers(), Vec::new());
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            if at >= count {
                return done;
            }
            done.push((at, work(&mut buffers, at)));
        }
    };
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    thread::scope(|scope| {
        // If the system refuses a thread, the other threads do its share.
        let start = |_| thread::Builder::new().spawn_scoped(scope, take_turns).ok();
        let others: Vec<_> = (1..cores.min(count)).filter_map(start).collect();
        let mut done = take_turns();
        for other in others {
            let ended = other.join();
            done.extend(ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        for (at, result) in done {
            results[at] = Some(result);
        }
    });
    results.into_iter().flatten().collect()
}
