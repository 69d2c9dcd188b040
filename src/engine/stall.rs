//! Runs that get nowhere: those in which nothing can move any more, which end; and those that would
//! never end, which are refused.

use super::books::Finish;
use super::event::Kind;
use super::run::Stage;
use super::{Engine, NONE};
use crate::diagnostic::{Diagnostic, Span};
use crate::model::{Counter, Setting, Staffing, Timing, short};

/// How many shift changes, ticks and the like to look through for one that gets anyone moving.
const LOOK_AHEAD: u64 = 200_000;
/// How many events an open-ended run may take to get one customer nearer its end.
const PATIENCE: u64 = 50_000_000;
const MOST_EVENTS: f64 = 1e14;

#[derive(Clone, Debug)]
pub(super) struct Vigil {
    /// The count of events at which to see whether the run is getting anywhere.
    pub next_check: u64,
    achieved: u64,
    /// Someone is known to move by this count of events.
    moves_by: u64,
}

impl Default for Vigil {
    fn default() -> Self {
        Self { next_check: PATIENCE, achieved: 0, moves_by: 0 }
    }
}

impl<'m> Engine<'m> {
    fn is_open_ended(&self) -> bool {
        let plan = &self.model.plan;
        if self.progress.stage == Stage::Cooling {
            plan.cooldown.is_infinite()
        } else {
            plan.until.is_infinite()
        }
    }

    /// No event on the calendar moves a customer, but one of the others may lead to one that does.
    #[cold]
    pub(super) fn end_if_at_standstill(&mut self) {
        let is_settled = self.progress.finish.is_some() || self.fault.is_some();
        if is_settled
            || !self.is_open_ended()
            || self.progress.events < self.progress.vigil.moves_by
        {
            return;
        }
        let can_arrive = self.inflows.iter().any(|inflow| inflow.arrival.timing == Timing::Rate);
        let may_matter =
            can_arrive || self.customers.in_use() > 0 || self.model.plan.stop_when.is_some();
        if may_matter && (self.is_crew_coming() || self.look_ahead()) {
            return;
        }
        self.look_for_last_deadlock();
        self.stop(Finish::Standstill);
    }

    /// The usual answer, which needs no copy of the engine.
    fn is_crew_coming(&self) -> bool {
        self.stations.iter().any(|station| {
            let (Staffing::Shifts(schedule) | Staffing::Slots { schedule, .. }) =
                station.spec.staffing
            else {
                return false;
            };
            let schedule = &self.model.schedules[schedule as usize];
            station.waiting > 0
                && station.crew.engaged == 0
                && !(station.traits.is_pooled
                    || station.traits.is_sharing
                    || station.spec.batch.is_some())
                && schedule.period.is_some()
                && schedule.most_from(self.now) > 0.0
                && self.grid.0.is_none()
        })
    }

    fn look_ahead(&mut self) -> bool {
        let log = std::mem::take(&mut self.log);
        let mut future = self.clone();
        self.log = log;
        future.progress.vigil.moves_by = u64::MAX;
        let population = self.customers.in_use();
        while future.progress.events - self.progress.events < LOOK_AHEAD
            && future.calendar.has_event_before(f64::INFINITY)
        {
            let is_over =
                future.advance(f64::INFINITY, 1).is_err() || future.progress.finish.is_some();
            if is_over || !future.calendar.is_still() || future.customers.in_use() != population {
                self.progress.vigil.moves_by = future.progress.events;
                return true;
            }
        }
        false
    }

    pub(super) fn keep_vigil(&mut self) {
        let (plan, events) = (&self.model.plan, self.progress.events);
        if events < self.progress.vigil.next_check {
            return;
        }
        let counters = self.tallies.whole(self.tallies.system).counters;
        let (completed, lost) =
            (counters[Counter::Served as usize], counters[Counter::Lost as usize]);
        let (achieved, goal, help) = match (self.progress.stage, plan.customers) {
            (Stage::Cooling, _) => {
                (self.progress.outstanding, "ended in the cooldown", "give `cooldown` a length")
            }
            (_, Some(_)) => {
                (completed, "been completed", "see that customers can reach `exit`, or set `until`")
            }
            _ => (completed + lost, "left", "see that customers can reach `exit`, or set `until`"),
        };
        let may_stop = plan.stop_when.is_some() && self.progress.stage != Stage::Cooling;
        // Many customers on a long way may all be under way before the first gets to its end.
        let under_way = 4 * self.customers.in_use() as u64 * u64::from(self.model.nodes);
        let vigil = &mut self.progress.vigil;
        let is_stuck = std::mem::replace(&mut vigil.achieved, achieved) == achieved
            && events > under_way.min(40 * PATIENCE);
        vigil.next_check = events + PATIENCE;
        let needed = events as f64 * plan.until / self.now;
        if self.is_open_ended() && is_stuck && !may_stop {
            let fault = Diagnostic::error(format!(
                "the run would never end: no customer has {goal} in 50 million events"
            ));
            self.raise(fault.at(plan.span).help(help));
        } else if plan.until.is_finite()
            && plan.customers.is_none()
            && !may_stop
            && needed > MOST_EVENTS
        {
            self.refuse_toil(needed, plan.span, "the rates");
        }
    }

