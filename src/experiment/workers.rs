//! Jobs spread over threads, with their results handed over in the order of the jobs.

use super::Control;
use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, PoisonError};

/// Expressions are evaluated by recursion.
const STACK: usize = 16 << 20;

struct Queue<J, T, C> {
    jobs: J,
    started: u64,
    consumed: u64,
    /// Results that are waiting for an earlier one.
    early: BTreeMap<u64, T>,
    consume: C,
}

/// `count` is the number of jobs, each of which is one replication. No thread runs far ahead of the
/// slowest, so few results are ever held.
pub(super) fn in_order<J: Copy + Send, T: Send>(
    jobs: impl Iterator<Item = J> + Send,
    (count, is_serial): (u64, bool),
    control: &Control,
    work: impl Fn(J) -> T + Sync,
    mut consume: impl FnMut(J, T) + Send,
) {
    control.planned.fetch_add(count.saturating_mul(1000), Relaxed);
    let jobs = jobs.take_while(|_| !control.is_cancelled.load(Relaxed));
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads =
        (if control.threads == 0 { cores() } else { control.threads } as u64).min(count).min(1024);
    let pool = (threads > 1 && !is_serial).then(|| {
        rayon::ThreadPoolBuilder::new().num_threads(threads as usize).stack_size(STACK).build()
    });
    // If the system has no threads to give, the work is only slower.
    let Some(Ok(pool)) = pool else {
        return stacker::maybe_grow(STACK / 4, STACK, || {
            jobs.for_each(|job| consume(job, work(job)))
        });
    };
    let queue =
        Mutex::new(Queue { jobs, started: 0, consumed: 0, early: BTreeMap::new(), consume });
    let has_room = Condvar::new();
    let lead = 16 * threads;
    pool.broadcast(|_| {
        let mut finished = None;
        loop {
            let mut guard = queue.lock().unwrap_or_else(PoisonError::into_inner);
            let state = &mut *guard;
            let was_full = state.started - state.consumed >= lead;
            state.early.extend(finished.take());
            while let Some((job, result)) = state.early.remove(&state.consumed) {
                (state.consume)(job, result);
                state.consumed += 1;
            }
            if was_full {
                has_room.notify_all();
            }
            let mut guard = has_room
                .wait_while(guard, |state| state.started - state.consumed >= lead)
                .unwrap_or_else(PoisonError::into_inner);
            let Some(job) = guard.jobs.next() else { return };
            let number = guard.started;
            guard.started += 1;
            drop(guard);
            finished = Some((number, (job, work(job))));
        }
    });
}
