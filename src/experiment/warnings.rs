//! What only a run can show to be amiss.

use super::Results;
use super::fold::Fold;
use crate::diagnostic::Diagnostic;
use crate::model::{
    Binary, Claim, Ending, Expectation, Expr, Field, Level, Metric, PlaceKind, Quantity, Read,
    Stat, rounded, short,
};
use crate::stats::Estimate;

const MOST: usize = 100;

pub(super) fn of(results: &Results, fold: &Fold) -> Vec<Diagnostic> {
    let stations = results.model.stations();
    let of_nodes = stations.iter().flat_map(|&node| {
        [growth(results, fold, node), unfinished(results, node), coarse_clock(results, node)]
    });
    let of_run = [deadlock(results, fold), no_window(results, fold), cut_short(results, fold)];
    of_run.into_iter().chain(of_nodes).flatten().chain(never_varied(results)).take(MOST).collect()
}

fn how_often(count: u64, fold: &Fold) -> String {
    if fold.replications == 1 {
        String::new()
    } else {
        format!(" in {count} of {} replications", fold.replications)
    }
}

fn deadlock(results: &Results, fold: &Fold) -> Option<Diagnostic> {
    let model = &results.model;
    let is_read =
        |expr: &Expr| matches!(expr, Expr::Read(Read::State { field: Field::Deadlocked, .. }));
    let first = *fold
        .first_cycle
        .first()
        .filter(|_| !model.plan.stop_when.as_ref().is_some_and(|stop| stop.expr.any(is_read)))?;
    let names = fold
        .first_cycle
        .iter()
        .take(20)
        .chain([&first])
        .map(|&place| model.place(place).name.as_str());
    let message = format!(
        "deadlock{}: customers wait for each other in the cycle {}",
        how_often(fold.deadlocks, fold),
        names.collect::<Vec<_>>().join(" → ")
    );
    let help = "the results include the time after it; add room or servers, or `overflow_to`; to study it, write `stop_when = system.deadlocked`";
    Some(Diagnostic::warning(message).at(model.place(first).span).help(help))
}

fn no_window(results: &Results, fold: &Fold) -> Option<Diagnostic> {
    let (plan, empty) = (&results.model.plan, fold.replications - fold.with_window);
    let warning = Diagnostic::warning(format!(
        "the run ended before its warm-up did{}, and left no results",
        how_often(empty, fold)
    ));
    (empty > 0 && plan.warmup > 0.0)
        .then(|| warning.at(plan.span).help("shorten `warmup`, or run for longer"))
}

fn cut_short(results: &Results, fold: &Fold) -> Option<Diagnostic> {
    let plan = &results.model.plan;
    let goal = plan
        .customers
        .map(|_| "`customers` was reached")
        .or(plan.stop_when.as_ref().map(|_| "`stop_when` was true"));
    let warning = Diagnostic::warning(format!(
        "nobody could move or arrive any more before {}{}",
        goal?,
        how_often(fold.standstills, fold)
    ));
    (fold.standstills > 0).then(|| {
        warning
            .at(plan.span)
            .help("the run ended there; if that is meant, write `until = inf` alone")
    })
}