    /// Before the run: the steps of its schedules and its `every` blocks must be few enough to end.
    pub(super) fn refuse_endless_steps(&mut self) {
        let (model, plan) = (self.model, &self.model.plan);
        let schedules = model.schedules.iter();
        let schedules =
            schedules.filter_map(|each| Some((each.period? / each.ends.len() as f64, each.span)));
        let routines = model.routines.iter().map(|routine| (routine.gap, routine.span));
        let is_fixed =
            plan.until.is_finite() && plan.customers.is_none() && plan.stop_when.is_none();
        if let Some((gap, span)) =
            schedules.chain(routines).find(|(gap, _)| is_fixed && plan.until / gap > MOST_EVENTS)
        {
            self.refuse_toil(plan.until / gap, span, "these times");
        }
    }

    fn refuse_toil(&mut self, events: f64, span: Span, what: &str) {
        let fault = Diagnostic::error(format!(
            "the run would take some {events:.0e} events, which is months of work"
        ));
        let help = format!(
            "shorten `until` ({}), or check the units of {what}",
            short(self.model.plan.until)
        );
        self.raise(fault.at(span).help(help));
    }

    /// The setting that timed an event, and its place.
    #[cold]
    pub(super) fn cause_of(&self, kind: Kind, subject: u32) -> (Option<&'m Setting>, u32) {
        match kind {
            Kind::Arrival | Kind::Recheck => {
                (Some(&self.inflows[subject].arrival.setting), self.inflows[subject].place)
            }
            Kind::End
            | Kind::PlainEnd
            | Kind::Renege
            | Kind::PlainRenege
            | Kind::Timeout
            | Kind::ClassChange => {
                let customer = &self.customers[subject];
                let rules = self.rules(customer.node, customer.class);
                let setting = match kind {
                    Kind::End | Kind::PlainEnd => &rules.service,
                    Kind::Timeout => &rules.timeout,
                    Kind::ClassChange => &rules.change_after,
                    _ => &rules.patience,
                };
                (setting.as_ref(), customer.node)
            }
            Kind::SharedEnd | Kind::PlainSharedEnd | Kind::FormBatch => (
                self.stations[subject].spec.rules.iter().find_map(|rules| rules.service.as_ref()),
                subject,
            ),
            Kind::Failure | Kind::Repair => {
                let node = self.servers[subject].place;
                (self.stations[node].spec.breakdowns.as_ref().map(|both| &both[0]), node)
            }
            _ => (None, NONE),
        }
    }

    #[cold]
    pub(super) fn refuse_loop(&mut self, cause: Option<&Setting>, place: u32) {
        // Endless arrivals bring other events with them, any of which may be the one too many.
        let flood =
            self.inflows.iter().find(|inflow| inflow.last == self.now && inflow.repeats > 1000);
        let (cause, place) =
            flood.map_or((cause, place), |inflow| (Some(&inflow.arrival.setting), inflow.place));
        let headline = "the clock stands still after 10 million events and moves";
        let Some(setting) = cause else {
            let help =
                "a schedule's steps or an `every` are too short for the clock or for `resolution`";
            return self.raise(Diagnostic::error(headline).at(self.model.plan.span).help(help));
        };
        let help = match setting.name {
            "interarrival" => "make it more than 0; for many arrivals at once, use `arrival_batch`",
            "servers" | "waiting_room" => {
                "each value that it gives leads to another: follow a `var` that an `every` block sets"
            }
            _ => "customers go round a loop that takes no time: give it a duration, or a way out",
        };
        let fault = Diagnostic::error(format!("{headline}, because of `{}`", setting.name));
        self.raise_at(place, fault.at(setting.span).help(help));
    }
}
