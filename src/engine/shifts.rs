//! Crews that change: shifts, overtime, `servers` as an expression, and slots.

use super::crew::{UNLIMITED, crew_size};
use super::event::Kind;
use super::line::Key;
use super::{Act, Cause, Engine, NONE};
use crate::diagnostic::Diagnostic;
use crate::model::{Recovery, Staffing};

/// The most servers that are made before they are needed.
const MOST_STANDING: u64 = 1_000_000;

impl Engine<'_> {
    pub(super) fn start_crew(&mut self, place: u32) {
        self.stations[place].crew.next_change = f64::INFINITY;
        match self.stations[place].spec.staffing {
            Staffing::Nobody | Staffing::Followed(_) => {}
            Staffing::Fixed(servers) => self.grow_crew(place, crew_size(servers)),
            Staffing::Shifts(schedule) => {
                let servers = self.plan_shift(place, schedule);
                self.grow_crew(place, servers);
            }
            Staffing::Slots { schedule, .. } => {
                self.grow_crew(place, UNLIMITED);
                let time = self.model.schedules[schedule as usize].boundary(0, self.grid);
                self.calendar.set(time, Kind::Slot, place);
            }
        }
        self.post_staff(place);
        if self.stations[place].traits.is_sharing {
            self.change_processors(place);
        }
    }

    /// Puts the next change on the calendar, and returns the size of the crew until then.
    fn plan_shift(&mut self, place: u32, schedule: u32) -> u64 {
        let schedule = &self.model.schedules[schedule as usize];
        let (servers, end) = schedule.at(self.now, self.grid);
        let crew = &mut self.stations[place].crew;
        crew.next_change = end;
        crew.incoming = if end.is_finite() { crew_size(schedule.at(end, self.grid).0) } else { 0 };
        self.calendar.set(end, Kind::Shift, place);
        crew_size(servers)
    }

    pub(super) fn change_shift(&mut self, place: u32) {
        if let Staffing::Shifts(schedule) = self.stations[place].spec.staffing {
            let servers = self.plan_shift(place, schedule);
            self.restaff(place, servers);
        }
    }

    pub(super) fn follow_servers(&mut self, place: u32) {
        let Staffing::Followed(setting) = &self.stations[place].spec.staffing else { return };
        let servers = crew_size(self.count(setting, place));
        let crew = &mut self.stations[place].crew;
        if crew.next_change == self.now {
            // The change waits for the services that end at this instant.
            if std::mem::replace(&mut crew.incoming, servers) < servers {
                self.stir(place);
            }
            self.dispatch_stirred();
        } else if servers != crew.on_duty {
            self.count_move(Some(setting), place);
            self.restaff(place, servers);
        } else {
            self.dispatch_stirred();
        }
    }

    fn restaff(&mut self, place: u32, servers: u64) {
        let station = &self.stations[place];
        let (before, spec) = (station.crew.on_duty, station.spec);
        let shown = if servers == UNLIMITED { f64::INFINITY } else { servers as f64 };
        self.note(Act::Staffed { servers: shown }, place, NONE);
        if !spec.keeps_crew {
            self.replace_crew(place);
            self.grow_crew(place, servers);
        } else if servers < before {
            self.shrink_crew(place, before - servers);
        } else {
            self.grow_crew(place, servers - before);
        }
        self.post_staff(place);
        if spec.is_sharing() {
            self.change_processors(place);
        }
        self.suspect_riders(place);
        self.stir(place);
        self.dispatch_stirred();
    }

    fn grow_crew(&mut self, place: u32, mut more: u64) {
        self.stations[place].crew.on_duty += more;
        while more > 0 && self.stations[place].spec.keeps_crew {
            let crew = &mut self.stations[place].crew;
            if let Some(&s) = crew.late.last() {
                self.end_overtime(s);
            } else if let Some(rank) = crew.away.take_first() {
                crew.free.insert(rank);
                crew.idle += 1;
                let s = crew.roster[rank as usize];
                let server = &mut self.servers[s];
                (server.is_away, server.joined, server.overtime) =
                    (false, (self.now, server.busy_time(self.now)), 0.0);
                self.plan_failure(s);
            } else {
                break;
            }
            more -= 1;
        }
        let station = &mut self.stations[place];
        station.crew.unmade += more;
        station.crew.idle += more;
        let unmade = station.crew.unmade;
        if station.traits.has_standing_crew && unmade > MOST_STANDING {
            let fault = Diagnostic::error(
                "`uptime` and `server_choice` need a crew of a million at most, and there are more",
            );
            self.raise_at(
                place,
                fault
                    .at(self.model.place(place).span)
                    .help("give `servers` a smaller, finite value"),
            );
        } else if station.traits.has_standing_crew || self.options.observe && unmade <= 10_000 {
            (0..unmade).for_each(|_| _ = self.make_server(place));
        }
    }

    fn replace_crew(&mut self, place: u32) {
        let mut roster = std::mem::take(&mut self.stations[place].crew.roster);
        let crew = &mut self.stations[place].crew;
        crew.earlier_ids +=
            if crew.on_duty == UNLIMITED { roster.len() as u64 } else { crew.on_duty };
        crew.idle -= std::mem::take(&mut crew.unmade);
        crew.on_duty = 0;
        // All are off duty before any customer is moved, so that none is left a server of this shift.
        roster.retain(|&s| {
            let is_engaged = self.servers[s].is_engaged;
            if is_engaged {
                self.begin_overtime(s)
            } else {
                self.send_home(s)
            }
            is_engaged
        });
        for s in roster.drain(..) {
            self.interrupt_riders(s, self.stations[place].spec.shift_end);
        }
        self.stations[place].crew.roster = roster;
    }

    /// The idle leave first, from the highest id.
    fn shrink_crew(&mut self, place: u32, mut fewer: u64) {
        let crew = &mut self.stations[place].crew;
        crew.on_duty -= fewer;
        let unmade = crew.unmade.min(fewer);
        (crew.unmade, crew.idle, fewer) =
            (crew.unmade - unmade, crew.idle - unmade, fewer - unmade);
        while let Some(rank) = self.stations[place].crew.free.last().filter(|_| fewer > 0) {
            self.send_home(self.stations[place].crew.roster[rank as usize]);
            fewer -= 1;
        }
        if fewer == 0 {
            return;
        }
        let recovery = self.stations[place].spec.shift_end;
        let mut leaving = self.least_urgent(place, fewer as usize, recovery.is_some(), false);
        for &(_, s) in &leaving {
            if self.servers[s].is_engaged { self.begin_overtime(s) } else { self.send_home(s) }
        }
        for (_, s) in leaving.drain(..) {
            self.interrupt_riders(s, recovery);
        }
        self.shortlist = leaving;
    }

    /// The `count` servers on duty that can best be spared, of those that are not free: the idle
    /// that are down, and then by their customers, least urgent and latest first.
    fn least_urgent(
        &mut self,
        place: u32,
        count: usize,
        to_interrupt: bool,
        by_arrival: bool,
    ) -> Vec<(Key, u32)> {
        let mut list = std::mem::take(&mut self.shortlist);
        for &s in &self.stations[place].crew.roster {
            let server = &self.servers[s];
            let rider = self.riders(s).next().filter(|&c| self.is_interruptible(c));
            let key = match rider.map(|c| &self.details[c]) {
                _ if server.is_away
                    || server.late.is_some()
                    || !(server.is_engaged || server.is_down) =>
                {
                    continue;
                }
                _ if !server.is_engaged => Key(-1.0, 0.0, !u64::from(server.rank)),
                Some(detail) => Key(
                    f64::from(!to_interrupt),
                    -detail.priority,
                    !if by_arrival { detail.first_ticket } else { detail.turn },
                ),
                None => Key(f64::from(to_interrupt), 0.0, !u64::from(server.rank)),
            };
            list.push((key, s));
        }
        list.sort_unstable_by(|a, b| a.0.order(&b.0));
        list.truncate(count);
        list
    }

    fn interrupt_riders(&mut self, s: u32, recovery: Option<Recovery>) {
        let Some(recovery) = recovery else { return };
        while self.servers[s].is_engaged {
            let Some(c) = self.riders(s).find(|&c| self.is_interruptible(c)) else { break };
            self.stir(self.customers[c].node);
            self.interrupt(c, recovery, Cause::Shift);
        }
    }

    fn begin_overtime(&mut self, s: u32) {
        let (place, rider) = (self.servers[s].place, self.servers[s].rider);
        let late = &mut self.stations[place].crew.late;
        self.servers[s].late = Some((late.len() as u32, self.now));
        late.push(s);
        if place < self.model.nodes && rider != NONE && self.details[rider].is_exposed {
            self.shield(rider, place);
        }
    }

    /// A late server goes home, or counts as on duty again.
    #[inline(never)]
    pub(super) fn end_overtime(&mut self, s: u32) {
        let server = &mut self.servers[s];
        let (place, rider) = (server.place, server.rider);
        let Some((at, since)) = server.late.take() else { return };
        let overtime = self.now - since;
        server.overtime += overtime;
        let late = &mut self.stations[place].crew.late;
        late.swap_remove(at as usize);
        if let Some(Some(moved)) = late.get(at as usize).map(|&moved| &mut self.servers[moved].late)
        {
            moved.0 = at;
        }
        if overtime > 0.0 && self.ledger.holds(self.now) {
            let whole = self.tallies.index(place, None);
            self.ledger.enter(self.now, self.model, |period| {
                period.accounts[whole].overtime.add(overtime);
                period.accounts[whole].left_late += 1;
            });
        }
        if self.stations[place].traits.is_preemptive && rider != NONE {
            self.expose(rider, place);
        }
        self.suspect_riders(place);
    }

    /// A kept crew's server that has just become idle goes home in place of one in overtime.
    #[inline(never)]
    pub(super) fn relieve(&mut self, s: u32) {
        if let Some(&late) = self.stations[self.servers[s].place].crew.late.last() {
            let earlier = self.servers[late].overtime;
            self.end_overtime(late);
            // It is the one who goes home late that has worked the overtime.
            let total = std::mem::replace(&mut self.servers[late].overtime, earlier);
            self.servers[s].overtime += total - earlier;
            self.send_home(s);
        }
    }

    /// Relieves as many of a kept crew's late servers as there are idle ones.
    pub(super) fn trim(&mut self, place: u32) {
        while self.stations[place].spec.keeps_crew && !self.stations[place].crew.late.is_empty() {
            let crew = &self.stations[place].crew;
            let Some(rank) = crew.free.last() else { break };
            self.relieve(crew.roster[rank as usize]);
        }
    }

    /// Dismisses a server that is on duty and not engaged.
    fn send_home(&mut self, s: u32) {
        let server = &self.servers[s];
        if !server.is_down {
            let crew = &mut self.stations[server.place].crew;
            crew.free.remove(server.rank);
            crew.idle -= 1;
        }
        self.dismiss(s);
    }

    /// A server leaves. It is neither engaged nor counted among the idle.
    #[inline(never)]
    pub(super) fn dismiss(&mut self, s: u32) {
        self.note_stint(s);
        let server = &mut self.servers[s];
        let place = server.place;
        let station = &mut self.stations[place];
        self.calendar.cancel(&mut server.timer);
        station.crew.down -= u64::from(std::mem::take(&mut server.is_down));
        server.is_away = true;
        if station.spec.keeps_crew {
            station.crew.away.insert(server.rank)
        } else {
            self.servers.free(s)
        }
        self.post_staff(place);
    }

    pub(super) fn open_slot(&mut self, node: u32) {
        let station = &mut self.stations[node];
        let spec = station.spec;
        let Staffing::Slots { schedule, count_busy } = spec.staffing else { return };
        let schedule = &self.model.schedules[schedule as usize];
        let shown = schedule.value(station.next_slot);
        let (size, busy) = (crew_size(shown), if count_busy { station.crew.engaged } else { 0 });
        station.next_slot += 1;
        self.calendar.set(
            schedule.boundary(station.next_slot, self.grid).max(self.now),
            Kind::Slot,
            node,
        );
        self.note(Act::Slot { size: shown }, node, NONE);
        if busy > size && spec.shift_end.is_some() {
            let mut excess = self.least_urgent(node, (busy - size) as usize, true, true);
            for (_, s) in excess.drain(..) {
                self.interrupt_riders(s, spec.shift_end);
            }
            self.shortlist = excess;
        }
        self.stations[node].slot_left = size.saturating_sub(busy);
        self.dispatch(node);
        // Those blocked by this node may move up in time for what is left of the slot.
        self.do_tasks();
        self.stations[node].slot_left = 0;
    }
}
