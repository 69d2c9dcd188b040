//! The short cut for a plain node: a fixed crew that serves by class and then by arrival, or that
//! all share alike.
//!
//! It keeps no servers or details. It must give the same records, bit for bit, as the general
//! path does for the same node, and the generated networks hold it to that.
//!
//! Each event schedules its successors before it does its accounts, so that the processor has work
//! in hand while the draw and the calendar settle what comes next.

use super::customers::{Customer, Phase};
use super::event::Kind;
use super::line::Chain;
use super::records::Visit;
use super::routing::{Destination, Passage};
use super::stream::Stream;
use super::{Engine, NONE, Station};
use crate::model::{Counter, Ending, Grid};
use std::cmp::Reverse;

impl Customer {
    #[inline(always)]
    fn begin(&mut self, now: f64) {
        (self.start, self.phase) = (now, Phase::Serving);
    }
}

impl Station<'_> {
    #[inline(always)]
    fn queue_of<const BARE: bool>(&mut self, class: u16) -> &mut Chain {
        if BARE || !self.traits.is_ranked {
            return &mut self.fifo;
        }
        &mut self.lines[self.line_of_class[usize::from(class)] as usize].chain
    }

    /// The most urgent queue that has anyone in it, or else an empty one.
    #[inline(always)]
    fn first_queue<const BARE: bool>(&mut self) -> &mut Chain {
        if BARE || !self.traits.is_ranked {
            return &mut self.fifo;
        }
        let mut queues = self.lines[1..].iter_mut().map(|line| &mut line.chain);
        queues.find(|queue| !queue.is_empty()).unwrap_or(&mut self.fifo)
    }
}

