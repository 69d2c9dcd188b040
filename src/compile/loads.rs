//! Each node's and pool's load, from the flows through it, and the warning for one of 1 or more.

use super::Checker;
use super::averages::{Ledger, Viewpoint};
use super::traffic::{Traffic, leaks, traffic};
use crate::diagnostic::Diagnostic;
use crate::model::{Discipline, Load, Setting, Spec, Staffing, rounded};

/// How many can be served at once, on average.
fn capacity(spec: &Spec, view: Viewpoint) -> Option<f64> {
    let servers = match &spec.staffing {
        Staffing::Fixed(servers) => *servers,
        Staffing::Shifts(schedule) => view.schedule_average(*schedule)?,
        _ => return None,
    };
    let up = match &spec.breakdowns {
        Some([uptime, repair]) => {
            1.0 / (1.0 + view.mean_duration(&repair.expr)? / view.mean_duration(&uptime.expr)?)
        }
        None => 1.0,
    };
    Some(match spec.discipline {
        Discipline::Sharing { limit, .. } => servers.min(limit) * up,
        Discipline::RoundRobin { overhead, .. } if overhead > 0.0 => return None,
        _ => servers * up * spec.batch.map_or(1.0, |batch| batch.most as f64),
    })
}

impl Checker<'_> {
    pub(super) fn work_out_loads(&mut self) {
        let model = &self.model;
        let (nodes, classes) = (model.nodes as usize, model.classes.len().max(1));
        let ledger = Ledger::of(model);
        let Traffic { flows, is_entrance } = traffic(&ledger);
        // For each node and pool: its rate of arrivals, its work, and whether anything limits its queue.
        let mut totals = vec![(0.0, 0.0, false); nodes + model.pools as usize];
        let mut unserved = Vec::new();
        for (vertex, &rate) in flows.iter().enumerate().filter(|flow| *flow.1 != 0.0) {
            let (node, class) = (vertex / classes, vertex % classes);
            let (spec, view) = (&model.places[node].spec, ledger.view(class));
            let rules = &spec.rules[class];
            let is_limited = leaks(spec, rules, is_entrance[node]);
            if rules.service.is_none() && rate > 0.0 && !is_limited {
                unserved.push((node, class));
            }
            let mean = |setting: &Option<Setting>| {
                setting
                    .as_ref()
                    .map_or(Some(0.0), |setting| view.mean_duration(&setting.expr))
                    .unwrap_or(f64::NAN)
            };
            let time = mean(&rules.service) + mean(&rules.cleanup);
            let pools = rules.pools().map(|pool| {
                (
                    pool as usize,
                    rules.uses_first_free
                        || rules.holds.contains(&pool)
                        || spec.batch.is_some()
                        || spec.is_sharing(),
                )
            });
            for (place, is_unknown) in [(node, false)].into_iter().chain(pools) {
                let total = &mut totals[place];
                *total = (
                    total.0 + rate,
                    total.1 + if is_unknown { f64::NAN } else { rate * time },
                    total.2 || is_limited,
                );
            }
        }
        let mut overloads = Vec::new();
        let mut loads = Vec::new();
        for (&(rate, work, is_limited), node) in totals.iter().zip(0..) {
            let servers = capacity(&model.place(node).spec, ledger.view(0))
                .filter(|_| rate > 0.0 && !work.is_nan());
            let Some(load) = servers
                .map(|servers| Load {
                    node,
                    arrival_rate: rate,
                    mean_service: work / rate,
                    servers,
                })
                .filter(|load| !load.load().is_nan())
            else {
                continue;
            };
            overloads.extend(Some(load).filter(|load| load.load() > 1.0 - 1e-9 && !is_limited));
            loads.push(load);
        }
        self.model.loads = loads;
        overloads.dedup_by_key(|load| self.model.place(load.node).array.unwrap_or(load.node));
        overloads.into_iter().for_each(|load| self.warn_of_load(load));
        for (node, class) in unserved {
            let (place, class) = (&self.model.places[node], self.model.class_name(class as u16));
            let error = Diagnostic::error(format!(
                "customers of class `{class}` come to `{}`, which has no `service` for them",
                place.name
            ));
            self.lack(
                error.at(place.span).help(format!(
                    "add `service for {class} = …`, or a plain `service = …` for all other classes"
                )),
                super::Gap::Part,
            );
        }
    }

    fn warn_of_load(&mut self, load: Load) {
        let place = self.model.place(load.node);
        let round = |x: f64| rounded(x, 4);
        let work = load.arrival_rate * load.mean_service;
        let blocks = place.spec.waiting_room.is_some();
        let queue = if blocks { "the queue that it blocks" } else { "its queue" };
        let limit = if blocks { "`overflow_to`" } else { "`waiting_room`" };
        let message = format!(
            "`{}` has a load of {}, so {queue} has no steady state",
            place.name,
            round(load.load())
        );
        let help = if load.servers == 0.0 {
            "it has no server on duty during the run: set `servers`, or run for longer".to_owned()
        } else {
            format!(
                "its work needs {} servers on average and it has {}: add `servers`, shorten `service`, or limit the queue with {limit} or `patience`",
                round(work),
                round(load.servers)
            )
        };
        self.warn(Diagnostic::warning(message).at(place.span).help(help));
    }
}
