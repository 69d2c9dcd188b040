//! The state, as an expression reads it. Reading changes nothing.

use super::settings::Context;
use super::{Engine, NONE};
use crate::model::{ChoiceRule, Field, HERE, Level, NodeFact, PlaceKind, Read};

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn state(&self, read: Read, context: &Context) -> f64 {
        let c = context.customer;
        match read {
            Read::State { place, class, field } => {
                self.field(if place == HERE { context.place } else { place }, class, field)
            }
            Read::Schedule(schedule) => {
                self.model.schedules[schedule as usize]
                    .at(context.schedule_time(self.now), self.grid)
                    .0
            }
            Read::Variable(variable) => self.variables[variable as usize],
            Read::Column(_) | Read::Input(_) | Read::Formula(_) => f64::NAN,
            _ if c == NONE => f64::NAN,
            Read::CustomerId => self.customers[c].id as f64,
            Read::CustomerClass => f64::from(self.customers[c].class),
            Read::EntryDate => self.customers[c].entry,
            Read::ArrivalDate => self.customers[c].arrival,
            Read::Row => f64::from(self.journeys[c].row),
            Read::Attribute(attribute) => {
                self.attributes[self.attributes_of(c).start + attribute as usize]
            }
            Read::Visits(place) => self.visits(c, place),
            Read::ServerId => self.servers[context.server].id as f64,
            Read::ServerBusyTime => self.servers[context.server].busy_time(self.now),
            Read::ServerLastClass => f64::from(
                self.servers[context.server].last_class.unwrap_or(self.customers[c].class),
            ),
        }
    }

    fn visits(&self, c: u32, place: u32) -> f64 {
        let visits = &self.journeys[c].visits;
        visits
            .binary_search_by_key(&place, |visit| visit.0)
            .map_or(0.0, |found| visits[found].1 as f64)
    }

    pub(super) fn fact(&self, node: u32, fact: NodeFact, context: &Context) -> f64 {
        match fact {
            NodeFact::State(class, field) => self.field(node, class, field),
            NodeFact::Visits => self.state(Read::Visits(node), context),
            NodeFact::Index => {
                match self.model.place(node).array.map(|array| &self.model.place(array).kind) {
                    Some(PlaceKind::Array(members)) => f64::from(node - members.start + 1),
                    _ => 1.0,
                }
            }
        }
    }

    #[inline]
    pub fn field(&self, place: u32, class: Option<u16>, field: Field) -> f64 {
        let tally = &self.tallies.all[self.tallies.index(place, class)];
        match field {
            Field::Level(level) if (level as usize) < 4 => tally.levels.level[level as usize],
            Field::Level(level) => self.tallies.staff[place].levels.level[level as usize - 4],
            Field::Counter(counter) => tally.counters[counter as usize] as f64,
            Field::BusyTime => {
                tally.earlier_busy_time + tally.levels.peek(self.now).area[Level::Busy as usize]
            }
            Field::Deadlocked => f64::from(self.deadlock.found.is_some()),
        }
    }

    /// The place in `nodes` of the one that `rule` prefers. `chance`, below 1, picks among equals.
    pub(super) fn best_of(&self, rule: ChoiceRule, nodes: &[f64], chance: f64) -> usize {
        if rule == ChoiceRule::Chance {
            return (chance * nodes.len() as f64) as usize;
        }
        let merit = |node: &f64| {
            let node = *node as u32;
            let [count, queue, ..] = self.tallies.whole(node).levels.level;
            let is_shut = self.stations[node].crew.on_duty == 0;
            match rule {
                ChoiceRule::FewestPresent => (is_shut, count as u64, false),
                _ => (is_shut, queue as u64, !self.has_free_server(node)),
            }
        };
        let best = nodes.iter().map(merit).min();
        let mut ties = (0..nodes.len()).filter(|&place| Some(merit(&nodes[place])) == best);
        ties.nth((chance * ties.clone().count() as f64) as usize).unwrap_or(0)
    }
}
