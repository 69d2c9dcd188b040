//! Servers that nodes share: `uses`, `first_free`, `holds` and `releases`.

use super::customers::Phase;
use super::line::Key;
use super::routing::Destination;
use super::{Engine, NONE};

impl Engine<'_> {
    /// In a fork, what the parent holds counts for its copies too.
    pub(super) fn holds(&self, c: u32, pool: u32) -> bool {
        let mut lineage = std::iter::successors(Some(c), |&c| self.parent_of(c));
        lineage.any(|c| self.journeys[c].held.iter().any(|&s| self.servers[s].place == pool))
    }

    /// Whether what a customer holds stands in for a server that its node `uses`. A parent's cannot
    /// work for each of its copies at once, nor one member's for a whole batch.
    fn is_covered(&self, node: u32, c: u32, pool: u32) -> bool {
        self.model.features.holds
            && self.stations[node].spec.batch.is_none()
            && self.journeys[c].held.iter().any(|&s| self.servers[s].place == pool)
    }

    /// How many of a pool's servers a customer must be given to start. A list may name a pool twice.
    pub(super) fn need(&self, node: u32, c: u32, pool: u32) -> u64 {
        let rules = self.rules(node, self.customers[c].class);
        let used = rules.uses.iter().filter(|&&used| used == pool).count() as u64;
        let used = if rules.uses_first_free { used.min(1) } else { used };
        if rules.holds.contains(&pool) && !self.holds(c, pool) {
            return used.max(1);
        }
        used.saturating_sub(u64::from(self.is_covered(node, c, pool)))
    }

    /// Whether the pools can supply a customer, counting what `victim`, if any, would give up.
    pub(super) fn has_pool_servers(&self, node: u32, c: u32, victim: u32) -> bool {
        let rules = self.rules(node, self.customers[c].class);
        let has = |&pool: &u32| {
            let mut supply = self.free_servers(pool);
            if victim != NONE && self.stations[pool].crew.next_change != self.now {
                let linked = self.linked(self.customers[victim].server);
                supply += linked.filter(|&s| self.servers[s].place == pool).count() as u64;
            }
            supply >= self.need(node, c, pool)
        };
        rules.holds.iter().all(has)
            && if rules.uses_first_free {
                rules.uses.iter().any(has)
            } else {
                rules.uses.iter().all(has)
            }
    }

    /// How many like this customer the pools could supply.
    pub(super) fn spare_in_pools(&self, node: u32, c: u32) -> f64 {
        let rules = self.rules(node, self.customers[c].class);
        let spare = |&pool: &u32| match self.need(node, c, pool) {
            0 => f64::INFINITY,
            need => (self.spare_servers(pool).max(0.0) / need as f64).floor(),
        };
        let used = rules.uses.iter().map(spare);
        let used =
            if rules.uses_first_free { used.sum() } else { used.fold(f64::INFINITY, f64::min) };
        rules.holds.iter().map(spare).fold(used, f64::min)
    }

    /// The pool servers that work with a node's server.
    pub(super) fn linked(&self, s: u32) -> impl Iterator<Item = u32> + '_ {
        let next = |s: &u32| Some(self.servers[*s].link).filter(|&link| link != NONE);
        std::iter::successors(next(&s), next)
    }

    #[inline(never)]
    pub(super) fn take_pool_servers(&mut self, c: u32, node: u32, lead: u32) {
        let class = self.customers[c].class;
        let rules = self.rules(node, class);
        for &pool in &rules.holds {
            if !self.holds(c, pool) {
                let s = self.engage(pool, None, class);
                (self.servers[s].rider, self.servers[s].lead) = (c, NONE);
                self.journeys[c].held.push(s);
            }
        }
        let is_ready = |&pool: &u32| self.has_free_server(pool) || self.is_covered(node, c, pool);
        let first_free = rules.uses.iter().position(is_ready);
        let pools = match first_free {
            Some(first) if rules.uses_first_free => &rules.uses[first..=first],
            _ => &rules.uses,
        };
        for (place, &pool) in pools.iter().enumerate() {
            if self.is_covered(node, c, pool) && !pools[..place].contains(&pool) {
                continue;
            }
            let s = self.engage(pool, None, class);
            let link = std::mem::replace(&mut self.servers[lead].link, s);
            (self.servers[s].link, self.servers[s].lead) = (link, lead);
        }
        self.details[c].pool = if let [only] = pools { *only } else { NONE };
    }

    #[inline(never)]
    pub(super) fn release_linked(&mut self, lead: u32, stay: bool) {
        let mut s = std::mem::replace(&mut self.servers[lead].link, NONE);
        while s != NONE {
            let server = &mut self.servers[s];
            let (pool, next) = (server.place, server.link);
            (server.link, server.lead) = (NONE, NONE);
            self.disengage(s, stay);
            self.stir(pool);
            s = next;
        }
    }

    /// Gives back what a customer holds of these pools, or with `None` of any. The caller dispatches.
    pub(super) fn release_held(&mut self, c: u32, pools: Option<&[u32]>) {
        for i in (0..self.journeys[c].held.len()).rev() {
            let s = self.journeys[c].held[i];
            let pool = self.servers[s].place;
            if pools.is_none_or(|pools| pools.contains(&pool)) {
                self.journeys[c].held.swap_remove(i);
                self.servers[s].rider = NONE;
                self.disengage(s, false);
                self.stir(pool);
            }
        }
    }

    /// A copy that has joined leaves its parent what it holds, unless that has one already.
    pub(super) fn bequeath_held(&mut self, copy: u32, parent: u32) {
        let mut has_given = false;
        for i in (0..self.journeys[copy].held.len()).rev() {
            let s = self.journeys[copy].held[i];
            if !self.holds(parent, self.servers[s].place) {
                self.journeys[copy].held.swap_remove(i);
                self.journeys[parent].held.push(s);
                (self.servers[s].rider, has_given) = (parent, true);
            }
        }
        if has_given {
            self.tell_heirs(parent);
        }
    }

    /// The waiting copies of a customer who has come to hold more may now lack nothing.
    fn tell_heirs(&mut self, c: u32) {
        let node = self.customers[c].node;
        match self.customers[c].phase {
            Phase::Forked => {
                let fork = self.journeys[c].fork;
                for place in 0..self.forks[fork].copies.len() {
                    let copy = self.forks[fork].copies[place];
                    stacker::maybe_grow(1 << 16, 1 << 20, || self.tell_heirs(copy));
                }
            }
            Phase::Waiting | Phase::Paused if self.is_holder(c, node) => {
                let was_holder = std::mem::replace(&mut self.details[c].is_holder, true);
                self.stations[node].holders += u64::from(!was_holder);
                self.stir(node);
            }
            Phase::Blocked => {
                if let Destination::Node(node) = self.details[c].bound_for {
                    self.stir(node);
                }
            }
            _ => {}
        }
    }

    /// The line whose head is the first of a class, at a pooled node.
    pub(super) fn first_line_of(&self, node: u32, class: usize) -> Option<usize> {
        let station = &self.stations[node];
        if station.traits.paused_lines == 1 {
            return self.first_line(node);
        }
        let waiting = Some(station.line_of_class[class] as usize)
            .filter(|&line| !station.lines[line].is_empty());
        self.prefer_interrupted(node, class, waiting)
    }

    /// Starts whoever can, among the first at each stirred node: the interrupted first, then by
    /// priority, then by arrival.
    pub(super) fn contend_for_pools(&mut self) {
        loop {
            let mut best: Option<(Key, u32)> = None;
            for i in 0..self.stirred.len() {
                if let Some((key, c)) = self.contender(self.stirred[i]) {
                    best = best.filter(|best| best.0.is_before(&key)).or(Some((key, c)));
                }
            }
            let Some((_, c)) = best else { return };
            let node = self.customers[c].node;
            self.leave_line(c, node);
            self.start(c, node);
        }
    }

    /// Of the first of each class who can start at a node, the one that its discipline prefers.
    fn contender(&mut self, node: u32) -> Option<(Key, u32)> {
        let station = &self.stations[node];
        let traits = station.traits;
        if !traits.is_pooled
            || station.waiting == 0
            || station.spec.batch.is_some()
            || !self.has_free_server(node)
        {
            return None;
        }
        let mut best: Option<((f64, f64, f64, u64), u32)> = None;
        for class in 0..traits.paused_lines as usize {
            let Some(line) = self.first_line_of(node, class) else { continue };
            let c = self.first_who_can_start(node, line);
            if c == NONE {
                continue;
            }
            let is_paused = line < traits.paused_lines as usize;
            let standing = match () {
                () if is_paused || traits.paused_lines == 1 => f64::NEG_INFINITY,
                () => self.standing(c, node, line),
            };
            let detail = &self.details[c];
            // Where priority pre-empts, it counts before an interruption.
            let tier = if is_paused && !traits.is_preemptive { 0.0 } else { 1.0 };
            let order = if is_paused { detail.first_ticket } else { detail.ticket | 1 << 63 };
            let key = (tier, detail.priority, standing, order);
            best = best.filter(|best| best.0 < key).or(Some((key, c)));
        }
        best.map(|((tier, priority, _, order), c)| (Key(tier, priority, order), c))
    }

    /// The head of a line, if it can start. If it lacks only a bed, one behind it who already has
    /// one may go instead: otherwise that one could never give the bed up.
    fn first_who_can_start(&mut self, node: u32, line: usize) -> u32 {
        let head = self.head_of(node, line);
        if self.has_pool_servers(node, head, NONE) {
            return head;
        }
        let class = self.customers[head].class;
        let station = &self.stations[node];
        if station.holders == 0 {
            return NONE;
        }
        let lines = [
            usize::from(class).min(station.traits.paused_lines as usize - 1),
            station.line_of_class[usize::from(class)] as usize,
        ];
        let all = lines.into_iter().flat_map(|line| station.lines[line].iter(&self.customers));
        let key = |c: &u32| Key(self.details[*c].priority, 0.0, self.details[*c].ticket);
        all.filter(|&c| self.has_pool_servers(node, c, NONE))
            .min_by(|a, b| key(a).order(&key(b)))
            .unwrap_or(NONE)
    }

    /// Whether a customer already has something that its node would have it take.
    pub(super) fn is_holder(&self, c: u32, node: u32) -> bool {
        let rules = self.rules(node, self.customers[c].class);
        rules.holds.iter().any(|&pool| self.holds(c, pool))
            || rules.uses.iter().any(|&pool| self.is_covered(node, c, pool))
    }
}
