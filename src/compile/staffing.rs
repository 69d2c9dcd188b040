//! The servers of a node or a pool.

use super::settings::Wants;
use super::sheet::{Sheet, Site};
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{Expr, Read, Spec, Staffing, short};
use crate::syntax::tree::{Block, BlockKind};

impl Checker<'_> {
    pub(super) fn staffing(
        &mut self,
        block: &Block,
        sheet: &Sheet,
        spec: &mut Spec,
        site: &mut Site,
    ) {
        let is_unlimited = (sheet.has("uses") || sheet.has("holds")) && !spec.is_sharing();
        spec.staffing = Staffing::Fixed(if is_unlimited { f64::INFINITY } else { 1.0 });
        let count_busy = sheet
            .any("slots_count_busy")
            .and_then(|line| self.value_of(line, site).expr.constant())
            == Some(1.0);
        for line in ["servers", "slots"].into_iter().filter_map(|name| sheet.any(name)) {
            let setting = self.setting_of(line, site);
            self.check_schedule_values(&setting.expr, Wants::Count, setting.name, setting.span);
            spec.staffing = match *setting.expr {
                Expr::Const(servers) => Staffing::Fixed(servers),
                Expr::Read(Read::Schedule(schedule)) if setting.name == "slots" => {
                    Staffing::Slots { schedule, count_busy }
                }
                Expr::Read(Read::Schedule(schedule)) => Staffing::Shifts(schedule),
                _ => Staffing::Followed(setting),
            };
        }
        spec.shift_end = sheet.any("shift_end").and_then(|line| self.recovery(line, site));
        let handover = sheet.any("handover").and_then(|line| self.word_of(line, site));
        spec.keeps_crew = handover
            .map_or(matches!(spec.staffing, Staffing::Followed(_)) || spec.is_sharing(), |word| {
                word == "keep"
            });
        if block.kind == BlockKind::Pool && !sheet.has("servers") && !sheet.has_strays {
            let error =
                Diagnostic::error(format!("the pool `{}` has no `servers`", block.name.text))
                    .at(block.name.span);
            self.lack(error.help("say how many, as in `servers = 3`"), Gap::Part);
        }
        self.check_pool_needs(sheet, spec);
    }

    fn check_pool_needs(&mut self, sheet: &Sheet, spec: &Spec) {
        for (rules, class) in spec.rules.iter().zip(0..) {
            for pool in rules.pools() {
                let place = self.model.place(pool);
                let is_held = rules.holds.contains(&pool);
                let name = if is_held { "holds" } else { "uses" };
                let line = sheet
                    .lines
                    .iter()
                    .filter(|line| line.info.name == name)
                    .min_by_key(|line| (line.class != Some(class), line.class.is_some()));
                let span = line.map_or(place.span, |line| line.value.span);
                let most = |pool: u32| {
                    self.model.place(pool).spec.staffing.most_from(0.0, &self.model.schedules)
                };
                let used = rules.uses.iter().filter(|&&other| other == pool).count();
                let needed = used.max(1) as f64;
                let is_short = if rules.uses_first_free && !is_held {
                    rules.uses.iter().all(|&pool| most(pool) < 1.0)
                } else {
                    needed > most(pool)
                };
                let (message, help) = if is_short {
                    let (name, most) = (&place.name, short(most(pool)));
                    (
                        format!(
                            "a service here needs {needed} of `{name}`, which never has more than {most}"
                        ),
                        "give the pool more servers",
                    )
                } else if is_held && place.spec.shift_end.is_some() {
                    (
                        format!("`holds` cannot go with the `shift_end` of `{}`", place.name),
                        super::pairs::HELD_AT_SHIFT_END,
                    )
                } else if rules.holds.iter().filter(|&&other| other == pool).count() > 1
                    || rules.uses_first_free && is_held && used > 0
                {
                    (
                        format!("`{}` is named twice, and one of those is to hold it", place.name),
                        "a customer holds one server of a pool at most",
                    )
                } else {
                    continue;
                };
                self.error(
                    Diagnostic::error(message).at(span).label(place.span, "the pool").help(help),
                );
            }
        }
    }
}
