//! The event loop, the window, and the end of the run.

use super::books::Finish;
use super::event::{Event, Kind};
use super::{Act, Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::{Plan, Setting};

const MOST_MOVES_AT_ONCE: i64 = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    Warming,
    Window,
    /// After `until`, whether or not there is a cooldown.
    Cooling,
}

#[derive(Clone, Debug)]
pub(super) struct Progress {
    pub stage: Stage,
    pub finish: Option<Finish>,
    pub events: u64,
    /// When the stage or the profile's slice next changes. That is no event.
    next_mark: f64,
    /// Events and moves at this instant, less an allowance for those who arrived in it.
    pub moves: i64,
    /// Completions to go until `customers` is met.
    pub to_complete: u64,
    /// While cooling: the visits and journeys of the window that have yet to end.
    pub outstanding: u64,
    /// The queues and the variables at `until`.
    pub at_until: Option<(Vec<f64>, Vec<f64>)>,
    pub vigil: super::stall::Vigil,
}

impl Progress {
    pub fn new(plan: &Plan) -> Self {
        let mut progress = Self {
            stage: if plan.warmup > 0.0 { Stage::Warming } else { Stage::Window },
            finish: None,
            events: 0,
            next_mark: plan.warmup,
            moves: 0,
            to_complete: plan.customers.unwrap_or(u64::MAX),
            outstanding: 0,
            at_until: None,
            vigil: Default::default(),
        };
        if progress.stage == Stage::Window {
            progress.mark_next_slice(0.0, plan);
        }
        progress
    }

    fn mark_next_slice(&mut self, now: f64, plan: &Plan) {
        self.next_mark = plan
            .profile
            .map_or(plan.until, |profile| profile.start(profile.slice(now) + 1).min(plan.until));
    }
}

