//! What a node's settings come to, worked out once so that an event tests one flag for each.

use super::Options;
use crate::model::{Discipline, EXIT, Expr, Form, Model, Read, Rules, Setting, Spec, Staffing};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traits {
    /// Whether it takes the short cut in `plain`, or that in `rostered`.
    pub is_plain: bool,
    pub is_rostered: bool,
    /// Whether all leave the network after their service.
    pub only_exits: bool,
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
    pub fn of(spec: &Spec, model: &Model, options: Options, needs_ids: bool) -> Self {
        let is_pooled = spec.is_pooled();
        let has_door = spec.waiting_room.is_some() || spec.any_class(|rules| rules.baulk.is_some());
        let chooses = spec.any_class(|rules| rules.server_choice.is_some());
        let is_ranked =
            spec.any_class(|rules| rules.fixed_priority() != spec.rules[0].fixed_priority());
        let only_exits = !model.features.routes
            && !spec.any_class(|rules| {
                rules.next.as_ref().is_some_and(|next| next.constant() != Some(EXIT))
            });
        let is_simple = !options.observe
            && (only_exits || !model.features.waiting_rooms)
            && is_simple(spec, model);
        let is_in_order =
            spec.discipline == Discipline::Fifo && !(is_ranked && spec.preempt.is_some());
        let is_shared_alike =
            spec.discipline == Discipline::Sharing { limit: f64::INFINITY, is_weighted: false };
        Self {
            is_plain: is_simple
                && matches!(spec.staffing, Staffing::Fixed(servers) if is_in_order || is_shared_alike && servers > 0.0),
            is_rostered: is_simple
                && is_in_order
                && spec.preempt.is_none()
                && matches!(spec.staffing, Staffing::Shifts(_) | Staffing::Followed(_)),
            only_exits,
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

/// Whether it has none of the features that the short cuts leave out, its crew and discipline aside.
fn is_simple(spec: &Spec, model: &Model) -> bool {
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
        // A patience that reads the state could tell that one who starts at once never queued.
        let is_blind = |patience: &Setting| patience.form != Form::General && !spec.is_sharing();
        unused.iter().all(|setting| setting.is_none())
            && rules.fixed_priority().is_some()
            && rules.patience.as_ref().is_none_or(is_blind)
            && !rules.service.as_ref().is_some_and(reads_server)
    };
    !(features.forks || features.holds || spec.is_pooled())
        && spec.waiting_room.is_none()
        && spec.batch.is_none()
        && spec.breakdowns.is_none()
        && spec.hooks().next().is_none()
        && spec.rules.iter().all(is_plain_class)
}
