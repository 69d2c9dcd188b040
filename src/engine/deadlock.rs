//! Customers who can never move: blocked in a cycle, or holding each other's pools.
//!
//! Whoever is blocked or begins to wait is a suspect. The search follows what it waits for, and
//! stops at the first server that will ever be free, which is nearly always the first it meets.
//! A crew met again is taken to be stuck; if one so taken turns out free, the search is repeated.

use super::customers::Phase;
use super::routing::Destination;
use super::{Act, Engine, NONE};
use crate::model::{Discipline, Level, Staffing};

/// A greater need of one pool is taken as this, which errs on the side of no deadlock.
const MOST_NEED: u64 = 4;
const MARKS: usize = MOST_NEED as usize + 1;

#[derive(Clone, Debug, Default)]
pub(super) struct Detector {
    /// When, and the places of the cycle.
    pub found: Option<(f64, Vec<u32>)>,
    suspects: Vec<u32>,
    /// For each place's room, and its crew at each need: the last pass to meet it, and the last
    /// search to find it free.
    marks: Vec<(u64, u64)>,
    pass: u64,
    search: u64,
    has_learnt: bool,
    /// At a standstill, no crew will change again.
    is_final: bool,
    path: Vec<u32>,
    cycle: Vec<u32>,
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn suspect(&mut self, c: u32) {
        if self.model.features.can_deadlock && self.deadlock.found.is_none() {
            self.deadlock.suspects.push(c);
            self.needs_attention = true;
        }
    }

    /// After a change of shift or an end of overtime, which may have been the last hope of those on
    /// a crew's servers.
    pub(super) fn suspect_riders(&mut self, place: u32) {
        let crew = &self.stations[place].crew;
        if self.model.features.can_deadlock && self.deadlock.found.is_none() {
            let mut suspects = std::mem::take(&mut self.deadlock.suspects);
            suspects.extend(crew.roster.iter().chain(&crew.late).flat_map(|&s| self.riders(s)));
            (self.deadlock.suspects, self.needs_attention) = (suspects, true);
        }
    }

    pub(super) fn look_for_last_deadlock(&mut self) {
        if self.model.features.can_deadlock && self.deadlock.found.is_none() {
            (self.deadlock.suspects, self.deadlock.is_final) = (self.everyone().collect(), true);
            self.look_for_deadlock();
        }
    }

    /// Whether one of the suspects shows a deadlock.
    #[inline]
    pub(super) fn look_for_deadlock(&mut self) -> bool {
        while let Some(c) = self.deadlock.suspects.pop().filter(|_| self.fault.is_none()) {
            if self.is_deadlocked(c) {
                self.deadlock.suspects.clear();
                self.deadlock.found = Some((self.now, self.deadlock.cycle.clone()));
                self.note(Act::Deadlock, self.tallies.system, NONE);
                self.watch.wake_for_event();
                return true;
            }
        }
        false
    }

    #[inline(never)]
    pub(super) fn is_deadlocked(&mut self, c: u32) -> bool {
        let detector = &mut self.deadlock;
        detector.marks.resize(MARKS * self.stations.len(), (0, 0));
        detector.search += 1;
        loop {
            let detector = &mut self.deadlock;
            (detector.pass, detector.has_learnt) = (detector.pass + 1, false);
            detector.cycle.clear();
            let is_stuck = self.is_stuck(c);
            if !is_stuck || !self.deadlock.has_learnt {
                return is_stuck && !self.deadlock.cycle.is_empty();
            }
        }
    }

    /// A copy is not stuck while another that can move may yet have it cancelled.
    fn is_stuck(&mut self, c: u32) -> bool {
        self.explore(|engine| {
            engine.is_held_up(c) && {
                let mut kin = Vec::new();
                engine.list_cancelling_kin(c, &mut kin);
                kin.into_iter().all(|other| engine.is_held_up(other))
            }
        })
    }

    /// A cycle met on a branch that turns out free is forgotten. Kept, it would make a deadlock of
    /// someone who merely needs more servers than there will ever be.
    fn explore(&mut self, is_stuck: impl FnOnce(&mut Self) -> bool) -> bool {
        let known = self.deadlock.cycle.len();
        let is_stuck = is_stuck(self);
        if !is_stuck {
            self.deadlock.cycle.truncate(known);
        }
        is_stuck
    }

    /// The end of a copy may have been the last hope of those that it could have had cancelled.
    pub(super) fn suspect_kin(&mut self, c: u32) {
        if self.model.features.can_deadlock && self.deadlock.found.is_none() {
            let mut suspects = std::mem::take(&mut self.deadlock.suspects);
            self.list_cancelling_kin(c, &mut suspects);
            (self.deadlock.suspects, self.needs_attention) = (suspects, true);
        }
    }

    fn is_held_up(&mut self, c: u32) -> bool {
        let customer = self.customers[c];
        match customer.phase {
            Phase::Blocked => match self.details[c].bound_for {
                Destination::Node(node) => {
                    self.can_never_start(c, node) && self.is_room_stuck(node)
                }
                _ => false,
            },
            Phase::Waiting | Phase::Paused if !self.stations[customer.node].traits.is_plain => {
                let detail = &self.details[c];
                [customer.timer, detail.timeout, detail.class_change] == [NONE; 3]
                    && self.can_never_start(c, customer.node)
            }
            // A copy that can move may yet be lost, and take its parent with it.
            Phase::Forked => {
                let f = self.journeys[c].fork;
                (0..self.forks[f].copies.len()).all(|i| self.is_stuck(self.forks[f].copies[i]))
            }
            _ => false,
        }
    }

