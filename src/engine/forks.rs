//! Fork and join. A forked customer waits outside any node while its copies go their ways.

use super::customers::{Customer, Phase};
use super::routing::{Destination, Passage, Task};
use super::{Act, Engine, NONE};
use crate::model::Ending;

/// It is recycled when its last copy is gone, which may be long after its parent.
#[derive(Clone, Debug, Default)]
pub(super) struct Fork {
    /// `None` once it has been joined or lost.
    parent: Option<u32>,
    join: Destination,
    /// How many more must join.
    pub need: u32,
    cancels: bool,
    branches: Vec<u32>,
    /// Those that have not ended.
    pub copies: Vec<u32>,
}

impl Engine<'_> {
    /// Reads a fork that an expression has left in the scratch lists.
    #[inline(never)]
    pub(super) fn prepare_fork(&mut self, at: usize) -> Destination {
        let Some(&[join, need, cancel, length]) = self.scratch.lists.get(at..at + 4) else {
            return Destination::Exit;
        };
        let (join, f) = (self.destination_of(join), self.forks.claim());
        let fork = &mut self.forks[f];
        (fork.join, fork.need, fork.cancels) = (join, need as u32, cancel > 0.0);
        fork.branches.clear();
        fork.branches.extend(
            self.scratch.lists[at + 4..][..length as usize].iter().map(|&node| node as u32),
        );
        Destination::Fork(f)
    }

    /// Forgets a destination that nobody will go to.
    pub(super) fn discard(&mut self, to: Destination) {
        if let Destination::Fork(fork) = to {
            self.forks.free(fork);
        }
    }

    pub(super) fn first_node(&self, to: Destination) -> Option<u32> {
        match to {
            Destination::Node(node) => Some(node),
            Destination::Fork(fork) => self.forks[fork].branches.first().copied(),
            Destination::Exit | Destination::Lost => None,
        }
    }

    fn fork_of(&self, c: u32) -> Option<&Fork> {
        self.model
            .features
            .forks
            .then(|| self.journeys[c].copy_of)?
            .map(|(fork, _)| &self.forks[fork])
    }

    pub(super) fn is_copy(&self, c: u32) -> bool {
        self.fork_of(c).is_some()
    }

    /// The customer that waits for this copy.
    pub(super) fn parent_of(&self, c: u32) -> Option<u32> {
        self.fork_of(c)?.parent
    }

    /// Adds the copies, forked no further, that are inside the outermost fork which may cancel `c`.
    pub(super) fn list_cancelling_kin(&self, c: u32, kin: &mut Vec<u32>) {
        let lineage = std::iter::successors(Some(c), |&c| self.parent_of(c));
        let forks = lineage.filter_map(|c| self.fork_of(c));
        let Some(outermost) = forks.filter(|fork| fork.cancels && fork.parent.is_some()).last()
        else {
            return;
        };
        let mut place = kin.len();
        kin.extend(&outermost.copies);
        while let Some(&copy) = kin.get(place) {
            if self.customers[copy].phase == Phase::Forked {
                kin.swap_remove(place);
                kin.extend(&self.forks[self.journeys[copy].fork].copies);
            } else {
                place += 1;
            }
        }
    }

    pub(super) fn is_join_of(&self, c: u32, to: Destination) -> bool {
        self.fork_of(c).is_some_and(|fork| fork.join == to)
    }

    pub(super) fn fork(&mut self, parent: u32, f: u32) {
        self.customers[parent].phase = Phase::Forked;
        self.journeys[parent].fork = f;
        self.forks[f].parent = Some(parent);
        self.note(
            Act::Forked { copies: self.forks[f].branches.len() as u32 },
            self.tallies.system,
            parent,
        );
        for place in 0..self.forks[f].branches.len() {
            let (copy, node) = (self.new_customer::<false>(), self.forks[f].branches[place]);
            self.customers[copy] = Customer {
                phase: Phase::Moving,
                is_inside: false,
                timer: NONE,
                ..self.customers[parent]
            };
            let (from, to) = (self.attributes_of(parent), self.attributes_of(copy).start);
            self.attributes.copy_within(from, to);
            if let Ok([from, to]) = self.journeys.get_disjoint_mut([parent as usize, copy as usize])
            {
                to.visits.clone_from(&from.visits);
                (to.row, to.copy_of) = (from.row, Some((f, place as u32)));
            }
            self.forks[f].copies.push(copy);
            self.put_off(Task::Send(copy, Destination::Node(node), Passage::Unserved));
        }
        // A waiting list's date is its copies' to keep, and not its own at the join.
        self.customers[parent].has_visited = true;
    }

    /// Whether going to `to` is the end of a copy. If so, it is gone.
    pub(super) fn ends_as_copy(&mut self, c: u32, to: Destination, passage: Passage) -> bool {
        let Some((f, _)) = self.journeys[c].copy_of else { return false };
        let fork = &mut self.forks[f];
        let has_joined = match to {
            Destination::Node(_) => to == fork.join,
            Destination::Exit => passage.is_after_service(),
            Destination::Lost | Destination::Fork(_) => false,
        };
        let is_cancelled = fork.parent.is_none() && fork.cancels;
        if !(has_joined || is_cancelled || matches!(to, Destination::Exit | Destination::Lost)) {
            return false;
        }
        fork.need = fork.need.saturating_sub(u32::from(has_joined));
        let (need, others, join) = (fork.need, fork.copies.len() as u32 - 1, fork.join);
        self.discard(to);
        self.suspect_kin(c);
        if let Some(parent) = self.forks[f].parent {
            self.suspect(parent);
            if has_joined {
                self.bequeath_held(c, parent);
            }
        }
        if let Some(parent) = self.forks[f].parent.take_if(|_| need == 0 || others < need) {
            self.customers[parent].phase = Phase::Moving;
            if need == 0 {
                self.note(Act::Joined, self.tallies.system, parent);
            }
            if self.forks[f].cancels {
                self.cancel_copies(f);
            }
            let (to, passage) = if need == 0 {
                (join, Passage::Joined)
            } else {
                (Destination::Lost, Passage::Unserved)
            };
            self.put_off(Task::Send(parent, to, passage));
        }
        self.vanish(c);
        self.dispatch_stirred();
        true
    }

    /// A copy that is on the move is left to vanish when it gets anywhere.
    fn cancel_copies(&mut self, f: u32) {
        for place in (0..self.forks[f].copies.len()).rev() {
            let c = self.forks[f].copies[place];
            match self.customers[c].phase {
                Phase::Moving => continue,
                Phase::Forked => {
                    let inner = self.journeys[c].fork;
                    (self.forks[inner].parent, self.forks[inner].cancels) = (None, true);
                    stacker::maybe_grow(1 << 16, 1 << 20, || self.cancel_copies(inner));
                }
                _ => {
                    self.stir(self.customers[c].node);
                    self.vacate(c, Ending::Cancelled, Destination::Exit);
                }
            }
            self.vanish(c);
        }
    }

    fn vanish(&mut self, c: u32) {
        let Some((f, place)) = self.journeys[c].copy_of else { return };
        let copies = &mut self.forks[f].copies;
        copies.swap_remove(place as usize);
        match copies.get(place as usize) {
            Some(&moved) => self.journeys[moved].copy_of = Some((f, place)),
            None if copies.is_empty() => self.forks.free(f),
            None => {}
        }
        self.release_held(c, None);
        self.recycle(c);
    }
}
