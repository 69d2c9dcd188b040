//! The servers of a node or a pool: taking one, releasing it, and sending it home.
//!
//! A server is made when it is first needed, so a crew may be of any size. Its rank is its place in
//! the roster, and ranks are in the order of ids.

use super::ranks::Ranks;
use super::{Engine, NONE};
use crate::model::{Discipline, Level, Recovery};

/// Stands for `inf` servers, with room to count up and down from it.
pub(super) const UNLIMITED: u64 = 1 << 60;

pub(super) fn crew_size(servers: f64) -> u64 {
    (servers as u64).min(UNLIMITED)
}

#[derive(Clone, Debug, Default)]
#[repr(C)]
pub(super) struct Crew {
    /// On duty, up and not engaged, whether made or not.
    pub idle: u64,
    /// When the crew next changes, and to how many.
    pub next_change: f64,
    pub incoming: u64,
    pub on_duty: u64,
    pub unmade: u64,
    /// Those in overtime too.
    pub engaged: u64,
    pub down: u64,
    /// The ranks of the idle that have been made.
    pub free: Ranks,
    /// The ranks of a kept crew that are off duty.
    pub away: Ranks,
    pub roster: Vec<u32>,
    /// The servers in overtime.
    pub late: Vec<u32>,
    /// The ids given out to earlier shifts.
    pub earlier_ids: u64,
    /// How many ranks a plain node has used.
    pub named: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Server {
    pub place: u32,
    /// `NONE` for a seat at a sharing node, which belongs to no crew.
    pub rank: u32,
    /// 0 where servers are not told apart.
    pub id: u64,
    /// Its first customer; for a pool's server, the customer that holds it.
    pub rider: u32,
    /// From a node's server, the chain of pool servers that work with it.
    pub link: u32,
    /// For a pool's server in such a chain, the node's server.
    pub lead: u32,
    /// Its next failure or repair.
    pub timer: u32,
    /// Its place among the late, and when its shift ended.
    pub late: Option<(u32, f64)>,
    pub is_engaged: bool,
    pub is_down: bool,
    pub is_away: bool,
    /// The class that it is counted as busy with.
    pub class: u16,
    pub last_class: Option<u16>,
    pub worked: f64,
    pub busy_since: f64,
    /// When it came on duty, and how long it had worked by then.
    pub joined: (f64, f64),
    /// Since it came on duty.
    pub overtime: f64,
}

impl Server {
    pub fn busy_time(&self, now: f64) -> f64 {
        self.worked + if self.is_engaged && !self.is_down { now - self.busy_since } else { 0.0 }
    }
}

impl Engine<'_> {
    /// How many of a crew can be taken now. No server takes a customer at the instant its shift ends.
    #[inline(always)]
    pub(super) fn free_servers(&self, place: u32) -> u64 {
        let station = &self.stations[place];
        let crew = &station.crew;
        match crew.next_change == self.now {
            false => crew.idle,
            true if station.spec.keeps_crew => {
                crew.idle.min(crew.incoming.saturating_sub(crew.engaged))
            }
            true => 0,
        }
    }

    #[inline(always)]
    pub(super) fn has_free_server(&self, place: u32) -> bool {
        let station = &self.stations[place];
        if station.traits.is_sharing {
            return self.has_free_seat(place);
        }
        self.free_servers(place) > 0 && (!station.traits.is_slotted || station.slot_left > 0)
    }

    /// How many could start; at a change of shift, how many more the incoming crew can take, which
    /// is negative if it must put some back in the queue.
    pub(super) fn spare_servers(&self, place: u32) -> f64 {
        let station = &self.stations[place];
        let (crew, spec) = (&station.crew, station.spec);
        let is_changing = crew.next_change == self.now;
        if let Discipline::Sharing { limit, .. } = spec.discipline {
            let processors = if is_changing { crew.incoming } else { crew.on_duty - crew.down };
            return if processors > 0 { limit - station.share.seated as f64 } else { 0.0 };
        }
        if !is_changing {
            return if station.traits.is_slotted { station.slot_left } else { crew.idle } as f64;
        }
        let is_held_up = |&&s: &&u32| self.servers[s].is_down && !self.servers[s].is_engaged;
        let broken = if spec.keeps_crew && crew.down > 0 {
            crew.roster.iter().filter(is_held_up).count()
        } else {
            0
        };
        let blocked = self.tallies.whole(place).levels.level[Level::Blocked as usize];
        let (incoming, engaged) = (crew.incoming as f64 - broken as f64, crew.engaged as f64);
        match (spec.keeps_crew, spec.shift_end) {
            (false, None | Some(Recovery::Reroute)) => incoming,
            (true, None | Some(Recovery::Reroute)) => (incoming - engaged).max(0.0),
            (false, Some(_)) => incoming - (engaged - blocked),
            (true, Some(_)) => (incoming - engaged).max(blocked - engaged),
        }
    }