/// A queue that grows steadily ends near its peak, and its mean is about halfway up.
fn growth(results: &Results, fold: &Fold, node: u32) -> Option<Diagnostic> {
    let place = results.model.place(node);
    let members =
        if let PlaceKind::Array(members) = &place.kind { members.clone() } else { node..node + 1 };
    let grew = |member: u32| {
        let [first, last] =
            fold.queues[member as usize].map(|total| total / fold.replications as f64);
        let [mean, peak] = [Stat::Mean, Stat::Max]
            .map(|stat| results.get(member, Metric::Level(Level::Queue, stat)).value);
        let (rise, halfway) = (last - first, (mean? - first) / (last - first));
        (rise >= 10.0 && rise >= 0.75 * (peak? - first) && (0.25..0.75).contains(&halfway))
            .then_some((member, last))
    };
    let (member, last) = members.into_iter().find_map(grew)?;
    let name = &results.model.place(member).name;
    let message = format!(
        "the queue at `{name}` grew all through the run, to {}, so its results depend on the run's length",
        rounded(last, 3)
    );
    let spec = results.model.spec_of(member);
    let is_blocked =
        results.get(member, Metric::Level(Level::Blocked, Stat::Mean)).value > Some(0.0);
    let more = match () {
        () if is_blocked => "here or where its customers are blocked from going",
        () if spec.is_pooled() => "here or to the pools that it needs",
        () => "here",
    };
    Some(Diagnostic::warning(message).at(place.span).help(format!(
        "for a steady state, add `servers` {more}, or limit the queue with `waiting_room` or `patience`"
    )))
}

fn unfinished(results: &Results, node: u32) -> Option<Diagnostic> {
    let (place, plan) = (results.model.place(node), &results.model.plan);
    let share = results.get(node, Metric::Ended(Ending::Incomplete)).value?
        / results.get(node, Metric::Arrived).value?;
    let help = match () {
        () if plan.until.is_infinite() => {
            "run for longer; or end the run with `until`, and let them finish with `cooldown`"
        }
        () if plan.cooldown.is_infinite() => {
            "they can never finish: look for a deadlock, or for staff who never come back on duty"
        }
        () if plan.cooldown > 0.0 => "lengthen `cooldown`, or see why they cannot finish",
        () => "add `cooldown = inf` to `run` to let them finish, or run for longer",
    };
    let has_queue = results.get(node, Metric::Level(Level::Queue, Stat::Max)).value > Some(0.0);
    let times = if has_queue { "waits" } else { "times" };
    let message = format!(
        "{}% of the visits to `{}` were unfinished at the end, which biases its {times} downward",
        rounded(100.0 * share, 2),
        place.name
    );
    (share > 0.02).then(|| Diagnostic::warning(message).at(place.span).help(help))
}

/// Late on the clock, a short service is rounded to what the clock can still tell apart.
fn coarse_clock(results: &Results, node: u32) -> Option<Diagnostic> {
    let model = &results.model;
    let end = results.get(model.system(), Metric::EndTime).value?;
    let tick = end.next_up() - end;
    let declared = model
        .spec_of(node)
        .rules
        .iter()
        .filter_map(|rules| rules.service.as_ref()?.constant())
        .fold(0.0, f64::max);
    let service =
        results.get(node, Metric::Time(Quantity::Service, Stat::Mean)).value?.max(declared);
    let message = format!(
        "at time {} the clock moves in steps of {}, which blurs the services at `{}`",
        short(end),
        rounded(tick, 2),
        model.place(node).name
    );
    (service > 0.0 && tick > 0.005 * service).then(|| {
        Diagnostic::warning(message)
            .at(model.plan.span)
            .help("make the run shorter, and use more `replications`")
    })
}

fn never_varied(results: &Results) -> impl Iterator<Item = Diagnostic> + '_ {
    let (model, outputs) = (&results.model, &results.model.outputs);
    let is_suspect = |(claim, [.., gap]): (&Claim, &[Estimate; 3])| {
        claim.comparison != Binary::Equal
            && !claim.sides.iter().all(|&side| outputs.is_constant(side))
            && gap.half_width() == Some(0.0)
    };
    let judged = outputs.expectations.iter().zip(&results.judgements);
    let suspects = judged.filter(move |(expectation, judgement)| {
        model.features.draws && expectation.claims.iter().zip(&judgement.claims).any(is_suspect)
    });
    suspects.map(|(Expectation { text, span, .. }, _)| {
        let message = format!(
            "the value in `expect {text}` never varied, so what it looks for may be too rare for this run"
        );
        Diagnostic::warning(message).at(*span).help("run for longer; if it cannot vary, write `==`")
    })
}
