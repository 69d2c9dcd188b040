//! A model in, an engine at time 0 out.

use super::calendar::{Calendar, Kind};
use super::customers::Needs;
use super::line::Line;
use super::slab::Column;
use super::stream::Stream;
use super::{Engine, NONE, Options, Station, ledger, run, tally, tracks};
use crate::model::{
    Discipline, EXIT, Expr, Form, Model, PlaceKind, Read, Rules, Setting, Spec, Staffing, key_of,
    seeded,
};
use std::sync::Arc;

/// What a node's settings come to, worked out once so that an event tests one flag for each.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traits {
    pub is_plain: bool,
    /// A plain node that must know which server is which.
    pub names_servers: bool,
    /// Whether its classes have different priorities.
    pub is_ranked: bool,
    pub is_sharing: bool,
    pub is_pooled: bool,
    pub is_slotted: bool,
    pub is_preemptive: bool,
    /// Whether anyone can be kept out.
    pub has_door: bool,
    /// Whether `admit` has timers to draw or a size to learn.
    pub has_formalities: bool,
    /// Whether servers exist before they are first taken.
    pub has_standing_crew: bool,
    /// The lines of the interrupted: one for each class at a pooled node, and otherwise one.
    pub paused_lines: u32,
}

impl Traits {
    fn of(spec: &Spec, model: &Model, options: Options, needs_ids: bool) -> Self {
        let is_pooled = spec.is_pooled();
        let has_door = spec.waiting_room.is_some() || spec.any_class(|rules| rules.baulk.is_some());
        let chooses = spec.any_class(|rules| rules.server_choice.is_some());
        let is_ranked =
            spec.any_class(|rules| rules.fixed_priority() != spec.rules[0].fixed_priority());
        Self {
            is_plain: !options.observe && is_plain(spec, model, is_ranked),
            names_servers: spec.has_server_ids() && needs_ids,
            is_ranked,
            is_sharing: spec.is_sharing(),
            is_pooled,
            is_slotted: matches!(spec.staffing, Staffing::Slots { .. }),
            is_preemptive: spec.preempt.is_some() || spec.discipline == Discipline::Srpt,
            has_door,
            has_formalities: spec.is_by_size()
                || spec.any_class(|r| {
                    r.patience.is_some() || r.timeout.is_some() || r.change_after.is_some()
                }),
            has_standing_crew: spec.breakdowns.is_some() || chooses,
            paused_lines: if is_pooled && spec.batch.is_none() {
                spec.rules.len() as u32
            } else {
                1
            },
        }
    }
}

/// A fixed crew serves by class and then by arrival, or is shared by all; and nothing but patience
/// stands in anyone's way.
fn is_plain(spec: &Spec, model: &Model, is_ranked: bool) -> bool {
    let features = model.features;
    let reads_server = |setting: &Setting| {
        setting.expr.any(|e| {
            matches!(e, Expr::Read(Read::ServerId | Read::ServerBusyTime | Read::ServerLastClass))
        })
    };
    let is_plain_class = |rules: &Rules| {
        let unused = [
            &rules.baulk,
            &rules.timeout,
            &rules.becomes,
            &rules.change_after,
            &rules.server_choice,
            &rules.cleanup,
        ];
        let only_exits = !features.routes
            && rules.next.as_ref().is_none_or(|next| next.constant() == Some(EXIT));
        unused.iter().all(|setting| setting.is_none())
            && rules.fixed_priority().is_some()
            // One that reads the state could tell that a customer who starts at once never queued.
&& rules.patience.as_ref().is_none_or(|patience| patience.form != Form::General && !spec.is_sharing())
            && !rules.service.as_ref().is_some_and(reads_server)
            && (only_exits || !features.waiting_rooms)
    };
    let is_simple = match (&spec.staffing, spec.discipline) {
        (Staffing::Fixed(_), Discipline::Fifo) => !(is_ranked && spec.preempt.is_some()),
        (&Staffing::Fixed(processors), Discipline::Sharing { limit, is_weighted }) => {
            processors > 0.0 && limit == f64::INFINITY && !is_weighted
        }
        _ => false,
    };
    is_simple
        && !(features.forks || features.holds || spec.is_pooled())
        && spec.waiting_room.is_none()
        && spec.batch.is_none()
        && spec.breakdowns.is_none()
        && spec.hooks().next().is_none()
        && spec.rules.iter().all(is_plain_class)
}

/// The lines of a node, and the one that each class joins.
fn lay_out_lines(spec: &Spec, traits: Traits) -> (Vec<Line>, Vec<u32>) {
    let by_arrival =
        !matches!(spec.discipline, Discipline::Siro | Discipline::Sjf | Discipline::Srpt);
    let line = |priority: Option<f64>| Line {
        uses_heap: priority.is_none() || !by_arrival,
        priority,
        ..Line::default()
    };
    let mut lines = vec![line(None); traits.paused_lines as usize];
    let fixed: Option<Vec<f64>> = spec.rules.iter().map(Rules::fixed_priority).collect();
    let places: Vec<usize> = match fixed {
        _ if traits.paused_lines > 1 => {
            lines.extend(spec.rules.iter().map(|rules| line(rules.fixed_priority())));
            (0..spec.rules.len()).collect()
        }
        Some(priorities) => {
            let mut distinct = priorities.clone();
            distinct.sort_by(f64::total_cmp);
            distinct.dedup();
            lines.extend(distinct.iter().map(|&priority| line(Some(priority))));
            priorities
                .iter()
                .map(|&priority| distinct.partition_point(|&other| other < priority))
                .collect()
        }
        None => {
            lines.push(line(None));
            vec![0; spec.rules.len()]
        }
    };
    (lines, places.iter().map(|&place| traits.paused_lines + place as u32).collect())
}

