//! The `run` block, with what the command line changes in it.

use super::names::Outline;
use super::settings;
use super::sheet::{Line, Sheet, Site};
use super::types::Typed;
use super::{Checker, Gap};
use crate::diagnostic::Diagnostic;
use crate::model::{Expr, Grid, Plan, Profile, short};
use crate::syntax::tree::{self, BlockKind, ExprKind};

const MOST_REPLICATIONS: f64 = 1e9;
const MOST_SLICES_PASSED: f64 = 1e8;

impl Checker<'_> {
    /// Returns whether the run has anything to end it.
    pub(super) fn build_plan(&mut self, outline: &Outline) -> bool {
        let flags = self.overrides.run.iter().filter_map(|(name, text)| {
            Some((
                settings::find(BlockKind::Run, name)?,
                self.argument(&format!("--{name}"), text)?,
            ))
        });
        let flags: Vec<(&settings::Setting, tree::Expr)> = flags.collect();
        let mut sheet: Sheet = outline.run.map(|run| self.sheet(run)).unwrap_or_default();
        for (info, value) in &flags {
            // What the file says is checked all the same, and what it names counts as used.
            if let Some(line) = sheet.any(info.name) {
                self.run_setting(line);
            }
            sheet.lines.retain(|line| line.info.name != info.name);
            sheet.lines.push(Line { info, class: None, span: value.span, value });
        }
        let span = outline.run.or(outline.network).map(|block| block.name.span).unwrap_or_default();
        let mut plan = Plan { span, ..Plan::default() };
        let (errors, mut profile) = (self.error_count, [None; 2]);
        for &line in &sheet.lines {
            let Some(expr) = self.run_setting(line) else {
                plan.auto_warmup = true;
                continue;
            };
            match (line.info.name, expr.constant()) {
                ("stop_when", Some(0.0)) => {}
                ("stop_when", _) => {
                    plan.stop_when =
                        Some(self.global_setting("stop_when", "", expr, line.value.span))
                }
                (_, None) => {}
                (name, Some(value)) => self.set(name, value + 0.0, line, &mut plan, &mut profile),
            }
        }
        let has_end = plan.stop_when.is_some() || sheet.has("until") || sheet.has("customers");
        if self.error_count == errors && !sheet.has_strays {
            self.check_plan(&sheet, &mut plan, profile);
            if !has_end && self.model.nodes > 0 {
                let error = Diagnostic::error("nothing ends the run").at(span);
                self.lack(
                    error.help(
                        "add `run { until = 1000 }`, or stop it with `customers` or `stop_when`",
                    ),
                    Gap::End,
                );
            }
        }
        self.model.plan = plan;
        has_end
    }

    /// `None` is `warmup = auto`.
    fn run_setting(&mut self, line: Line) -> Option<Expr> {
        let site = &mut Site::default();
        if line.info.name != "warmup" {
            return Some(self.value_of(line, site).expr);
        }
        let read = &mut |checker: &mut Self, tree: &tree::Expr| match &tree.kind {
            ExprKind::Name(word) if word == "auto" && checker.symbols.find(word).is_none() => {
                Some(None)
            }
            _ => Some(Some(checker.wanted(tree, line.info.wants, "warmup = 100").expr)),
        };
        let chosen =
            self.at_site(line, line.info.reads, site, |checker| checker.chosen(line.value, read));
        chosen.unwrap_or_else(|| Some(Typed::poison().expr))
    }

    fn set(
        &mut self,
        name: &str,
        value: f64,
        line: Line,
        plan: &mut Plan,
        profile: &mut [Option<f64>; 2],
    ) {
        let most = match name {
            "replications" | "max_replications" => MOST_REPLICATIONS,
            // Beyond this, different seeds would be the same number.
            "seed" => 2f64.powi(53) - 1.0,
            "until" | "cooldown" => f64::INFINITY,
            _ => 1e300,
        };
        if value > most {
            let error = Diagnostic::error(format!(
                "`{name}` is {}, and may be {} at most",
                short(value),
                short(most)
            ));
            return self.error(error.at(line.value.span).help("make it smaller"));
        }
        match name {
            "until" => plan.until = value,
            "customers" => plan.customers = Some(value as u64),
            "warmup" => plan.warmup = value,
            "cooldown" => plan.cooldown = value,
            "replications" => plan.replications = value as u64,
            "max_replications" => plan.max_replications = value as u64,
            "seed" => plan.seed = value as u64,
            "confidence" => plan.confidence = value,
            "resolution" => plan.grid = Grid(Some(value)),
            "precision" => plan.precision = Some(value),
            "profile" => profile[0] = Some(value),
            _ => profile[1] = Some(value),
        }
    }

    fn check_plan(&mut self, sheet: &Sheet, plan: &mut Plan, [length, period]: [Option<f64>; 2]) {
        let at = |name: &str| sheet.any(name).map_or(plan.span, |line| line.value.span);
        if plan.warmup >= plan.until {
            let error = Diagnostic::error(format!(
                "the warm-up of {} leaves nothing of a run until {}",
                short(plan.warmup),
                short(plan.until)
            ));
            self.error(
                error
                    .at(at("warmup"))
                    .at(at("until"))
                    .help("`until` is on the clock and includes the warm-up: make it later"),
            );
        }
        for (name, is_idle, help) in [
            (
                "cooldown",
                plan.cooldown > 0.0 && plan.until.is_infinite(),
                "it follows `until`, which this run does not have",
            ),
            (
                "max_replications",
                plan.precision.is_none(),
                "it limits `precision`, which is not set",
            ),
        ] {
            if let Some(line) = sheet.any(name).filter(|_| is_idle) {
                self.warn(
                    Diagnostic::warning(format!("`{name}` has no effect"))
                        .at(line.span)
                        .help(format!("{help}; leave it out")),
                );
            }
        }
        if plan.precision.is_some()
            && sheet.has("max_replications")
            && plan.max_replications < plan.replications
        {
            let message = format!(
                "`max_replications` is {}, but the run begins with {}",
                plan.max_replications, plan.replications
            );
            self.warn(
                Diagnostic::warning(message)
                    .at(at("max_replications"))
                    .help("raise it, or lower `replications`"),
            );
        }
        let Some(length) = length else {
            if period.is_some() {
                self.error(
                    Diagnostic::error("`profile_period` needs `profile`")
                        .at(at("profile_period"))
                        .help("say how long a slice is, as in `profile = 1 h`"),
                );
            }
            return;
        };
        let slices =
            period.unwrap_or(if plan.until.is_finite() { plan.until - plan.warmup } else { 0.0 })
                / length;
        let scopes = (self.model.places.len() * (1 + self.model.classes.len())) as f64;
        if period.is_some() && ((slices - slices.round()).abs() > 1e-9 * slices || slices < 0.5) {
            let error = Diagnostic::error(format!(
                "`profile_period` is {} slices, and must be a whole number of them",
                short(slices)
            ));
            self.error(
                error
                    .at(at("profile_period"))
                    .at(at("profile"))
                    .help("choose a `profile` that divides it"),
            );
        } else if slices > Profile::MOST_SLICES as f64 || slices * scopes > 500_000.0 {
            let error = Diagnostic::error(format!(
                "the profile would have {} slices, which is too many for this model",
                short(slices.ceil())
            ));
            self.error(
                error
                    .at(at("profile"))
                    .help("lengthen `profile`, or fold it onto one cycle with `profile_period`"),
            );
        }
        // Folding keeps few slices, but the run still stops at the end of each.
        if period.is_some() && plan.until.is_finite() && plan.until / length > MOST_SLICES_PASSED {
            let message = format!(
                "the run would pass through {} slices of its profile, and the limit is 100 million",
                short((plan.until / length).ceil())
            );
            self.error(Diagnostic::error(message).at(at("profile")).help("lengthen `profile`"));
        }
        plan.profile =
            Some(Profile { length, fold: period.map(|_| slices.round().max(1.0) as u64) });
    }
}