impl Engine<'_> {
    pub fn events(&self) -> u64 {
        self.progress.events
    }

    /// Why the run ended, once it has.
    pub fn finish(&self) -> Option<Finish> {
        self.progress.finish
    }

    /// Goes on until the run ends, `events` have happened, or the clock reaches `time`. Events at
    /// exactly that time are left to come. After a fault, it only gives that fault again.
    pub fn advance(&mut self, time: f64, events: u64) -> Result<(), Diagnostic> {
        let last = self.progress.events.saturating_add(events);
        while self.fault.is_none() && self.progress.finish.is_none() && self.progress.events < last
        {
            let horizon = time.min(self.progress.next_mark).max(self.now);
            if self.calendar.has_event_before(horizon) {
                let last = last.min(self.progress.vigil.next_check);
                match self.is_bare() {
                    true => self.run_events::<true>(horizon, last),
                    false => self.run_events::<false>(horizon, last),
                }
                self.keep_vigil();
            } else if horizon == f64::INFINITY {
                self.stop(Finish::Standstill);
            } else {
                (self.progress.moves, self.now) =
                    (if horizon > self.now { 0 } else { self.progress.moves }, horizon);
                if horizon < self.progress.next_mark {
                    break;
                }
                self.pass_mark();
            }
        }
        self.fault.clone().map_or(Ok(()), Err)
    }

    /// A model that is bare in its window is not in its cooldown, which counts visits down.
    pub(super) fn is_bare(&self) -> bool {
        self.tallies.lanes == 1
            && !(self.needs.journeys || self.ledger.itemises_visits)
            && self.model.outputs.aggregates.is_empty()
            && self.grid.0.is_none()
    }

    #[inline(never)]
    fn run_events<const BARE: bool>(&mut self, horizon: f64, last: u64) {
        loop {
            if self.calendar.is_aside_next() {
                let Some(event) = self.calendar.take_aside_before(horizon) else { return };
                self.move_clock(event);
                self.arrive::<BARE>(event.subject);
            } else {
                let Some(event) = self.calendar.take_before(horizon) else { return };
                self.move_clock(event);
                if event.kind == Kind::PlainEnd {
                    self.finish_plainly::<BARE>(event.subject);
                } else if event.kind == Kind::PlainSharedEnd {
                    self.finish_sharing_plainly::<BARE>(event.subject);
                } else {
                    self.happen::<BARE>(event.kind, event.subject);
                }
                self.calendar.settle();
            }
            if self.needs_attention || self.calendar.is_still() {
                std::hint::cold_path();
                self.attend();
                if self.fault.is_some() || self.progress.finish.is_some() {
                    return;
                }
            }
            if self.progress.events >= last {
                return;
            }
        }
    }

    #[inline(always)]
    fn move_clock(&mut self, event: Event) {
        if event.time > self.now {
            (self.now, self.progress.moves) = (event.time, 0);
        } else {
            std::hint::cold_path();
            self.count_event(event.kind, event.subject);
        }
        self.progress.events += 1;
    }

    #[inline(never)]
    fn happen<const BARE: bool>(&mut self, kind: Kind, subject: u32) {
        match kind {
            Kind::Arrival => self.arrive::<BARE>(subject),
            Kind::PlainEnd | Kind::PlainSharedEnd => {}
            Kind::PlainRenege => self.renege_plainly(subject),
            Kind::End => {
                let customer = &mut self.customers[subject];
                customer.timer = NONE;
                match customer.node {
                    node if self.stations[node].is_calm(self.now) => {
                        self.finish_calmly(subject, node)
                    }
                    _ => self.end_service(subject),
                }
            }
            Kind::SharedEnd => self.end_shared(subject),
            Kind::CleanedUp => self.end_cleanup(subject),
            Kind::ClassChange => self.change_class(subject),
            Kind::Renege | Kind::Timeout => self.renege(subject, kind),
            Kind::Backlog => self.admit_backlog(),
            Kind::FormBatch => self.form_batches(subject),
            Kind::Shift => self.change_shift(subject),
            Kind::Slot => self.open_slot(subject),
            Kind::Failure => self.break_down(subject),
            Kind::Repair => self.end_repair(subject),
            Kind::Foresight => self.foresee(subject),
            Kind::Tick => self.tick(subject),
            Kind::Recheck => self.recheck_rate(subject),
            Kind::Routine => self.do_routine(subject),
        }
    }

    fn do_routine(&mut self, index: u32) {
        let routine = &self.model.routines[index as usize];
        self.note(Act::Routine(index), self.tallies.system, NONE);
        self.assign_all(&routine.assignments, self.tallies.system, NONE);
        self.rounds[index as usize] += 1;
        let time = self.on_grid((self.rounds[index as usize] + 1) as f64 * routine.gap);
        self.calendar.set(time, Kind::Routine, index);
    }

    /// Does all that an event left to be done.
    #[inline(never)]
    pub(super) fn attend(&mut self) {
        self.watch.wake_for_event();
        loop {
            self.do_tasks();
            if !self.follow_next() && !self.look_for_deadlock() {
                break;
            }
        }
        self.needs_attention = !self.watch.of_every_event.is_empty();
        if self.calendar.is_still() {
            self.end_if_at_standstill();
        }
    }

    /// Ends the run after this event. Once `until` is met, only the end of the cooldown does that.
    pub(super) fn stop(&mut self, finish: Finish) {
        match (self.progress.stage, finish) {
            (Stage::Cooling, Finish::Customers | Finish::Condition) => {}
            (Stage::Cooling, _) => self.progress.finish = Some(Finish::Until),
            _ => self.progress.finish = self.progress.finish.or(Some(finish)),
        }
        self.needs_attention = true;
    }

    fn pass_mark(&mut self) {
        let plan = &self.model.plan;
        match self.progress.stage {
            Stage::Warming => {
                self.harvest(false);
                self.ledger.first_queues = self.queues();
                self.progress.stage = Stage::Window;
            }
            Stage::Window => self.harvest(true),
            Stage::Cooling => return self.stop(Finish::Until),
        }
        if self.now < plan.until {
            return self.progress.mark_next_slice(self.now, plan);
        }
        self.progress.stage = Stage::Cooling;
        if plan.cooldown > 0.0 {
            let open = |c: u32| {
                let customer = &self.customers[c];
                u64::from(customer.is_at_node() && self.ledger.holds(customer.arrival))
                    + u64::from(customer.is_inside && self.ledger.holds(customer.entry))
            };
            self.progress.outstanding = self.everyone().map(open).sum();
            self.progress.at_until = Some((self.queues(), self.variables.clone()));
            self.progress.next_mark = plan.until + plan.cooldown;
            (self.ledger.itemises_visits, self.ledger.itemises_journeys) = (true, true);
        }
        if self.progress.outstanding == 0 {
            self.stop(Finish::Until);
        } else {
            self.attend();
        }
    }

    /// A visit or a journey of the window has ended.
    #[inline(always)]
    pub(super) fn count_down_cooling(&mut self) {
        if self.progress.outstanding > 0 {
            self.progress.outstanding -= 1;
            if self.progress.outstanding == 0 {
                self.stop(Finish::Until);
            }
        }
    }

    /// Counts a move that took no time, for which `cause` is to blame if there are too many.
    #[inline]
    pub(super) fn count_move(&mut self, cause: Option<&Setting>, place: u32) {
        self.progress.moves += 1;
        if self.progress.moves > MOST_MOVES_AT_ONCE {
            self.refuse_loop(cause, place);
        }
    }

    #[inline(never)]
    fn count_event(&mut self, kind: Kind, subject: u32) {
        self.progress.moves += 1;
        if self.progress.moves > MOST_MOVES_AT_ONCE {
            let (cause, place) = self.cause_of(kind, subject);
            self.refuse_loop(cause, place);
        }
    }
}
