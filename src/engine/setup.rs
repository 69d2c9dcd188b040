//! A model in, an engine at time 0 out.

use super::calendar::Calendar;
use super::customers::Needs;
use super::event::Kind;
use super::line::Line;
use super::slab::Column;
use super::stream::Stream;
use super::traits::Traits;
use super::{Engine, NONE, Options, Station, ledger, run, tally, tracks};
use crate::model::{Discipline, Model, PlaceKind, Rules, Spec, key_of, seeded};
use std::sync::Arc;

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
        if engine.ledger.is_large {
            engine.forgo_blocks();
        }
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
            let service = spec.rules.first().and_then(|rules| rules.service.as_ref());
            let service = service.filter(|service| service.is_blind());
            self.stations.push(Station {
                spec,
                rules: &spec.rules,
                traits,
                array: place.array.unwrap_or(NONE),
                first_stream: self.streams.len() as u32,
                service_stream: service
                    .map_or(NONE, |service| self.streams.len() as u32 + service.stream),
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

    /// Thinning also takes numbers from its stream directly, so its blocks are part of what it gives.
    fn forgo_blocks(&mut self) {
        for station in self.stations.iter() {
            let arrivals = station.spec.arrivals.iter().map(|arrival| &arrival.setting);
            let own =
                station.rules.iter().flat_map(|rules| [&rules.service, &rules.next]).flatten();
            for setting in arrivals.filter(|setting| !setting.expr.reads_time()).chain(own) {
                let stream = self.streams.get_mut((station.first_stream + setting.stream) as usize);
                stream.into_iter().for_each(|stream| stream.has_blocks = false);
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