    /// Gives a customer all the servers that it needs, and returns the node's own.
    #[inline(always)]
    pub(super) fn take_servers(&mut self, c: u32, node: u32) -> u32 {
        let (traits, class) = (self.stations[node].traits, self.customers[c].class);
        let server = if traits.is_sharing {
            self.take_seat(node)
        } else {
            let chosen = if traits.has_standing_crew { self.choose_server(c, node) } else { None };
            self.stations[node].slot_left -= u64::from(traits.is_slotted);
            self.engage(node, chosen, class)
        };
        if traits.is_pooled {
            self.take_pool_servers(c, node, server);
        }
        server
    }

    /// The rank of the free server with the lowest `server_choice`.
    #[inline(never)]
    fn choose_server(&mut self, c: u32, node: u32) -> Option<u32> {
        let setting = self.rules(node, self.customers[c].class).server_choice.as_ref()?;
        let mut best: Option<(f64, u32)> = None;
        for rank in 0..self.stations[node].crew.roster.len() {
            let s = self.stations[node].crew.roster[rank];
            let server = &self.servers[s];
            if !(server.is_engaged || server.is_down || server.is_away) {
                self.context.server = s;
                let value = self.number(setting, node, c);
                best = best.filter(|best| best.0 <= value).or(Some((value, rank as u32)));
            }
        }
        best.map(|best| best.1)
    }

    /// Takes the free server of that rank, or else the one with the lowest id.
    #[inline(always)]
    pub(super) fn engage(&mut self, place: u32, rank: Option<u32>, class: u16) -> u32 {
        let s = self.engage_quietly(place, rank, class);
        self.set_busy(s, true);
        s
    }

    /// The caller counts it as busy.
    #[inline(always)]
    pub(super) fn engage_quietly(&mut self, place: u32, rank: Option<u32>, class: u16) -> u32 {
        let rank = rank
            .or(self.stations[place].crew.free.first())
            .unwrap_or_else(|| self.make_server(place));
        let crew = &mut self.stations[place].crew;
        crew.free.remove(rank);
        (crew.idle, crew.engaged) = (crew.idle - 1, crew.engaged + 1);
        let s = crew.roster[rank as usize];
        let server = &mut self.servers[s];
        (server.is_engaged, server.class) = (true, class);
        s
    }

    /// Makes one of the unmade, as a free server, and returns its rank.
    #[inline(never)]
    pub(super) fn make_server(&mut self, place: u32) -> u32 {
        let s = self.servers.claim();
        let station = &mut self.stations[place];
        let crew = &mut station.crew;
        let rank = crew.roster.len() as u32;
        crew.roster.push(s);
        crew.free.insert(rank);
        crew.unmade -= 1;
        let id =
            if station.spec.has_server_ids() { crew.earlier_ids + u64::from(rank) + 1 } else { 0 };
        self.servers[s] = Server { id, joined: (self.now, 0.0), ..Server::new(place, rank) };
        self.plan_failure(s);
        rank
    }

    #[inline(always)]
    pub(super) fn set_busy(&mut self, s: u32, is_busy: bool) {
        let server = &mut self.servers[s];
        let (place, class) = (server.place, server.class);
        if is_busy {
            server.busy_since = self.now;
            self.post(place, class, [0.0, 0.0, 1.0, 0.0], None);
        } else {
            server.worked += self.now - server.busy_since;
            self.post(place, class, [0.0, 0.0, -1.0, 0.0], None);
        }
    }

    /// Releases a node's server and those that work with it. With `stay`, none of a kept crew goes
    /// home in place of one in overtime, until [`Self::trim`].
    #[inline(always)]
    pub(super) fn release(&mut self, s: u32, stay: bool) {
        if self.servers[s].link != NONE {
            self.release_linked(s, stay);
        }
        if self.servers[s].rank == NONE { self.free_seat(s) } else { self.disengage(s, stay) }
    }

    #[inline(always)]
    pub(super) fn disengage(&mut self, s: u32, stay: bool) {
        let Server { place, rank, is_down, late, .. } = self.servers[s];
        if !is_down {
            self.set_busy(s, false);
        }
        self.servers[s].is_engaged = false;
        let station = &mut self.stations[place];
        let crew = &mut station.crew;
        crew.engaged -= 1;
        if late.is_some() {
            self.end_overtime(s);
            return self.dismiss(s);
        }
        if !is_down {
            crew.free.insert(rank);
            crew.idle += 1;
        }
        if !crew.late.is_empty() && station.spec.keeps_crew && !stay {
            self.relieve(s);
        }
    }

    /// The customers that a server works for or is held by.
    pub(super) fn riders(&self, s: u32) -> impl Iterator<Item = u32> + '_ {
        let server = &self.servers[s];
        let first =
            if server.lead == NONE { server.rider } else { self.servers[server.lead].rider };
        let is_held = server.lead == NONE && server.place >= self.model.nodes;
        let some = |c: u32| (c != NONE).then_some(c);
        std::iter::successors(
            some(first),
            move |&c| if is_held { None } else { some(self.details[c].mate) },
        )
    }
}

impl Server {
    pub fn new(place: u32, rank: u32) -> Self {
        Self { place, rank, rider: NONE, link: NONE, lead: NONE, timer: NONE, ..Self::default() }
    }
}
