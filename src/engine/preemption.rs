//! A more urgent customer displaces one in service; under `srpt`, so does a shorter one.

use super::customers::Phase;
use super::line::Key;
use super::{Cause, Engine, NONE};
use crate::model::{Discipline, Recovery};

impl Engine<'_> {
    /// Lets a customer in service be displaced, unless its server is in overtime.
    pub(super) fn expose(&mut self, c: u32, node: u32) {
        let (customer, detail) = (&self.customers[c], &self.details[c]);
        if customer.phase != Phase::Serving
            || detail.is_exposed
            || self.servers[customer.server].late.is_some()
        {
            return;
        }
        let end =
            if self.stations[node].spec.discipline == Discipline::Srpt { self.due(c) } else { 0.0 };
        let key = Key(-detail.priority, -end, !detail.turn);
        self.details[c].is_exposed = true;
        self.stations[node].exposed.push(key, c, &mut self.customers);
    }

    pub(super) fn shield(&mut self, c: u32, node: u32) {
        self.details[c].is_exposed = false;
        self.stations[node].exposed.remove(c, &mut self.customers);
    }

    /// Displaces until nobody waits who could displace anyone.
    #[inline(never)]
    pub(super) fn displace(&mut self, node: u32) {
        while let Some((c, victim, recovery)) =
            self.next_displacement(node).filter(|_| self.fault.is_none())
        {
            self.leave_line(c, node);
            self.interrupt(victim, recovery, Cause::Displaced { by: self.customers[c].id });
            self.start(c, node);
            if self.stations[node].traits.is_pooled {
                let rules = self.stations[node].spec.rules.iter();
                rules.flat_map(|rules| &rules.uses).for_each(|&pool| self.trim(pool));
            }
        }
    }

    /// The most urgent customer who can displace someone, whom, and what becomes of that one.
    pub(super) fn next_displacement(&mut self, node: u32) -> Option<(u32, u32, Recovery)> {
        let station = &self.stations[node];
        let (crew, traits) = (&station.crew, station.traits);
        let is_closing = crew.next_change == self.now
            && !(station.spec.keeps_crew && crew.engaged <= crew.incoming && crew.incoming > 0);
        let least_urgent = -station.exposed.entries.first()?.0.0;
        if is_closing || traits.is_sharing && crew.on_duty == crew.down {
            return None;
        }
        let is_srpt = station.spec.discipline == Discipline::Srpt;
        let mut best: Option<(Key, (u32, u32, Recovery))> = None;
        for class in 0..traits.paused_lines as usize {
            let Some(line) = self.first_line_of(node, class) else { continue };
            let priority = self.stations[node].lines[line].top_priority();
            if priority > least_urgent || priority == least_urgent && !is_srpt {
                continue;
            }
            let c = self.head_of(node, line);
            let key = Key(
                priority,
                if is_srpt { self.details[c].remaining } else { 0.0 },
                self.details[c].ticket,
            );
            if let Some((victim, recovery)) = self.victim_of(c, node) {
                best = best
                    .filter(|best| best.0.is_before(&key))
                    .or(Some((key, (c, victim, recovery))));
            }
        }
        best.map(|best| best.1)
    }

    fn victim_of(&self, c: u32, node: u32) -> Option<(u32, Recovery)> {
        let station = &self.stations[node];
        let (spec, claim) = (station.spec, &self.details[c]);
        let yields = |victim: u32| {
            let priority = self.details[victim].priority;
            let is_longer = || {
                spec.discipline == Discipline::Srpt
                    && self.after(claim.remaining) < self.due(victim)
            };
            let recovery = match () {
                () if claim.priority < priority => spec.preempt,
                () => (claim.priority == priority && is_longer()).then_some(Recovery::Resume),
            };
            let frees_enough = || {
                self.linked(self.customers[victim].server).all(|s| self.servers[s].late.is_none())
                    && self.has_pool_servers(node, c, victim)
            };
            recovery.filter(|_| !station.traits.is_pooled || frees_enough())
        };
        let entries = &station.exposed.entries;
        let top = entries.first()?.1;
        // The first to go is on top, unless it has the wrong pool or a priority that is safe.
        let must_search = station.traits.is_pooled
            || spec.preempt.is_none() && self.details[top].priority > claim.priority;
        let victim = match yields(top) {
            None if must_search => {
                let candidates = entries.iter().filter(|entry| yields(entry.1).is_some());
                candidates.min_by(|a, b| a.0.order(&b.0)).map_or(NONE, |entry| entry.1)
            }
            _ => top,
        };
        (victim != NONE && self.is_interruptible(victim))
            .then(|| yields(victim).map(|recovery| (victim, recovery)))?
    }
}
