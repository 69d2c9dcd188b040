//! Which features a model has anywhere, so that the engine pays for no others.

use super::Checker;
use crate::model::{Expr, ListOp, Model, NodeFact, PlaceKind, Read, Recovery, Spec, Staffing};
use std::sync::Arc;

/// Each spec once, however many members of an array share it.
pub(super) fn specs(model: &Model) -> impl Iterator<Item = &Spec> {
    model.places.chunk_by(|a, b| Arc::ptr_eq(&a.spec, &b.spec)).map(|members| &*members[0].spec)
}

impl Checker<'_> {
    pub(super) fn survey_features(&mut self) {
        let model = &self.model;
        let mut features = model.features;
        let globals = model.variables.iter().map(|variable| &variable.first).chain(&model.capacity);
        let routines = model
            .routines
            .iter()
            .flat_map(|routine| &routine.assignments)
            .map(|assignment| &assignment.value);
        for setting in specs(model).flat_map(Spec::settings).chain(globals).chain(routines) {
            features.draws |= matches!(setting.name, "arrival_rate" | "baulk");
            features.routes |= setting.name == "route";
            features.follows_clock |= setting.name == "arrival_times";
            // The time since a customer came is the same at any hour.
            features.follows_clock |= setting.expr.reads_time()
                && !setting
                    .expr
                    .any(|e| matches!(e, Expr::Read(Read::ArrivalDate | Read::EntryDate)));
            setting.expr.walk(&mut |expr| {
                features.draws |= expr.is_chance();
                match expr {
                    Expr::List(ListOp::Fork, ..) => features.forks = true,
                    Expr::Read(Read::Visits(_)) | Expr::OfNode(_, NodeFact::Visits, _) => {
                        features.counts_visits = true
                    }
                    Expr::Read(Read::Row) => features.reads_row = true,
                    Expr::Read(Read::Schedule(_)) => features.follows_clock = true,

                    _ => {}
                }
            });
        }
        let has_feeders =
            features.forks || model.places.iter().any(|place| place.kind == PlaceKind::Source);
        for spec in specs(model) {
            features.holds |= spec.any_class(|rules| !rules.holds.is_empty());
            features.waiting_rooms |= spec.waiting_room.is_some();
            features.draws |= spec.discipline == crate::model::Discipline::Siro;
            features.follows_clock |=
                matches!(spec.staffing, Staffing::Shifts(_) | Staffing::Slots { .. });
            features.can_lose |= spec.any_class(|rules| {
                rules.baulk.is_some() || rules.patience.is_some() || rules.timeout.is_some()
            }) || [spec.preempt, spec.shift_end]
                .contains(&Some(Recovery::Reroute))
                || spec.waiting_room.is_some()
                    && (has_feeders
                        || !spec.arrivals.is_empty()
                        || spec.any_class(|rules| rules.overflow_to.is_some()));
        }
        features.can_lose |= model.capacity.is_some();
        self.model.features = features;
    }
}
