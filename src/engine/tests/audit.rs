//! What must hold after every event, checked by scanning all that the engine never scans.

use crate::engine::customers::Phase;
use crate::engine::routing::Destination;
use crate::engine::{Engine, NONE};
use crate::model::{Counter, Discipline, Field, Level, PlaceKind, Staffing};

macro_rules! require {
    ($holds:expr, $($why:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($why)*));
        }
    };
}

type Audit = Result<(), String>;

/// For an engine with `observe`, in which no node is plain.
impl Engine<'_> {
    pub(super) fn audit(&self) -> Audit {
        require!(self.tasks.is_empty() && self.stirred.is_empty(), "work was left over");
        self.audit_conservation()?;
        for node in 0..self.model.nodes {
            self.audit_waiting(node)
                .map_err(|why| format!("{}: {why}", self.model.place(node).name))?;
        }
        for place in 0..self.model.nodes + self.model.pools {
            self.audit_crew(place)
                .map_err(|why| format!("{}: {why}", self.model.place(place).name))?;
        }
        self.audit_leaks()
    }

    fn at(&self, node: u32, phases: &[Phase]) -> Vec<u32> {
        let is_there =
            |c: &u32| self.customers[*c].node == node && phases.contains(&self.customers[*c].phase);
        self.everyone().filter(is_there).collect()
    }

    fn audit_conservation(&self) -> Audit {
        use {Counter::*, Phase::*};
        let model = self.model;
        require!(
            self.everyone().all(|c| !matches!(self.customers[c].phase, Moving | Seated)),
            "someone is in transit"
        );
        for (place, index) in model.places.iter().zip(0..) {
            let level = |class, level| self.field(index, class, Field::Level(level));
            let count = |counters: &[Counter]| {
                counters
                    .iter()
                    .map(|&counter| self.field(index, None, Field::Counter(counter)))
                    .sum::<f64>()
            };
            let members = match &place.kind {
                PlaceKind::Node => index..index + 1,
                PlaceKind::Array(members) => members.clone(),
                PlaceKind::System => {
                    let inside = |class: Option<u16>| {
                        self.everyone()
                            .filter(|&c| {
                                !self.is_copy(c)
                                    && class.is_none_or(|class| self.customers[c].class == class)
                            })
                            .count() as f64
                    };
                    require!(
                        count(&[Arrived]) == count(&[Served, Lost]) + inside(None),
                        "the network lost count"
                    );
                    for class in [None].into_iter().chain((0..model.classes.len() as u16).map(Some))
                    {
                        require!(
                            level(class, Level::Count) == inside(class),
                            "system.count of {class:?} is wrong"
                        );
                    }
                    let capacity = model.capacity.as_ref().and_then(|capacity| capacity.constant());
                    require!(
                        capacity.is_none_or(|capacity| inside(None) <= capacity),
                        "the network is over its capacity"
                    );
                    continue;
                }
                _ => continue,
            };
            let ended = count(&[Served, Rerouted, Reneged, Baulked, Rejected, Cancelled]);
            require!(
                count(&[Arrived]) == ended + level(None, Level::Count),
                "{} lost count",
                place.name
            );
            let levels = [
                (Level::Count, &[Waiting, Paused, Halted, Serving, Blocked][..]),
                (Level::Queue, &[Waiting, Paused, Halted]),
                (Level::Blocked, &[Blocked]),
            ];
            for class in [None].into_iter().chain((0..model.classes.len() as u16).map(Some)) {
                for (which, phases) in levels {
                    let found = members
                        .clone()
                        .flat_map(|node| self.at(node, phases))
                        .filter(|&c| class.is_none_or(|class| self.customers[c].booked == class));
                    require!(
                        level(class, which) == found.count() as f64,
                        "{which:?} of {class:?} at {} is wrong",
                        place.name
                    );
                }
            }
        }
        Ok(())
    }

    fn is_changing(&self, node: u32) -> bool {
        let pools = self.stations[node].spec.rules.iter().flat_map(|rules| rules.pools());
        pools.chain([node]).any(|place| self.stations[place].crew.next_change == self.now)
    }

    fn audit_waiting(&self, node: u32) -> Audit {
        let station = &self.stations[node];
        let (spec, waiting, serving) = (
            station.spec,
            self.at(node, &[Phase::Waiting, Phase::Paused]),
            self.at(node, &[Phase::Serving]),
        );
        let mut lined: Vec<u32> =
            station.lines.iter().flat_map(|line| line.iter(&self.customers)).collect();
        lined.sort_unstable();
        require!(
            lined == waiting && station.waiting == waiting.len() as u64,
            "the lines hold {lined:?} for {waiting:?}"
        );
        if spec.batch.is_some() {
            require!(
                self.calendar.due(station.timer) <= self.batch_due(node),
                "a batch is late to form"
            );
        } else if let Some(&c) = waiting.iter().find(|&&c| self.can_start(node, c)) {
            return Err(format!("customer {} waits, and could start", self.customers[c].id));
        }
        require!(serving.iter().all(|&c| self.due(c) >= self.now), "a service is overdue");
        let is_ending = serving.iter().any(|&c| self.due(c) == self.now);
        let is_stalled = spec.is_sharing() && station.crew.on_duty == station.crew.down;
        if spec.preempt.is_some()
            && !spec.is_pooled()
            && !is_ending
            && !is_stalled
            && !self.is_changing(node)
        {
            let most_urgent =
                waiting.iter().map(|&c| self.details[c].priority).fold(f64::INFINITY, f64::min);
            let is_exposed = |&c: &u32| {
                self.details[c].priority > most_urgent
                    && self.servers[self.customers[c].server].late.is_none()
            };
            require!(!serving.iter().any(is_exposed), "someone waits who could displace");
        }
        let blocked: Vec<u32> = station.blocked.iter(&self.customers).collect();
        let bound = self.everyone().filter(|&c| {
            self.customers[c].phase == Phase::Blocked
                && self.details[c].bound_for == Destination::Node(node)
        });
        require!(blocked.len() == bound.count(), "the list of the blocked is wrong");
        require!(
            self.is_changing(node) || blocked.iter().all(|&c| self.is_full_for(node, c)),
            "someone is blocked, and there is room"
        );
        // Interruptions, lost servers and batches that gather may all put more in the queue.
        let is_steady = matches!(spec.staffing, Staffing::Fixed(_) | Staffing::Slots { .. })
            && spec.batch.is_none()
            && !spec.is_pooled();
        let room =
            spec.waiting_room.as_ref().and_then(|room| room.constant()).filter(|_| {
                is_steady && spec.breakdowns.is_none() && !station.traits.is_preemptive
            });
        let is_sliced = matches!(spec.discipline, Discipline::RoundRobin { .. });
        require!(
            room.is_none_or(|room| self
                .at(
                    node,
                    if is_sliced { &[Phase::Waiting, Phase::Paused] } else { &[Phase::Waiting] }
                )
                .len() as f64
                <= room),
            "the waiting room is overfull"
        );
        if let Discipline::Sharing { limit, .. } = spec.discipline {
            let seated = serving.len() + self.at(node, &[Phase::Blocked]).len();
            require!(
                station.share.seated == seated as u64 && seated as f64 <= limit,
                "{seated} are seated"
            );
            let busy = (serving.len() as u64).min(station.crew.on_duty - station.crew.down);
            require!(
                self.field(node, None, Field::Level(Level::Busy)) == busy as f64,
                "busy is not {busy}"
            );
        }
        Ok(())
    }

    fn audit_crew(&self, place: u32) -> Audit {
        let (crew, spec) = (&self.stations[place].crew, self.stations[place].spec);
        let is_on_duty = |s: &&u32| !self.servers[**s].is_away && self.servers[**s].late.is_none();
        let on_duty: Vec<_> =
            crew.roster.iter().filter(is_on_duty).map(|&s| &self.servers[s]).collect();
        let all: Vec<_> =
            on_duty.iter().copied().chain(crew.late.iter().map(|&s| &self.servers[s])).collect();
        let count = |test: fn(&crate::engine::crew::Server) -> bool| {
            all.iter().filter(|server| test(server)).count() as u64
        };
        require!(
            on_duty.len() as u64 + crew.unmade == crew.on_duty,
            "not {} are on duty",
            crew.on_duty
        );
        require!(
            count(|s| s.is_engaged) == crew.engaged && count(|s| s.is_down) == crew.down,
            "the engaged or the down are miscounted"
        );
        require!(
            count(|s| !s.is_engaged && !s.is_down) + crew.unmade == crew.idle,
            "the idle are miscounted"
        );
        require!(
            count(|s| s.late.is_some() && !s.is_engaged) == 0,
            "a server stays late for nothing"
        );
        require!(
            !spec.keeps_crew || crew.late.is_empty() || count(|s| !s.is_engaged) + crew.unmade == 0,
            "a kept crew has both idle and late servers"
        );
        let level = |level| self.field(place, None, Field::Level(level));
        require!(
            spec.is_sharing() || level(Level::Busy) == count(|s| s.is_engaged && !s.is_down) as f64,
            "busy is wrong"
        );
        require!(
            matches!(spec.staffing, Staffing::Slots { .. })
                || level(Level::Busy) <= level(Level::Present),
            "more are busy than present"
        );
        if let (Staffing::Shifts(schedule), false) = (&spec.staffing, crew.next_change == self.now)
        {
            require!(
                level(Level::Servers)
                    == self.model.schedules[*schedule as usize].at(self.now, self.grid).0,
                "the crew is not as scheduled"
            );
        }
        Ok(())
    }

    /// Nothing is held but by someone who is there, and no timer belongs to anyone who is not.
    fn audit_leaks(&self) -> Audit {
        use crate::engine::event::Kind;
        let events = self.calendar.upcoming();
        let cleaning =
            events.iter().filter(|event| event.kind == Kind::CleanedUp).map(|event| event.subject);
        let has_server = |c: &u32| {
            matches!(self.customers[*c].phase, Phase::Serving | Phase::Halted | Phase::Blocked)
        };
        let mut leads: Vec<u32> = self
            .everyone()
            .filter(has_server)
            .map(|c| self.customers[c].server)
            .chain(cleaning)
            .collect();
        leads.sort_unstable();
        leads.dedup();
        let held = self
            .everyone()
            .filter(|_| self.needs.journeys)
            .flat_map(|c| self.journeys[c].held.clone());
        let owned =
            leads.iter().flat_map(|&s| self.linked(s).chain([s])).chain(held).count() as u64;
        let engaged: u64 =
            self.stations.iter().map(|station| station.crew.engaged + station.share.seated).sum();
        require!(owned == engaged, "{engaged} servers are engaged, and {owned} have someone");
        let mut forks: Vec<u32> = self
            .everyone()
            .filter(|&c| self.is_copy(c))
            .filter_map(|c| Some(self.journeys[c].copy_of?.0))
            .collect();
        forks.sort_unstable();
        forks.dedup();
        require!(forks.len() == self.forks.in_use(), "a fork has leaked");
        let is_personal = |kind: Kind| {
            matches!(kind, Kind::End | Kind::Renege | Kind::Timeout | Kind::ClassChange)
        };
        let timers = self.everyone().flat_map(|c| {
            [self.customers[c].timer, self.details[c].timeout, self.details[c].class_change]
        });
        require!(
            timers.filter(|&timer| timer != NONE).count()
                == events.iter().filter(|event| is_personal(event.kind)).count(),
            "a timer has leaked"
        );
        Ok(())
    }
}
