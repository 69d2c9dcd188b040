//! Whatever follows the state is evaluated again only when something that it reads has changed.

use super::books::Finish;
use super::event::Kind;
use super::tally::{Tally, signal};
use super::{Engine, NONE};
use crate::model::{
    Binary, Counter, Expr, Field, HERE, ListOp, NodeFact, Read, Setting, Staffing, Timing,
};
use std::collections::VecDeque;

#[derive(Clone, Copy, Debug)]
enum Follower {
    Servers(u32),
    Room(u32),
    Rate(u32),
    Track(u32),
    Stop,
}

#[derive(Clone, Copy, Debug)]
struct Interest {
    follower: u32,
    signals: u32,
    /// It need not be woken while this counter is below this number.
    threshold: (Counter, u64),
}

/// The count before which a condition such as `system.arrived >= 1000` cannot hold.
fn threshold(condition: &Expr) -> Option<(Counter, u64)> {
    let Expr::Binary(Binary::AtLeast | Binary::Greater | Binary::Equal, sides) = condition else {
        return None;
    };
    match **sides {
        [Expr::Read(Read::State { field: Field::Counter(counter), .. }), Expr::Const(count)] => {
            Some((counter, count as u64))
        }
        _ => None,
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Watch {
    followers: Vec<Follower>,
    is_due: Vec<bool>,
    /// Those that change the state go before those that only look at it.
    controls_due: VecDeque<u32>,
    observers_due: Vec<u32>,
    /// For each watched tally.
    of_tallies: Vec<Vec<Interest>>,
    of_variables: Vec<Vec<u32>>,
    of_schedules: Vec<Vec<u32>>,
    /// Those that read something which changes between events, or with no signal.
    pub of_every_event: Vec<u32>,
}

impl Watch {
    #[inline]
    fn wake(&mut self, follower: u32) {
        if !std::mem::replace(&mut self.is_due[follower as usize], true) {
            match self.followers[follower as usize] {
                Follower::Servers(_) | Follower::Room(_) => self.controls_due.push_back(follower),
                _ => self.observers_due.push(follower),
            }
        }
    }

    /// Wakes those who follow what has changed in a tally, and says whether there were any.
    #[inline(never)]
    pub fn alert(&mut self, tally: &Tally, changed: u32) -> bool {
        let mut has_woken = false;
        for i in 0..self.of_tallies[tally.followers as usize].len() {
            let Interest { follower, signals, threshold } =
                self.of_tallies[tally.followers as usize][i];
            if signals & changed != 0 && tally.counters[threshold.0 as usize] >= threshold.1 {
                self.wake(follower);
                has_woken = true;
            }
        }
        has_woken
    }

    #[inline]
    pub fn wake_for_event(&mut self) {
        (0..self.of_every_event.len()).for_each(|i| self.wake(self.of_every_event[i]));
    }
}

impl Engine<'_> {
    pub(super) fn start_watching(&mut self) {
        let model = self.model;
        self.watch.of_variables = vec![Vec::new(); model.variables.len()];
        self.watch.of_schedules = vec![Vec::new(); model.schedules.len()];
        for place in 0..model.nodes + model.pools {
            let spec = self.stations[place].spec;
            if let Staffing::Followed(setting) = &spec.staffing {
                self.enlist(Follower::Servers(place), setting, place);
            }
            match spec.waiting_room.as_ref().map(|setting| (setting, setting.constant())) {
                Some((_, Some(room))) => self.stations[place].room = room,
                Some((setting, None)) => self.enlist(Follower::Room(place), setting, place),
                None => {}
            }
        }
        // A first gap may read the servers.
        while self.follow_next() {}
        for inflow in 0..self.inflows.len() as u32 {
            let (arrival, place) = (self.inflows[inflow].arrival, self.inflows[inflow].place);
            if arrival.timing == Timing::Rate && arrival.setting.constant().is_none() {
                self.enlist(Follower::Rate(inflow), &arrival.setting, place);
            }
        }
        for (track, index) in model.outputs.tracks.iter().zip(0..) {
            self.enlist(Follower::Track(index), &track.value, model.system());
        }
        if let Some(condition) = &model.plan.stop_when {
            self.enlist(Follower::Stop, condition, model.system());
        }
        for schedule in 0..model.schedules.len() as u32 {
            if !self.watch.of_schedules[schedule as usize].is_empty() {
                self.plan_tick(schedule);
            }
        }
    }

    fn enlist(&mut self, follower: Follower, setting: &Setting, here: u32) {
        let id = self.watch.followers.len() as u32;
        self.watch.followers.push(follower);
        self.watch.is_due.push(false);
        self.watch.wake(id);
        let add = |list: &mut Vec<u32>| list.extend(Some(id).filter(|id| list.last() != Some(id)));
        let threshold = threshold(&setting.expr).filter(|_| matches!(follower, Follower::Stop));
        let threshold = threshold.unwrap_or((Counter::Arrived, 0));
        let (watch, tallies) = (&mut self.watch, &mut self.tallies);
        setting.expr.walk(&mut |expr| match *expr {
            Expr::Read(Read::State { field: Field::BusyTime | Field::Deadlocked, .. })
            | Expr::OfNode(_, NodeFact::State(..), _)
            | Expr::List(ListOp::Choose(_), ..) => add(&mut watch.of_every_event),
            Expr::Time if matches!(follower, Follower::Stop) => add(&mut watch.of_every_event),
            Expr::Read(Read::Variable(variable)) => add(&mut watch.of_variables[variable as usize]),
            Expr::Read(Read::Schedule(schedule)) => add(&mut watch.of_schedules[schedule as usize]),
            Expr::Read(Read::State { place, class, field }) => {
                let index = tallies.index(if place == HERE { here } else { place }, class);
                let tally = &mut tallies.all[index];
                if tally.watched == 0 {
                    tally.followers = watch.of_tallies.len() as u32;
                    watch.of_tallies.push(Vec::new());
                }
                tally.watched |= signal(field);
                let interest = Interest { follower: id, signals: signal(field), threshold };
                watch.of_tallies[tally.followers as usize].push(interest);
            }
            _ => {}
        });
    }

    pub(super) fn alert_variable(&mut self, variable: u32) {
        // A variable's first value is assigned before anything follows it.
        for i in 0..self.watch.of_variables.get(variable as usize).map_or(0, Vec::len) {
            self.watch.wake(self.watch.of_variables[variable as usize][i]);
        }
        self.needs_attention = true;
    }

    /// Brings one follower up to date, if any is due.
    #[inline]
    pub(super) fn follow_next(&mut self) -> bool {
        let next = self.watch.controls_due.pop_front().or_else(|| self.watch.observers_due.pop());
        let Some(id) = next.filter(|_| self.fault.is_none()) else { return false };
        self.watch.is_due[id as usize] = false;
        match self.watch.followers[id as usize] {
            Follower::Servers(place) => self.follow_servers(place),
            Follower::Room(node) => self.follow_room(node),
            Follower::Rate(inflow) => self.follow_rate(inflow),
            Follower::Track(track) => self.follow_track(track),
            Follower::Stop => {
                let condition = self.model.plan.stop_when.as_ref();
                if condition
                    .is_some_and(|condition| self.value(condition, self.tallies.system, NONE) > 0.0)
                {
                    self.stop(Finish::Condition);
                }
            }
        }
        true
    }

    fn follow_room(&mut self, node: u32) {
        let Some(setting) = &self.stations[node].spec.waiting_room else { return };
        self.count_move(Some(setting), node);
        self.refresh_room(node);
        self.offer_room(node);
    }

    /// Within one event, each newcomer must find the room that the one before it left.
    #[inline]
    pub(super) fn refresh_room(&mut self, node: u32) {
        if let Some(setting) = &self.stations[node].spec.waiting_room
            && setting.constant().is_none()
        {
            self.stations[node].room = self.count(setting, node);
        }
    }

    /// The crews among a schedule's followers.
    fn crew_following(&self, schedule: u32, i: usize) -> Option<u32> {
        let follower = self.watch.of_schedules[schedule as usize][i];
        if let Follower::Servers(place) = self.watch.followers[follower as usize] {
            Some(place)
        } else {
            None
        }
    }

    fn plan_tick(&mut self, schedule: u32) {
        let time = self.model.schedules[schedule as usize].at(self.now, self.grid).1;
        let followers = self.watch.of_schedules[schedule as usize].len();
        if (0..followers).any(|i| self.crew_following(schedule, i).is_some()) {
            self.calendar.set(time, Kind::Foresight, schedule);
        }
        self.calendar.set(time, Kind::Tick, schedule);
    }

    /// Warns the crews that follow a schedule, so that no server takes a customer as it leaves.
    pub(super) fn foresee(&mut self, schedule: u32) {
        for i in 0..self.watch.of_schedules[schedule as usize].len() {
            if let Some(place) = self.crew_following(schedule, i) {
                self.stations[place].crew.next_change = self.now;
                self.follow_servers(place);
            }
        }
    }

    pub(super) fn tick(&mut self, schedule: u32) {
        for i in 0..self.watch.of_schedules[schedule as usize].len() {
            if let Some(place) = self.crew_following(schedule, i) {
                self.stations[place].crew.next_change = f64::INFINITY;
                self.stir(place);
            }
            self.watch.wake(self.watch.of_schedules[schedule as usize][i]);
        }
        self.needs_attention = true;
        self.plan_tick(schedule);
    }
}
