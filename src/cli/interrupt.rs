//! Ctrl-C, and ending the program at once without leaving half a file behind.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};

static IS_SOFT: AtomicBool = AtomicBool::new(false);
static IS_ASKED: AtomicBool = AtomicBool::new(false);
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The temporary files that stand in for outputs until those are whole.
pub(super) fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn install() {
    // Without a handler, Ctrl-C still ends the program, and leaves only a draft.
    let _ = ctrlc::set_handler(|| {
        if !IS_SOFT.load(SeqCst) || IS_ASKED.swap(true, SeqCst) {
            quit(130);
        }
    });
}

pub(crate) fn quit(code: i32) -> ! {
    // The lock is kept, so that no new draft is made.
    let drafts = drafts();
    drafts.iter().for_each(|draft| _ = std::fs::remove_file(draft));
    std::process::exit(code)
}

/// Does `work`, during which a first Ctrl-C only sets [`is_asked`].
pub(crate) fn softly<T>(work: impl FnOnce() -> T) -> T {
    IS_SOFT.store(true, SeqCst);
    let result = work();
    IS_SOFT.store(false, SeqCst);
    IS_ASKED.store(false, SeqCst);
    result
}

pub(crate) fn is_asked() -> bool {
    IS_ASKED.load(SeqCst)
}
