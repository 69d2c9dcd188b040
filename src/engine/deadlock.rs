//! Customers who can never move: blocked in a cycle, or holding each other's pools.
//!
//! Whoever is blocked or begins to wait is a suspect. The search follows what it waits for, and
//! stops at the first server that will ever be free, which is nearly always the first it meets.
//! A crew met again is taken to be stuck; if one so taken turns out free, the search is repeated.

use super::customers::Phase;
use super::routing::Destination;
use super::{Act, Engine, NONE};
use crate::model::{Discipline, Level, Staffing};

#[derive(Clone, Debug, Default)]
pub(super) struct Detector {
    /// When, and the places of the cycle.
    pub found: Option<(f64, Vec<u32>)>,
    suspects: Vec<u32>,
    /// For each place's crew and then its room: the last pass to meet it, and the last search to
    /// find it free.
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

    /// After a change of shift, which may have been the last hope of those on a crew's servers.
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
    fn is_deadlocked(&mut self, c: u32) -> bool {
        let detector = &mut self.deadlock;
        detector.marks.resize(2 * self.stations.len(), (0, 0));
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

    fn is_stuck(&mut self, c: u32) -> bool {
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
            Phase::Forked => {
                let f = self.journeys[c].fork;
                let moving = (0..self.forks[f].copies.len())
                    .filter(|&i| !self.is_stuck(self.forks[f].copies[i]));
                (moving.count() as u32) < self.forks[f].need
            }
            _ => false,
        }
    }

    fn can_never_start(&mut self, c: u32, node: u32) -> bool {
        let rules = self.rules(node, self.customers[c].class);
        self.is_crew_stuck(node)
            || rules.holds.iter().any(|&pool| !self.holds(c, pool) && self.is_crew_stuck(pool))
            || match rules.uses_first_free {
                true => rules.uses.iter().all(|&pool| self.is_crew_stuck(pool)),
                false => rules.uses.iter().any(|&pool| self.is_crew_stuck(pool)),
            }
    }

    fn remember(&mut self, mark: usize, test: impl FnOnce(&mut Self) -> bool) -> bool {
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
        self.remember(2 * node as usize + 1, |engine| {
            let station = &engine.stations[node];
            let is_fixed = engine.deadlock.is_final
                || station.spec.waiting_room.as_ref().is_some_and(|room| room.constant().is_some());
            let are_all_in_line = engine.tallies.whole(node).levels.level[Level::Queue as usize]
                == station.waiting as f64;
            let waiting: Vec<u32> =
                station.lines.iter().flat_map(|line| line.iter(&engine.customers)).collect();
            is_fixed && are_all_in_line && waiting.into_iter().all(|c| engine.is_stuck(c))
        })
    }

    fn is_crew_stuck(&mut self, place: u32) -> bool {
        if !self.is_all_taken_for_good(place) {
            return false;
        }
        let detector = &mut self.deadlock;
        if let Some(first) = detector
            .path
            .iter()
            .rposition(|&earlier| earlier == place)
            .filter(|_| detector.cycle.is_empty())
        {
            detector.cycle.extend(&detector.path[first..]);
        }
        self.remember(2 * place as usize, |engine| {
            engine.deadlock.path.push(place);
            let is_stuck = engine.are_riders_stuck(place);
            engine.deadlock.path.pop();
            is_stuck
        })
    }

    /// Whether no server will be free unless one of those now engaged is released.
    fn is_all_taken_for_good(&self, place: u32) -> bool {
        let station = &self.stations[place];
        let (crew, spec) = (&station.crew, station.spec);
        // A node's own servers are only ever stuck with the blocked.
        let blocked = self.tallies.whole(place).levels.level[Level::Blocked as usize];
        if let Discipline::Sharing { limit, .. } = spec.discipline {
            return blocked >= limit;
        }
        let most = |time: f64| spec.staffing.most_from(time, &self.model.schedules);
        crew.engaged > 0
            && (place >= self.model.nodes || blocked >= crew.engaged as f64)
            && match spec.staffing {
                Staffing::Slots { schedule, count_busy } => {
                    count_busy
                        && self.model.schedules[schedule as usize].most_from(self.now)
                            <= crew.engaged as f64
                }
                Staffing::Followed(_) if self.deadlock.is_final => crew.idle == 0,
                Staffing::Shifts(_) if !spec.keeps_crew => {
                    crew.engaged - crew.late.len() as u64 == crew.on_duty
                        && most(crew.next_change) == 0.0
                }
                _ => most(self.now) <= crew.engaged as f64,
            }
    }

    fn are_riders_stuck(&mut self, place: u32) -> bool {
        if self.stations[place].traits.is_sharing {
            let is_here = |c: &u32| {
                self.customers[*c].node == place && self.customers[*c].phase == Phase::Blocked
            };
            let seated: Vec<u32> = self.everyone().filter(is_here).collect();
            return seated.into_iter().all(|c| self.is_stuck(c));
        }
        let crew = &self.stations[place].crew;
        let on_roster = crew.roster.len();
        (0..on_roster + crew.late.len()).all(|i| {
            let crew = &self.stations[place].crew;
            let s = if i < on_roster { crew.roster[i] } else { crew.late[i - on_roster] };
            // A batch keeps its server as long as any of it stays.
            !self.servers[s].is_engaged
                || (0..self.riders(s).count()).any(|n| {
                    let rider = self.riders(s).nth(n);
                    rider.is_some_and(|c| self.is_stuck(c))
                })
        })
    }
}
