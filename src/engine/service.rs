//! The one start, interruption and end of a service, and the one way out of a node.

use super::customers::Phase;
use super::event::Kind;
use super::records::Visit;
use super::routing::{Destination, Passage, Task};
use super::{Act, Cause, Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::{Discipline, Ending, Recovery, Rules};

/// What happens to the servers when their last customer gets off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Release {
    AfterCleanup,
    AtOnce,
    /// At once, and they stay on duty for the customer who displaced this one.
    ToDisplacer,
}

/// A slice that leaves less than this share of a quantum has left only rounding.
pub(super) const DUST: f64 = 1e-9;

impl Engine<'_> {
    /// Starts a customer who is in no line, at a node where [`Self::can_start`] holds for it.
    #[inline]
    pub(super) fn start(&mut self, c: u32, node: u32) {
        let server = self.take_servers(c, node);
        self.servers[server].rider = c;
        self.mount(c, node, server);
        if self.details[c].work.is_nan() {
            self.draw_work(c, node);
        }
        self.begin_work(c, node);
    }

    /// Puts a customer with its server. The caller links it among the server's riders.
    #[inline(always)]
    pub(super) fn mount(&mut self, c: u32, node: u32, server: u32) {
        let (spec, turn) = (self.stations[node].spec, self.next_ticket());
        let (customer, detail) = (&mut self.customers[c], &mut self.details[c]);
        (customer.server, customer.phase) = (server, Phase::Seated);
        (detail.server_id, detail.turn, detail.mate) = (self.servers[server].id, turn, NONE);
        let (class, is_first) = (customer.booked, customer.start.is_nan());
        if is_first {
            customer.start = self.now;
            self.calendar.cancel(&mut customer.timer);
            self.calendar.cancel(&mut detail.class_change);
        } else {
            detail.interrupted += self.now - detail.since;
        }
        self.post(node, class, [0.0, -1.0, 0.0, 0.0], None);
        self.note(if is_first { Act::Started } else { Act::Resumed }, node, c);
        self.context.server = server;
        if is_first {
            self.assign_all(&spec.on_start, node, c);
        }
    }

    #[inline(always)]
    pub(super) fn draw_service(&mut self, rules: &Rules, node: u32, c: u32) -> f64 {
        match &rules.service {
            Some(service) => self.duration(service, node, c),
            None => self.refuse_class(node, c),
        }
    }

    #[cold]
    fn refuse_class(&mut self, node: u32, c: u32) -> f64 {
        let class = self.model.class_name(self.customers[c].class);
        let fault =
            Diagnostic::error(format!("there is no `service` for a customer of class `{class}`"));
        let help = format!(
            "add `service for {class} = …`, or a plain `service = …` for all other classes"
        );
        self.raise_at(node, fault.at(self.model.place(node).span).help(help));
        f64::INFINITY
    }

    #[inline(always)]
    pub(super) fn draw_work(&mut self, c: u32, node: u32) {
        let work = self.draw_service(self.rules(node, self.customers[c].class), node, c);
        (self.details[c].work, self.details[c].remaining) = (work, work);
    }

    /// Sets the clock running on a seated customer's remaining work.
    #[inline(always)]
    pub(super) fn begin_work(&mut self, c: u32, node: u32) {
        let station = &self.stations[node];
        let (discipline, traits) = (station.spec.discipline, station.traits);
        self.customers[c].phase = Phase::Serving;
        self.details[c].since = self.now;
        if traits.is_sharing {
            self.join_share(c, node);
        } else {
            let mut stretch = self.details[c].remaining;
            if let Discipline::RoundRobin { quantum, overhead } = discipline {
                stretch =
                    overhead + if stretch > quantum * (1.0 + DUST) { quantum } else { stretch };
            }
            self.customers[c].timer = self.calendar.set(self.after(stretch), Kind::End, c);
        }
        if traits.is_preemptive {
            self.expose(c, node);
        }
    }

    /// When the stretch of service that is under way will end, if nothing changes.
    pub(super) fn due(&self, c: u32) -> f64 {
        let node = self.customers[c].node;
        if self.stations[node].traits.is_sharing {
            self.shared_due(c, node)
        } else {
            self.calendar.due(self.customers[c].timer)
        }
    }

    /// Stops the clock on a customer's work, because its stretch has ended or before it has.
    #[inline(always)]
    pub(super) fn halt_work(&mut self, c: u32, node: u32, has_ended: bool) {
        if self.details[c].is_exposed {
            self.shield(c, node);
        }
        let (elapsed, left) = (self.now - self.details[c].since, self.details[c].remaining);
        let remaining = match self.stations[node].spec.discipline {
            Discipline::Sharing { .. } => self.leave_share(c, node, has_ended),
            Discipline::RoundRobin { quantum, .. }
                if has_ended && left > quantum * (1.0 + DUST) =>
            {
                left - quantum
            }
            _ if has_ended => 0.0,
            Discipline::RoundRobin { overhead, .. } => {
                (left - (elapsed - overhead).max(0.0)).max(0.0)
            }
            _ => self.due(c) - self.now,
        };
        let (customer, detail) = (&mut self.customers[c], &mut self.details[c]);
        self.calendar.cancel(&mut customer.timer);
        customer.phase = Phase::Seated;
        (detail.served, detail.since, detail.remaining) =
            (detail.served + elapsed, self.now, remaining);
    }

    /// A customer's stretch of service has run to its end.
    #[inline]
    pub(super) fn end_service(&mut self, c: u32) {
        let node = self.customers[c].node;
        self.halt_work(c, node, true);
        if self.details[c].remaining > 0.0 {
            return self.end_slice(c, node);
        }
        let detail = &mut self.details[c];
        detail.ended = self.now;
        self.calendar.cancel(&mut detail.timeout);
        self.assign_all(&self.stations[node].spec.on_finish, node, c);
        if let Some(setting) = &self.rules(node, self.customers[c].class).becomes {
            let class = self.value(setting, node, c) as u16;
            self.reclassify(c, class);
        }
        let to = self.next_destination::<false>(c, node, self.customers[c].class);
        let passage = if self.model.features.waiting_rooms {
            self.seek_room(c, to)
        } else {
            Some(Passage::Served)
        };
        if let Some(passage) = passage {
            self.leave(c, Ending::Service, to, passage);
        }
    }

    /// Under round robin, it goes to the back, unless a server stays late to finish it.
    #[inline(never)]
    fn end_slice(&mut self, c: u32, node: u32) {
        let own = self.customers[c].server;
        if self.linked(own).chain([own]).any(|s| self.servers[s].late.is_some()) {
            return self.begin_work(c, node);
        }
        let ticket = self.next_ticket();
        self.details[c].ticket = ticket;
        self.note(Act::Interrupted(Cause::Slice), node, c);
        self.post(node, self.customers[c].booked, [0.0, 1.0, 0.0, 0.0], None);
        self.dismount(c, node, Release::AtOnce);
        self.customers[c].phase = Phase::Paused;
        self.join_line(c, node, false);
        self.dispatch(node);
        let (interruptions, phase) = (&mut self.details[c].interruptions, self.customers[c].phase);
        *interruptions = interruptions.saturating_add(u32::from(phase == Phase::Paused));
    }

    /// Stops a service under way. The customer keeps its server, and counts as waiting.
    pub(super) fn halt(&mut self, c: u32, node: u32, cause: Cause) {
        self.halt_work(c, node, false);
        self.customers[c].phase = Phase::Halted;
        self.details[c].interruptions = self.details[c].interruptions.saturating_add(1);
        self.post(node, self.customers[c].booked, [0.0, 1.0, 0.0, 0.0], None);
        self.note(Act::Interrupted(cause), node, c);
    }

    /// Takes a customer who is served or halted off its servers. The caller dispatches.
    pub(super) fn interrupt(&mut self, c: u32, recovery: Recovery, cause: Cause) {
        let (node, class) = (self.customers[c].node, self.customers[c].class);
        if self.customers[c].phase == Phase::Serving {
            self.halt(c, node, cause);
        }
        self.dismount(
            c,
            node,
            if matches!(cause, Cause::Displaced { .. }) {
                Release::ToDisplacer
            } else {
                Release::AtOnce
            },
        );
        let detail = &mut self.details[c];
        match recovery {
            Recovery::Resume => {}
            Recovery::Restart => detail.remaining = detail.work,
            Recovery::Resample if self.stations[node].spec.is_by_size() => self.draw_work(c, node),
            Recovery::Resample => detail.work = f64::NAN,
            // Several may go at once, and each must find the others where they have gone.
            Recovery::Reroute if cause == Cause::Shift => {
                self.customers[c].phase = Phase::Moving;
                self.post(node, class, [0.0, -1.0, 0.0, 0.0], None);
                return self.put_off(Task::Reroute(c));
            }
            Recovery::Reroute => {
                let to = self.way_of_rerouted(c);
                self.vacate(c, Ending::Reroute, to);
                return self.put_off(Task::Send(c, to, Passage::Unserved));
            }
        }
        self.customers[c].phase = Phase::Paused;
        self.join_line(c, node, true);
    }

    fn way_of_rerouted(&mut self, c: u32) -> Destination {
        let (node, class) = (self.customers[c].node, self.customers[c].class);
        match &self.rules(node, class).reroute_to {
            None => self.next_destination::<false>(c, node, class),
            way => self.destination(way, node, c),
        }
    }

    /// For one who has lost its server, and is counted at its node but not in the queue.
    pub(super) fn reroute(&mut self, c: u32) {
        let customer = &mut self.customers[c];
        customer.phase = Phase::Halted;
        let (node, class) = (customer.node, customer.class);
        self.post(node, class, [0.0, 1.0, 0.0, 0.0], None);
        let to = self.way_of_rerouted(c);
        self.leave(c, Ending::Reroute, to, Passage::Unserved);
    }

    /// The freed server takes its next customer, then the leaver goes on, then the blocked move up.
    #[inline(always)]
    pub(super) fn leave(&mut self, c: u32, ending: Ending, to: Destination, passage: Passage) {
        let node = self.customers[c].node;
        self.vacate(c, ending, to);
        self.dispatch(node);
        self.send(c, to, passage);
    }

    /// Ends a visit, in whatever phase it is. The caller dispatches, and sends the customer on.
    #[inline]
    pub(super) fn vacate(&mut self, c: u32, ending: Ending, to: Destination) {
        let (node, class, phase) =
            (self.customers[c].node, self.customers[c].booked, self.customers[c].phase);
        if phase == Phase::Seated {
            self.dismount(c, node, Release::AfterCleanup);
            self.post(node, class, [-1.0, 0.0, 0.0, 0.0], ending.counter());
        } else {
            self.vacate_early(c, node, ending);
        }
        let detail = &self.details[c];
        let blocked = if phase == Phase::Blocked { self.now - detail.ended } else { 0.0 };
        let times = [detail.served, detail.interrupted, blocked];
        let visit = Visit { ending, to, times, interruptions: detail.interruptions };
        self.note(Act::Left { ending, to: to.value() }, node, c);
        self.close_visit::<false>(c, visit);
        self.customers[c].phase = Phase::Moving;
        if self.model.features.holds {
            let is_last = matches!(to, Destination::Exit | Destination::Lost) && !self.is_copy(c);
            self.release_held(c, Some(&self.rules(node, class).releases[..]).filter(|_| !is_last));
        }
    }

    /// For all but a customer whose service has just ended.
    #[inline(never)]
    fn vacate_early(&mut self, c: u32, node: u32, ending: Ending) {
        let phase = self.customers[c].phase;
        match phase {
            Phase::Waiting | Phase::Paused => self.leave_line(c, node),
            Phase::Serving => self.halt_work(c, node, false),
            Phase::Blocked => self.leave_blocked(c),
            _ => {}
        }
        let (customer, detail) = (&mut self.customers[c], &mut self.details[c]);
        if matches!(phase, Phase::Paused | Phase::Halted) {
            detail.interrupted += self.now - detail.since;
        }
        for timer in [&mut customer.timer, &mut detail.timeout, &mut detail.class_change] {
            self.calendar.cancel(timer);
        }
        let class = customer.booked;
        if phase != Phase::Waiting && customer.server != NONE {
            self.dismount(c, node, Release::AfterCleanup);
        }
        let is_queued = matches!(phase, Phase::Waiting | Phase::Paused | Phase::Halted);
        let change = [-1.0, -f64::from(is_queued), 0.0, -f64::from(phase == Phase::Blocked)];
        self.post(node, class, change, ending.counter());
    }

    /// Takes a customer off its server, which is released if no other rider is left.
    #[inline(always)]
    fn dismount(&mut self, c: u32, node: u32, release: Release) {
        let (customer, mate) = (&mut self.customers[c], self.details[c].mate);
        let (s, class) = (std::mem::replace(&mut customer.server, NONE), customer.booked);
        let server = &mut self.servers[s];
        if server.rider == c {
            server.rider = mate;
        } else {
            let before = self.riders(s).find(|&rider| self.details[rider].mate == c).unwrap_or(c);
            self.details[before].mate = mate;
        }
        if self.servers[s].rider != NONE {
            return;
        }
        self.servers[s].last_class = Some(class);
        if release == Release::AfterCleanup
            && let Some(cleanup) = &self.rules(node, class).cleanup
        {
            let duration = self.duration(cleanup, node, c);
            if self.after(duration) > self.now {
                self.calendar.set(self.after(duration), Kind::CleanedUp, s);
                return;
            }
        }
        self.release(s, release == Release::ToDisplacer);
    }

    pub(super) fn end_cleanup(&mut self, server: u32) {
        let node = self.servers[server].place;
        self.note_server(Act::CleanedUp, server);
        self.release(server, false);
        self.dispatch(node);
    }
}