    fn can_never_start(&mut self, c: u32, node: u32) -> bool {
        let rules = self.rules(node, self.customers[c].class);
        let is_short = |engine: &mut Self, pool: u32| {
            let need = engine.need(node, c, pool).min(MOST_NEED);
            need > 0 && engine.is_crew_stuck(pool, need)
        };
        self.is_crew_stuck(node, 1)
            || rules.holds.iter().any(|&pool| is_short(self, pool))
            || match rules.uses_first_free {
                true => rules.uses.iter().all(|&pool| is_short(self, pool)),
                false => rules.uses.iter().any(|&pool| is_short(self, pool)),
            }
    }

    /// Asks once in a pass whether a place lacks `need` servers for good, or with 0 room.
    fn remember(&mut self, place: u32, need: u64, test: impl FnOnce(&mut Self) -> bool) -> bool {
        let mark = MARKS * place as usize + need as usize;
        let detector = &mut self.deadlock;
        let (met, freed) = detector.marks[mark];
        if freed == detector.search || met == detector.pass {
            return freed != detector.search;
        }
        detector.marks[mark].0 = detector.pass;
        let is_stuck = stacker::maybe_grow(1 << 16, 1 << 20, || test(self));
        if !is_stuck {
            (self.deadlock.marks[mark].1, self.deadlock.has_learnt) = (self.deadlock.search, true);
        }
        is_stuck
    }

    fn is_room_stuck(&mut self, node: u32) -> bool {
        self.remember(node, 0, |engine| {
            let station = &engine.stations[node];
            let is_fixed = engine.deadlock.is_final
                || station.spec.waiting_room.as_ref().is_some_and(|room| room.constant().is_some());
            let room = station.room;
            let waiting: Vec<u32> =
                station.lines.iter().flat_map(|line| line.iter(&engine.customers)).collect();
            let stuck = waiting.into_iter().filter(|&c| engine.is_stuck(c));
            is_fixed && stuck.take(room as usize).count() as f64 >= room
        })
    }

    /// Whether a crew will never have `need` servers free.
    fn is_crew_stuck(&mut self, place: u32, need: u64) -> bool {
        let lacking = need as f64 - self.most_unengaged(place);
        if lacking <= 0.0 {
            return false;
        }
        self.explore(|engine| {
            let detector = &mut engine.deadlock;
            let earlier = detector.path.iter().rposition(|&earlier| earlier == place);
            if let Some(first) = earlier.filter(|_| detector.cycle.is_empty()) {
                detector.cycle.extend(&detector.path[first..]);
            }
            engine.remember(place, need, |engine| {
                engine.deadlock.path.push(place);
                let is_stuck = !engine.will_release(place, lacking as usize);
                engine.deadlock.path.pop();
                is_stuck
            })
        })
    }

    /// The most servers that can ever be free unless one of those now engaged is released. Where
    /// waiting could be no part of a deadlock, it is infinite.
    fn most_unengaged(&self, place: u32) -> f64 {
        let station = &self.stations[place];
        let (crew, spec) = (&station.crew, station.spec);
        let blocked = self.tallies.whole(place).levels.level[Level::Blocked as usize];
        if let Discipline::Sharing { limit, .. } = spec.discipline {
            return limit - blocked;
        }
        let engaged = crew.engaged as f64;
        let most = |time: f64| spec.staffing.most_from(time, &self.model.schedules);
        let unengaged = match spec.staffing {
            // A node's own servers are only ever stuck with the blocked.
            _ if crew.engaged == 0 || place < self.model.nodes && blocked < engaged => {
                f64::INFINITY
            }
            Staffing::Slots { schedule, count_busy: true } => {
                self.model.schedules[schedule as usize].most_from(self.now) - engaged
            }
            Staffing::Followed(_) if self.deadlock.is_final => crew.idle as f64,
            Staffing::Shifts(_) if !spec.keeps_crew => {
                (crew.on_duty as f64 + crew.late.len() as f64 - engaged).max(most(crew.next_change))
            }
            _ => most(self.now) - engaged,
        };
        unengaged.max(0.0)
    }

    /// Whether `count` of a place's engaged servers may yet be released.
    fn will_release(&mut self, place: u32, count: usize) -> bool {
        if self.stations[place].traits.is_sharing {
            let is_here = |c: &u32| {
                self.customers[*c].node == place && self.customers[*c].phase == Phase::Blocked
            };
            let seated: Vec<u32> = self.everyone().filter(is_here).collect();
            return !seated.into_iter().all(|c| self.is_stuck(c));
        }
        let crew = &self.stations[place].crew;
        // A kept crew's late servers are on its roster too.
        let late = if self.stations[place].spec.keeps_crew { 0 } else { crew.late.len() };
        let on_roster = crew.roster.len();
        let mut released = (0..on_roster + late).filter(|&i| {
            let crew = &self.stations[place].crew;
            let s = if i < on_roster { crew.roster[i] } else { crew.late[i - on_roster] };
            // A batch keeps its server as long as any of it stays.
            self.servers[s].is_engaged
                && !(0..self.riders(s).count()).any(|n| {
                    let rider = self.riders(s).nth(n);
                    rider.is_some_and(|c| self.is_stuck(c))
                })
        });
        released.nth(count - 1).is_some()
    }
}
