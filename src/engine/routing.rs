//! Where a customer goes next, and its way there.

use super::customers::Customer;
use super::{Act, Engine};
use crate::diagnostic::Diagnostic;
use crate::model::{Counter, EXIT, FORK, Fate, LOST, ROUTE_STREAM, Setting, Step, lists};
use rand::RngExt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Destination {
    Node(u32),
    #[default]
    Exit,
    Lost,
    /// A place in the slab of forks, made ready and not yet begun.
    Fork(u32),
}

impl Destination {
    pub fn value(self) -> f64 {
        match self {
            Destination::Node(node) => f64::from(node),
            Destination::Exit => EXIT,
            Destination::Lost => LOST,
            Destination::Fork(_) => FORK,
        }
    }
}

/// How a customer comes to be on its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Passage {
    Outside,
    /// After a service, with room already found at its destination.
    Served,
    /// After a service, to a node that was full when that ended.
    ServedInVain,
    /// After its copies have joined.
    Joined,
    Unserved,
}

impl Passage {
    pub fn is_after_service(self) -> bool {
        matches!(self, Passage::Served | Passage::ServedInVain | Passage::Joined)
    }
}

/// Work that is put off until the move in hand is over, so that a cascade needs no recursion.
#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    Send(u32, Destination, Passage),
    Reroute(u32),
    /// Let in those blocked by this node, as far as there is room.
    Unblock(u32),
}

