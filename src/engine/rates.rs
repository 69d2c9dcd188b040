//! `arrival_rate`: a Poisson process that follows its rate exactly.
//!
//! A rate that only steps is inverted: each arrival draws an amount of integrated rate, which is
//! used up at whatever the rate is. A formula in `t` is thinned against a bound over a short span
//! ahead. When the state changes under it the search starts again, which a process without memory
//! allows.

use super::event::Kind;
use super::{Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::bounds::{self, Bounds};
use crate::model::{Arrival, Setting, Timing, eval};
use rand::RngExt;

#[derive(Clone, Debug)]
pub(super) struct Pace {
    kind: PaceKind,
    timer: u32,
    /// How far the process has got, off the grid.
    clock: f64,
}

#[derive(Clone, Copy, Debug)]
enum PaceKind {
    Steady {
        mean_gap: f64,
    },
    /// `left` is the integrated rate to the next arrival from `since`, or NaN before the first.
    Stepped {
        rate: f64,
        left: f64,
        since: f64,
    },
    Varying(Span),
}

#[derive(Clone, Copy, Debug)]
struct Span {
    bounds: Bounds,
    end: f64,
    /// The length to try next.
    length: f64,
}

impl Pace {
    pub fn of(arrival: &Arrival) -> Self {
        let kind = match arrival.setting.constant() {
            _ if arrival.timing != Timing::Rate => PaceKind::Steady { mean_gap: f64::NAN },
            Some(rate) => PaceKind::Steady { mean_gap: 1.0 / (rate + 0.0) },
            None if arrival.setting.expr.reads_time() => {
                PaceKind::Varying(Span { bounds: [0.0; 2], end: 0.0, length: 1.0 })
            }
            None => PaceKind::Stepped { rate: 0.0, left: f64::NAN, since: 0.0 },
        };
        Self { kind, timer: NONE, clock: 0.0 }
    }
}

fn is_rate(rate: f64) -> bool {
    (0.0..f64::INFINITY).contains(&rate)
}

/// Where a search ended.
enum Found {
    Arrival,
    /// Nothing yet: go on from here, when the clock gets there.
    Pause,
    /// The rate is no rate here, or has no bound.
    Trouble,
}

impl<'m> Engine<'m> {
    fn rate_of(&self, index: u32) -> (&'m Setting, u32) {
        (&self.inflows[index].arrival.setting, self.inflows[index].place)
    }

    /// Plans the first arrival, or the one after that which has just come.
    #[inline(always)]
    pub(super) fn plan_by_rate(&mut self, index: u32) {
        let (setting, place) = self.rate_of(index);
        let PaceKind::Steady { mean_gap } = self.inflows[index].pace.kind else {
            return self.recheck_rate(index);
        };
        let gap = self.stream_of(setting, place).exponential(mean_gap);
        let pace = &mut self.inflows[index].pace;
        pace.clock += gap;
        let time = pace.clock;
        self.calendar.set_arrival(self.on_grid(time), index);
    }

    /// The inflow's timer has gone off.
    #[inline(never)]
    pub(super) fn recheck_rate(&mut self, index: u32) {
        let pace = &mut self.inflows[index].pace;
        pace.timer = NONE;
        match &mut pace.kind {
            PaceKind::Stepped { left, since, .. } => {
                (*left, *since) = (f64::NAN, pace.clock);
                self.invert(index);
            }
            _ => self.thin(index),
        }
    }

    /// Something that the rate reads has changed.
    pub(super) fn follow_rate(&mut self, index: u32) {
        let (setting, place) = self.rate_of(index);
        let now = self.now;
        // On a grid, an arrival from just before the change may be due at this very instant.
        let pace = &mut self.inflows[index].pace;
        let is_past = pace.timer != NONE && pace.clock <= now;
        if let PaceKind::Varying(span) = &mut pace.kind {
            span.end = 0.0;
            if !is_past {
                pace.clock = now;
                self.calendar.cancel_arrival(&mut pace.timer);
                self.thin(index);
            }
            return;
        }
        let mut new = self.value(setting, place, NONE);
        if !is_rate(new) {
            self.refuse_rate(index, new);
            new = 0.0;
        }
        let PaceKind::Stepped { rate, left, since } = &mut self.inflows[index].pace.kind else {
            return;
        };
        let old = std::mem::replace(rate, new);
        if old != new && !is_past {
            *left -= old * (now - *since).max(0.0);
            *since = since.max(now);
            self.invert(index);
        }
    }

    fn invert(&mut self, index: u32) {
        let (setting, place) = self.rate_of(index);
        let stream = &mut self.streams[self.stations[place].first_stream + setting.stream];
        let pace = &mut self.inflows[index].pace;
        let PaceKind::Stepped { rate, left, since } = &mut pace.kind else { return };
        if left.is_nan() {
            *left = stream.exponential(1.0);
        }
        pace.clock = if *rate > 0.0 { *since + left.max(0.0) / *rate } else { f64::INFINITY };
        let time = self.grid.snap(pace.clock).max(self.now);
        self.calendar.reset_arrival(&mut pace.timer, time, index);
    }

    fn thin(&mut self, index: u32) {
        let (setting, place) = self.rate_of(index);
        let pace = &self.inflows[index].pace;
        let PaceKind::Varying(mut span) = pace.kind else { return };
        let mut time = pace.clock;
        self.focus(setting, place, NONE);
        self.context.is_speculating = true;
        let found = self.search(setting, &mut span, &mut time);
        self.context.is_speculating = false;
        // No clock gets this far.
        let due = if time > 1e200 { f64::INFINITY } else { self.on_grid(time) };
        let mut timer = NONE;
        match found {
            Found::Arrival => self.calendar.reset_arrival(&mut timer, due, index),
            Found::Trouble if due <= self.now => {
                self.context.time = time;
                let rate = eval(&setting.expr, self);
                return self.refuse_rate(index, rate);
            }
            Found::Pause | Found::Trouble => timer = self.calendar.set(due, Kind::Recheck, index),
        }
        self.inflows[index].pace = Pace { kind: PaceKind::Varying(span), timer, clock: time };
    }

    /// The rate at a time to come, with the state and the schedules as they are now.
    fn rate_at(&mut self, setting: &Setting, time: f64) -> f64 {
        self.context.time = time;
        self.scratch.lists.clear();
        let rate = eval(&setting.expr, self);
        if self.scratch.fault.take().is_some() { f64::NAN } else { rate }
    }

    fn search(&mut self, setting: &Setting, span: &mut Span, time: &mut f64) -> Found {
        for _ in 0..256 {
            if *time >= span.end && !self.bound_ahead(setting, span, *time) {
                return Found::Trouble;
            }
            let [low, high] = span.bounds;
            let stream = &mut self.streams[self.context.stream];
            let next =
                if high > 0.0 { *time + stream.exponential(1.0) / high } else { f64::INFINITY };
            *time = if next < span.end { next } else { span.end };
            if next < span.end {
                let height = high * stream.rng.random::<f64>();
                let rate = if height < low { low } else { self.rate_at(setting, *time) };
                if !is_rate(rate) {
                    span.end = *time;
                    return Found::Trouble;
                } else if height < rate {
                    return Found::Arrival;
                }
            }
        }
        Found::Pause
    }

    /// Finds a span from `start` in which few candidates will be wasted. Returns whether there is one.
    #[inline(never)]
    fn bound_ahead(&mut self, setting: &Setting, span: &mut Span, start: f64) -> bool {
        if !is_rate(self.rate_at(setting, start)) {
            return false;
        }
        span.length = span.length.max(start * 1e-12);
        loop {
            let end = start + span.length;
            if end == start || span.length < 1e-200 {
                return false;
            }
            self.context.time = start;
            let mut locals = std::mem::take(&mut self.bounds_of_locals);
            let [low, high] = bounds::over(&setting.expr, [start, end], &mut locals, self);
            (self.bounds_of_locals, self.scratch.fault) = (locals, None);
            let waste = (high - low.max(0.0)) * span.length;
            // Closing in on a rate that turns negative, so that it is reported and not stepped over.
            let turns = low < 0.0
                && span.length > 1e-9 * (1.0 + start)
                && !is_rate(self.rate_at(setting, end));
            if (waste <= 4.0 || low >= 0.8 * high && high.is_finite()) && !turns {
                (span.bounds, span.end) = ([low, high], end);
                if waste <= 1.5 || low >= 0.92 * high {
                    span.length = (span.length * 2.0).min(1e200);
                }
                return true;
            }
            span.length /= 2.0;
        }
    }

    #[cold]
    fn refuse_rate(&mut self, index: u32, rate: f64) {
        let (setting, place) = self.rate_of(index);
        if !is_rate(rate) {
            return self.refuse(
                setting,
                place,
                rate,
                "a rate is finite and 0 or more: try `max(…, 0)`",
            );
        }
        let fault =
            Diagnostic::error("`arrival_rate` has no upper bound just ahead").at(setting.span);
        self.raise_at(place, fault.help("cap it with `min(…, LIMIT)`"));
    }
}
