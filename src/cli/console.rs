//! Standard output and standard error: colour, closed pipes and the progress bar.

use super::interrupt;
use crate::diagnostic::{Diagnostic, Failure, Sources};
use crate::experiment::Control;
use crate::report::grid::Style;
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc;
use std::time::{Duration, Instant};

fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// That of standard output.
pub(crate) fn style() -> Style {
    Style { colour: has_colour(&io::stdout()) }
}

/// A closed pipe ends the program quietly.
pub(crate) fn print(text: &str) {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => interrupt::quit(0),
        Err(error) => {
            report(
                &Diagnostic::error(format!(
                    "cannot write the output: {}",
                    crate::input::cause(&error)
                ))
                .into(),
            );
            interrupt::quit(1);
        }
    }
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn remark(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn report(failure: &Failure) {
    remark(&failure.render(has_colour(&io::stderr())));
}

pub(crate) fn warn<'a>(warnings: impl IntoIterator<Item = &'a Diagnostic>, sources: &Sources) {
    warnings
        .into_iter()
        .for_each(|warning| remark(&(warning.render(sources, has_colour(&io::stderr())) + "\n")));
}

/// Does `work`. Meanwhile it passes on a Ctrl-C, and on a terminal shows the progress of long work.
pub(crate) fn attend<T>(control: &Control, work: impl FnOnce() -> T) -> T {
    let (is_done, done) = mpsc::channel::<()>();
    let watch = move || {
        let (start, mut bar) = (Instant::now(), None);
        while done.recv_timeout(Duration::from_millis(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
            control.is_cancelled.fetch_or(interrupt::is_asked(), Relaxed);
            if start.elapsed() > Duration::from_millis(400) && io::stderr().is_terminal() {
                let bar = bar.get_or_insert_with(|| {
                    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}");
                    ProgressBar::new(1)
                        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
                });
                let (position, length) = control.progress();
                let left = start.elapsed().as_secs_f64() * length.saturating_sub(position) as f64
                    / position as f64;
                let left = Duration::try_from_secs_f64(left).map_or(String::new(), |left| {
                    format!(", about {} left", indicatif::HumanDuration(left))
                });
                bar.set_length(length.max(1));
                bar.set_position(position);
                bar.set_message(format!("{} of {} runs{left}", position / 1000, length / 1000));
            }
        }
        bar.iter().for_each(ProgressBar::finish_and_clear);
    };
    std::thread::scope(|scope| {
        // Without a thread to watch, the work only goes unseen.
        let _ = std::thread::Builder::new().spawn_scoped(scope, watch);
        let result = work();
        drop(is_done);
        result
    })
}
