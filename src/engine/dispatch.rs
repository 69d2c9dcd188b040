//! Who is served next: the lines of a node, and the giving out of free servers.

use super::customers::Phase;
use super::line::Key;
use super::routing::Task;
use super::{Engine, NONE};
use crate::model::{Discipline, ORDER_STREAM, Sampler};
use rand::RngExt;

impl Engine<'_> {
    /// With `is_interrupted`, it goes before others who wait.
    #[inline(always)]
    pub(super) fn join_line(&mut self, c: u32, node: u32, is_interrupted: bool) {
        let is_holder = self.stations[node].traits.is_pooled && self.is_holder(c, node);
        let (station, detail) = (&mut self.stations[node], &mut self.details[c]);
        (detail.is_holder, station.holders) = (is_holder, station.holders + u64::from(is_holder));
        let class = self.customers[c].class;
        let discipline = station.spec.discipline;
        // Under `srpt` only the time that is left counts, however it came to be left.
        let goes_first = is_interrupted && discipline != Discipline::Srpt;
        detail.line = match goes_first {
            true => u32::from(class).min(station.traits.paused_lines - 1),
            false => station.line_of_class[usize::from(class)],
        };
        station.waiting += 1;
        let line = &mut station.lines[detail.line as usize];
        if line.uses_heap {
            let key = match discipline {
                // An interrupted batch stays together.
                _ if goes_first && detail.batch > 0 => Key(0.0, detail.batch as f64, detail.turn),
                _ if goes_first => Key(detail.priority, 0.0, detail.first_ticket),
                Discipline::Sjf | Discipline::Srpt => {
                    Key(detail.priority, detail.remaining, detail.ticket)
                }
                Discipline::Lifo => Key(detail.priority, 0.0, !detail.ticket),
                _ => Key(detail.priority, 0.0, detail.ticket),
            };
            line.heap.push(key, c, &mut self.customers);
        } else {
            line.chain.push(c, &mut self.customers);
        }
        self.suspect(c);
    }

    #[inline(always)]
    pub(super) fn leave_line(&mut self, c: u32, node: u32) {
        let station = &mut self.stations[node];
        station.waiting -= 1;
        station.holders -= u64::from(self.details[c].is_holder);
        let line = &mut station.lines[self.details[c].line as usize];
        if line.uses_heap {
            line.heap.remove(c, &mut self.customers);
        } else {
            line.chain.remove(c, &mut self.customers);
        }
    }

    /// The line to serve next, at a node whose classes do not have a line each.
    #[inline(always)]
    pub(super) fn first_line(&self, node: u32) -> Option<usize> {
        let lines = &self.stations[node].lines;
        let waiting = (1..lines.len()).find(|&line| !lines[line].is_empty());
        self.prefer_interrupted(node, 0, waiting)
    }

    /// Where nobody may be displaced, the interrupted go first whatever their priority.
    #[inline(always)]
    pub(super) fn prefer_interrupted(
        &self,
        node: u32,
        paused: usize,
        waiting: Option<usize>,
    ) -> Option<usize> {
        let station = &self.stations[node];
        let priority = |line: usize| station.lines[line].top_priority();
        match waiting {
            _ if station.lines[paused].is_empty() => waiting,
            Some(waiting)
                if station.traits.is_preemptive && priority(waiting) < priority(paused) =>
            {
                Some(waiting)
            }
            _ => Some(paused),
        }
    }

    /// The first of a line that is not empty.
    #[inline(always)]
    pub(super) fn head_of(&mut self, node: u32, line: usize) -> u32 {
        let station = &self.stations[node];
        let is_paused = line < station.traits.paused_lines as usize;
        let line_itself = &station.lines[line];
        match station.spec.discipline {
            Discipline::Lifo | Discipline::Siro | Discipline::Lowest if !is_paused => {
                self.unusual_head(node, line)
            }
            _ if line_itself.uses_heap => line_itself.heap.entries[0].1,
            _ => line_itself.chain.first,
        }
    }

    #[inline(never)]
    fn unusual_head(&mut self, node: u32, index: usize) -> u32 {
        let station = &self.stations[node];
        let (line, discipline) = (&station.lines[index], station.spec.discipline);
        let stream = station.first_stream + ORDER_STREAM;
        match discipline {
            Discipline::Lifo if line.uses_heap => return line.heap.entries[0].1,
            Discipline::Lifo => return line.chain.last,
            Discipline::Siro if line.priority.is_some() => {
                return line.heap.entries[self.streams[stream]
                    .rng
                    .random_range(0..line.heap.entries.len() as u32)
                    as usize]
                    .1;
            }
            _ => {}
        }
        let mut equals = std::mem::take(&mut self.shortlist);
        let (top, details) = (line.top_priority(), &self.details);
        let most_urgent = line.iter(&self.customers).filter(|&c| details[c].priority == top);
        equals.extend(most_urgent.map(|c| (Key(0.0, 0.0, details[c].ticket), c)));
        let head = if discipline == Discipline::Siro {
            equals[self.streams[stream].rng.random_range(0..equals.len() as u32) as usize].1
        } else {
            for (key, c) in &mut equals {
                let rank = &self.rules(node, self.customers[*c].class).rank;
                key.0 = rank.as_ref().map_or(0.0, |rank| self.number(rank, node, *c));
            }
            equals.iter().min_by(|a, b| a.0.order(&b.0)).map_or(NONE, |lowest| lowest.1)
        };
        equals.clear();
        self.shortlist = equals;
        head
    }

    /// Orders the first of a line against those of the node's other lines, least first, as one line
    /// for them all would.
    pub(super) fn standing(&mut self, c: u32, node: u32, line: usize) -> f64 {
        let (station, detail) = (&self.stations[node], &self.details[c]);
        match station.spec.discipline {
            Discipline::Lifo => -(detail.ticket as f64),
            Discipline::Sjf | Discipline::Srpt => detail.remaining,
            Discipline::Lowest => {
                let rank = &self.rules(node, self.customers[c].class).rank;
                rank.as_ref().map_or(0.0, |rank| self.number(rank, node, c))
            }
            // The least of such draws comes from each line in proportion to its equals.
            Discipline::Siro => {
                let line = &station.lines[line];
                let is_equal = |&other: &u32| self.details[other].priority == detail.priority;
                let equals = match line.priority {
                    Some(_) => line.heap.entries.len(),
                    None => line.iter(&self.customers).filter(is_equal).count(),
                };
                let rng = &mut self.streams[station.first_stream + ORDER_STREAM].rng;
                Sampler::unit_exponential(rng) / equals as f64
            }
            _ => 0.0,
        }
    }

    #[inline(always)]
    pub(super) fn can_start(&self, node: u32, c: u32) -> bool {
        self.has_free_server(node)
            && (!self.stations[node].traits.is_pooled || self.has_pool_servers(node, c, NONE))
    }

    /// Starts whoever can now start at `node`, and at any node that has been stirred.
    #[inline(always)]
    pub(super) fn dispatch(&mut self, node: u32) {
        if self.stirred.is_empty() && !self.stations[node].traits.is_pooled {
            self.serve_lines(node);
        } else {
            self.stir(node);
        }
        if !self.stirred.is_empty() {
            self.dispatch_stirred();
        }
    }

    /// The part of dispatching that concerns one node alone.
    #[inline]
    pub(super) fn serve_lines(&mut self, node: u32) {
        let (spec, traits) = (self.stations[node].spec, self.stations[node].traits);
        if spec.batch.is_some() {
            self.plan_batch(node);
        } else if self.stations[node].waiting > 0 {
            while !traits.is_pooled && self.has_free_server(node) {
                let Some(line) = self.first_line(node) else { break };
                let c = self.head_of(node, line);
                self.leave_line(c, node);
                self.start(c, node);
            }
            if traits.is_preemptive {
                self.displace(node);
            }
        }
        self.offer_room(node);
    }

    /// Those blocked by a node move up once the move in hand is over.
    #[inline(always)]
    pub(super) fn offer_room(&mut self, node: u32) {
        if !self.stations[node].blocked.is_empty() {
            self.put_off(Task::Unblock(node));
        }
    }

    /// Notes that a node, or the nodes that use a pool, must be dispatched.
    pub(super) fn stir(&mut self, place: u32) {
        if place >= self.model.nodes {
            return (0..self.stations[place].users.len())
                .for_each(|i| self.stir(self.stations[place].users[i]));
        }
        if !std::mem::replace(&mut self.stations[place].is_stirred, true) {
            self.stirred.push(place);
        }
    }

    #[inline(never)]
    pub(super) fn dispatch_stirred(&mut self) {
        // Displacing someone stirs the pools that it used, so the list may grow as it is served.
        while !self.stirred.is_empty() && self.fault.is_none() {
            self.contend_for_pools();
            let count = self.stirred.len();
            (0..count).for_each(|i| self.stations[self.stirred[i]].is_stirred = false);
            (0..count).for_each(|i| self.serve_lines(self.stirred[i]));
            self.stirred.drain(..count);
        }
    }

    pub(super) fn is_interruptible(&self, c: u32) -> bool {
        match self.customers[c].phase {
            // A service that ends at this very instant is complete.
            Phase::Serving => self.due(c) > self.now,
            phase => phase == Phase::Halted,
        }
    }
}