impl Engine<'_> {
    /// A customer comes from outside, with nothing to be drawn for it.
    #[inline(always)]
    pub(super) fn enter_plainly<const BARE: bool>(&mut self, node: u32, class: u16) {
        let c = self.new_customer::<BARE>();
        let mut customer = Customer { is_inside: true, ..self.newcomer(class, self.now) };
        customer.open_visit(node, self.found_at::<BARE>(node), self.now);
        self.customers[c] = customer;
        self.post_to_system::<BARE>(class, 1.0, &[Counter::Arrived, Counter::Accepted]);
        self.admit_plainly::<BARE>(c, node, class);
    }

    /// For a customer whose visit has been opened.
    #[inline(always)]
    pub(super) fn admit_plainly<const BARE: bool>(&mut self, c: u32, node: u32, class: u16) {
        let station = &mut self.stations[node];
        let (stream, may_renege) = (station.service_stream, station.traits.has_formalities);
        if station.traits.is_sharing {
            return self.share_plainly::<BARE>(c, node, class, stream);
        }
        let starts = station.crew.idle > 0;
        if starts {
            station.crew.idle -= 1;
            self.post_as::<BARE>(node, class, [1.0, 0.0, 1.0, 0.0], &[Counter::Arrived]);
            self.customers[c].begin(self.now);
            self.start_plainly::<BARE>(c, node, class, stream);
        } else {
            station.queue_of::<BARE>(class).push(c, &mut self.customers);
            self.post_as::<BARE>(node, class, [1.0, 1.0, 0.0, 0.0], &[Counter::Arrived]);
        }
        // One who starts draws too, so that no customer's patience depends on who has to wait.
        if may_renege && let Some(patience) = &self.rules(node, class).patience {
            let due = self.deadline(patience, c);
            if !starts {
                self.customers[c].timer = self.calendar.set(due, Kind::PlainRenege, c);
            }
        }
    }

    /// `stream` is the node's `service_stream`.
    #[inline(always)]
    fn work_of<const BARE: bool>(&mut self, c: u32, node: u32, class: u16, stream: u32) -> f64 {
        let own = || {
            let service = self.rules(node, class).service.as_ref().filter(|own| own.is_blind());
            service.map_or(NONE, |service| self.stations[node].first_stream + service.stream)
        };
        let stream = if BARE { stream } else { own() };
        let stream = self.streams.get_mut(stream as usize);
        let ready = stream.filter(|stream| stream.next >= 0.0).and_then(Stream::take);
        ready.unwrap_or_else(|| self.work_by_rules(c, node, class))
    }

    #[inline(never)]
    fn work_by_rules(&mut self, c: u32, node: u32, class: u16) -> f64 {
        self.draw_service(self.rules(node, class), node, c)
    }

    #[inline(always)]
    fn start_plainly<const BARE: bool>(&mut self, c: u32, node: u32, class: u16, stream: u32) {
        if !BARE && self.stations[node].traits.names_servers {
            let crew = &mut self.stations[node].crew;
            self.customers[c].server = crew.free.take_first().unwrap_or_else(|| {
                crew.named += 1;
                crew.named - 1
            });
        }
        let work = self.work_of::<BARE>(c, node, class, stream);
        self.calendar.set(self.after_as::<BARE>(work), Kind::PlainEnd, c);
    }

    #[inline(always)]
    pub(super) fn finish_plainly<const BARE: bool>(&mut self, c: u32) {
        let Customer { node, class, server, .. } = self.customers[c];
        let class = if BARE { 0 } else { class };
        if BARE && self.stations[node].traits.only_exits {
            return self.hand_on::<BARE>(c, (node, class, server), Destination::Exit);
        }
        let to = self.next_destination::<BARE>(c, node, class);
        self.hand_on::<BARE>(c, (node, class, server), to);
    }

    /// The server takes its next customer, and then this one goes on.
    #[inline(always)]
    fn hand_on<const BARE: bool>(
        &mut self,
        c: u32,
        (node, class, server): (u32, u16, u32),
        to: Destination,
    ) {
        let station = &mut self.stations[node];
        if !BARE && station.traits.names_servers {
            station.crew.free.insert(server);
        }
        let stream = station.service_stream;
        if let Some((next, successor)) = station.first_queue::<BARE>().pop(&mut self.customers) {
            successor.begin(self.now);
            let its_class = if BARE { 0 } else { successor.class };
            self.calendar.cancel(&mut successor.timer);
            self.post_handover::<BARE>(node, class, its_class);
            self.start_plainly::<BARE>(next, node, its_class, stream);
        } else {
            station.crew.idle += 1;
            self.post_as::<BARE>(node, class, [-1.0, 0.0, -1.0, 0.0], &[Counter::Served]);
        }
        self.leave_plainly::<BARE>(c, to);
    }

    #[inline(always)]
    fn leave_plainly<const BARE: bool>(&mut self, c: u32, to: Destination) {
        let times = [self.now - self.customers[c].start, 0.0, 0.0];
        self.close_visit::<BARE>(c, Visit { ending: Ending::Service, to, times, interruptions: 0 });
        self.send_as::<BARE>(c, to, Passage::Served);
    }

    pub(super) fn renege_plainly(&mut self, c: u32) {
        self.customers[c].timer = NONE;
        let Customer { node, class, .. } = self.customers[c];
        let to = self.destination(&self.rules(node, class).renege_to, node, c);
        self.stations[node].queue_of::<false>(class).remove(c, &mut self.customers);
        self.post(node, class, [-1.0, -1.0, 0.0, 0.0], Some(Counter::Reneged));
        self.close_visit::<false>(c, Visit::unserved(Ending::Renege, to));
        self.send(c, to, Passage::Unserved);
    }

    #[inline(always)]
    fn share_plainly<const BARE: bool>(&mut self, c: u32, node: u32, class: u16, stream: u32) {
        self.customers[c].begin(self.now);
        self.post_as::<BARE>(node, class, [1.0, 0.0, 0.0, 0.0], &[Counter::Arrived]);
        let work = self.work_of::<BARE>(c, node, class, stream);
        let share = &mut self.stations[node].share;
        let end = share.join(self.now, work, 1.0);
        // Turns only order equal ends, and start afresh whenever the node is empty.
        let turn = if share.plain_ends.is_empty() { 0 } else { share.plain_turns };
        share.plain_turns = turn.wrapping_add(1);
        share.plain_ends.push(Reverse(
            u128::from(end.to_bits()) << 64 | u128::from(turn) << 32 | u128::from(c),
        ));
        self.repace_plainly::<BARE>(node, class, 1.0);
    }

    #[inline(always)]
    pub(super) fn finish_sharing_plainly<const BARE: bool>(&mut self, node: u32) {
        let Station { share, timer, traits, .. } = &mut self.stations[node];
        let only_exits = traits.only_exits;
        *timer = NONE;
        let Some(Reverse(first)) = share.plain_ends.pop() else { return };
        let (end, c) = (f64::from_bits((first >> 64) as u64), first as u32);
        share.leave(self.now, Some(end), 1.0, if BARE { Grid(None) } else { self.grid });
        let class = if BARE { 0 } else { self.customers[c].class };
        self.repace_plainly::<BARE>(node, class, -1.0);
        let to = if only_exits {
            Destination::Exit
        } else {
            self.next_destination::<BARE>(c, node, class)
        };
        self.post_as::<BARE>(node, class, [-1.0, 0.0, 0.0, 0.0], &[Counter::Served]);
        self.leave_plainly::<BARE>(c, to);
    }

    /// After the sharers of a class have changed by `more`.
    #[inline(always)]
    fn repace_plainly<const BARE: bool>(&mut self, node: u32, class: u16, more: f64) {
        let Station { share, timer, .. } = &mut self.stations[node];
        let change = share.repace(false);
        let end = share.plain_ends.peek().map(|first| f64::from_bits((first.0 >> 64) as u64));
        let time = end.map_or(f64::INFINITY, |end| share.time_of(end));
        let time = if BARE { time } else { self.grid.snap(time).max(self.now) };
        self.calendar.reset(timer, time, Kind::PlainSharedEnd, node);
        if !BARE {
            self.post_apart(node, Some(class), [0.0, 0.0, more, 0.0]);
        }
        if change != 0.0 {
            self.post_apart(node, None, [0.0, 0.0, more, 0.0]);
        }
    }
}