impl Engine<'_> {
    pub(super) fn put_off(&mut self, task: Task) {
        self.tasks.push_back(task);
        self.needs_attention = true;
    }

    #[inline]
    pub(super) fn do_tasks(&mut self) {
        while let Some(task) = self.tasks.pop_front().filter(|_| self.fault.is_none()) {
            self.do_task(task);
        }
    }

    #[inline(never)]
    fn do_task(&mut self, task: Task) {
        match task {
            Task::Send(c, to, passage) => {
                let (node, class) = (self.customers[c].node, self.customers[c].class);
                let rules = self.rules(node, class);
                self.count_move(rules.reroute_to.as_ref().or(rules.next.as_ref()), node);
                self.send(c, to, passage);
            }
            Task::Reroute(c) => self.reroute(c),
            Task::Unblock(node) => self.unblock(node),
        }
    }

    #[inline(always)]
    pub(super) fn destination_of(&mut self, value: f64) -> Destination {
        match value {
            _ if value >= 0.0 => Destination::Node(value as u32),
            LOST => Destination::Lost,
            _ if value <= FORK => self.prepare_fork((FORK - value) as usize),
            _ => Destination::Exit,
        }
    }

    /// Where a setting sends a customer. Without the setting it leaves.
    #[inline(always)]
    pub(super) fn destination(
        &mut self,
        setting: &Option<Setting>,
        place: u32,
        c: u32,
    ) -> Destination {
        let Some(setting) = setting else { return Destination::Exit };
        let value = self.value(setting, place, c);
        self.destination_of(value)
    }

    /// The next step of its route, or else where `next` says.
    #[inline(always)]
    pub(super) fn next_destination<const BARE: bool>(
        &mut self,
        c: u32,
        place: u32,
        class: u16,
    ) -> Destination {
        if !BARE && self.needs.journeys && self.journeys[c].step.is_some() {
            return self.take_step(c, place);
        }
        self.destination(&self.rules(place, class).next, place, c)
    }

    /// Gives a customer who enters at a node or a source its route, and says where it goes first.
    #[inline(always)]
    pub(super) fn first_destination(&mut self, c: u32, place: u32) -> Destination {
        let class = self.customers[c].class;
        let is_node = place < self.model.nodes;
        let Some(setting) = &self.rules(place, class).route else {
            return if is_node {
                Destination::Node(place)
            } else {
                self.next_destination::<false>(c, place, class)
            };
        };
        let route = self.value(setting, place, c);
        let journey = &mut self.journeys[c];
        journey.route.clear();
        journey.route.extend_from_slice(lists::get(route, &self.model.tables, &self.scratch));
        journey.step = Some(0);
        if is_node && journey.route.first() != Some(&f64::from(place)) {
            self.refuse_route(setting, place, c);
        }
        self.take_step(c, place)
    }

    #[cold]
    fn refuse_route(&mut self, setting: &Setting, place: u32, c: u32) {
        let start = match self.journeys[c].route.first() {
            None => "is empty".to_owned(),
            Some(&first) if Step::from_marker(first).is_some() => "starts with a choice".to_owned(),
            Some(&first) => format!("starts at `{}`", self.model.destination_name(first)),
        };
        let fault = Diagnostic::error(format!(
            "the route of customer {} {start}, but it arrives",
            self.customers[c].id
        ));
        let help = format!(
            "begin the route with `{}`, or move the arrivals to a `source`",
            self.model.place(place).name
        );
        self.raise_at(place, fault.at(setting.span).help(help));
    }

    #[inline(always)]
    fn take_step(&mut self, c: u32, place: u32) -> Destination {
        let journey = &mut self.journeys[c];
        let at = journey.step.unwrap_or(0) as usize;
        let Some(&value) = journey.route.get(at) else { return Destination::Exit };
        journey.step = Some(at as u32 + 1);
        match Step::from_marker(value) {
            Some(step) => self.choose_step(c, place, step, at),
            None => self.destination_of(value),
        }
    }

    #[inline(never)]
    fn choose_step(&mut self, c: u32, place: u32, step: Step, at: usize) -> Destination {
        let stream = &mut self.streams[self.stations[place].first_stream + ROUTE_STREAM];
        let chance = if step.choice.first_of_ties { 0.0 } else { stream.rng.random() };
        let length = self.journeys[c].route[at + 1] as usize;
        let nodes = at + 2..at + 2 + length;
        let chosen = self.best_of(step.choice.rule, &self.journeys[c].route[nodes.clone()], chance);
        let journey = &mut self.journeys[c];
        let node = journey.route[nodes.start + chosen];
        if step.visits_all && length > 1 {
            // The step stays, one place on and one node shorter, with the others in their order.
            journey.route[at..=nodes.start + chosen].rotate_right(1);
            journey.route[at + 2] -= 1.0;
        } else {
            journey.step = Some(nodes.end as u32);
        }
        Destination::Node(node as u32)
    }

    /// Takes a customer who holds no server to its destination, or wherever that sends it on to.
    #[inline(always)]
    pub(super) fn send_as<const BARE: bool>(&mut self, c: u32, to: Destination, passage: Passage) {
        match to {
            Destination::Node(node) if self.stations[node].traits.is_plain => {
                self.count_in::<BARE>(c, passage);
                let class = self.open_visit::<BARE>(c, node);
                self.admit_plainly::<BARE>(c, node, class);
            }
            Destination::Node(node) if self.stations[node].is_calm(self.now) => {
                self.count_in::<BARE>(c, passage);
                self.admit_calmly(c, node);
            }
            Destination::Exit if BARE || !self.model.features.forks => {
                self.depart::<BARE>(c, passage.is_after_service())
            }
            _ => self.send_with_care(c, to, passage),
        }
    }

    #[inline(never)]
    pub(super) fn send(&mut self, c: u32, to: Destination, passage: Passage) {
        self.send_as::<false>(c, to, passage);
    }

    #[inline(never)]
    fn send_with_care(&mut self, c: u32, mut to: Destination, mut passage: Passage) {
        while self.fault.is_none()
            && !(self.model.features.forks && self.ends_as_copy(c, to, passage))
        {
            let node = match to {
                Destination::Node(node) => node,
                Destination::Exit | Destination::Lost => {
                    return self
                        .depart::<false>(c, to == Destination::Exit && passage.is_after_service());
                }
                Destination::Fork(fork) => {
                    self.count_in::<false>(c, passage);
                    return self.fork(c, fork);
                }
            };
            let traits = self.stations[node].traits;
            if let Some(elsewhere) =
                traits.has_door.then(|| self.keep_out(c, node, passage)).flatten()
            {
                (to, passage) = (elsewhere, Passage::Unserved);
                continue;
            }
            if traits.is_plain {
                return self.send(c, to, passage);
            }
            self.count_in::<false>(c, passage);
            return self.admit(c, node);
        }
    }

    /// A customer is inside the network from its first admission.
    #[inline(always)]
    fn count_in<const BARE: bool>(&mut self, c: u32, passage: Passage) {
        if passage.is_after_service() {
            return;
        }
        let customer = &mut self.customers[c];
        let (class, was_inside) = (customer.class, customer.is_inside);
        if passage == Passage::Outside {
            customer.is_inside = true;
            self.post_to_system::<BARE>(class, 1.0, &[Counter::Accepted]);
        } else if !was_inside && !self.is_copy(c) {
            self.customers[c].is_inside = true;
            self.post_to_system::<BARE>(class, 1.0, &[]);
        }
    }

    #[inline(always)]
    fn depart<const BARE: bool>(&mut self, c: u32, is_completed: bool) {
        let Customer { class, entry, is_inside, .. } = self.customers[c];
        let fate = if is_completed { Fate::Completed } else { Fate::Lost };
        if is_completed {
            self.post_to_system::<BARE>(class, -1.0, &[Counter::Served]);
            self.progress.to_complete = self.progress.to_complete.wrapping_sub(1);
            if self.progress.to_complete == 0 {
                self.stop(super::Finish::Customers);
            }
        } else {
            self.post_to_system::<BARE>(class, -f64::from(is_inside), &[Counter::Lost]);
        }
        if !BARE {
            self.note(Act::Departed(fate), self.tallies.system, c);
        }
        self.close_journey::<BARE>(c, (class, entry), fate);
        if !BARE && self.model.features.holds {
            self.release_held(c, None);
            self.dispatch_stirred();
        }
        self.recycle(c);
    }

    /// Makes a customer's next visit one to `node`, and returns its class.
    #[inline(always)]
    pub(super) fn open_visit<const BARE: bool>(&mut self, c: u32, node: u32) -> u16 {
        let (found, customer) = (self.found_at::<BARE>(node), &mut self.customers[c]);
        customer.open_visit(node, found, self.now);
        if BARE { 0 } else { customer.class }
    }

    /// Only records say how many a customer found.
    #[inline(always)]
    pub(super) fn found_at<const BARE: bool>(&self, node: u32) -> u32 {
        if BARE { 0 } else { self.tallies.whole(node).levels.level[0] as u32 }
    }
}