impl<'m> Engine<'m> {
    /// Replication `replication`, from 1, at time 0. A fault in getting there is reported by the
    /// first [`Self::advance`].
    pub fn new(model: &'m Model, replication: u64, options: Options) -> Self {
        let mut engine = Self {
            model,
            replication,
            options,
            now: 0.0,
            grid: model.plan.grid,
            calendar: Calendar::new(),
            progress: run::Progress::new(&model.plan),
            needs_attention: false,
            fault: None,
            tasks: Default::default(),
            customers: Default::default(),
            details: Default::default(),
            journeys: Default::default(),
            attributes: Vec::new(),
            needs: Needs::default(),
            last_id: 0,
            ticket: 0,
            stations: Column(Vec::with_capacity(model.places.len())),
            servers: Default::default(),
            forks: Default::default(),
            inflows: Default::default(),
            backlog: Vec::new(),
            stirred: Vec::new(),
            shortlist: Vec::new(),
            deadlock: Default::default(),
            variables: vec![0.0; model.variables.len()],
            rounds: vec![0; model.routines.len()],
            streams: Default::default(),
            cycles: Vec::new(),
            context: Default::default(),
            scratch: Default::default(),
            bounds_of_locals: Vec::new(),
            watch: Default::default(),
            tallies: tally::Tallies::new(model, options),
            ledger: ledger::Ledger::new(model, options),
            tracks: vec![tracks::Follower::default(); model.outputs.tracks.len()],
            log: Default::default(),
        };
        engine.build_stations();
        let features = model.features;
        engine.needs = Needs {
            details: engine
                .stations
                .iter()
                .take(model.nodes as usize)
                .any(|station| !station.traits.is_plain),
            journeys: features.routes
                || features.forks
                || features.holds
                || features.reads_row
                || engine.ledger.follows_journeys,
            attributes: model.attributes.len(),
        };
        engine.open();
        engine
    }

    fn build_stations(&mut self) {
        let model = self.model;
        let needs_ids =
            self.options.keep_records || self.ledger.reckoner.reads(crate::model::Column::ServerId);
        let mut last: Option<(&Arc<Spec>, Traits)> = None;
        for place in &model.places {
            let spec = &place.spec;
            let traits = match last {
                _ if place.kind != PlaceKind::Node => Traits::default(),
                Some((other, traits)) if Arc::ptr_eq(other, spec) => traits,
                _ => Traits::of(spec, model, self.options, needs_ids),
            };
            last = Some((spec, traits));
            self.stations.push(Station {
                spec,
                rules: &spec.rules,
                traits,
                array: place.array.unwrap_or(NONE),
                first_stream: self.streams.len() as u32,
                first_cycle: self.cycles.len() as u32,
                fifo: Default::default(),
                crew: Default::default(),
                lines: Vec::new(),
                line_of_class: Vec::new(),
                waiting: 0,
                holders: 0,
                room: f64::INFINITY,
                blocked: Default::default(),
                exposed: Default::default(),
                share: Default::default(),
                timer: NONE,
                next_slot: 0,
                slot_left: 0,
                is_stirred: false,
                users: Vec::new(),
            });
            let name = key_of(&place.name);
            self.streams.extend(
                spec.streams.iter().map(|&key| {
                    Stream::new(seeded([model.plan.seed, self.replication, name, key]))
                }),
            );
            self.cycles.resize(self.cycles.len() + spec.cycles as usize, 0);
        }
        for &(node, _) in &model.outputs.servers {
            let traits = &mut self.stations[node].traits;
            (traits.is_plain, traits.has_standing_crew) = (false, true);
        }
        for node in 0..model.nodes {
            let station = &mut self.stations[node];
            if !station.traits.is_plain || station.traits.is_ranked {
                (station.lines, station.line_of_class) =
                    lay_out_lines(station.spec, station.traits);
            }
            for pool in station.spec.rules.iter().flat_map(Rules::pools) {
                if self.stations[pool].users.last() != Some(&node) {
                    self.stations[pool].users.push(node);
                }
            }
        }
    }

    fn open(&mut self) {
        let model = self.model;
        self.refuse_endless_steps();
        for variable in &model.variables {
            self.variables[variable.slot as usize] =
                self.number(&variable.first, model.system(), NONE);
        }
        for place in 0..model.nodes + model.pools {
            self.start_crew(place);
        }
        for (routine, index) in model.routines.iter().zip(0..) {
            self.calendar.set(self.grid.snap(routine.gap), Kind::Routine, index);
        }
        self.lay_out_inflows();
        self.start_watching();
        self.start_arrivals();
        self.attend();
    }
}
