//! A sweep in; out, a plot of each result against one parameter, with a line for each setting of
//! the others.

use super::axis::{Axis, extent};
use super::blocks::{clipped, figure, left_out, with_unit};
use super::chart::{Chart, SERIES};
use super::targets::{Target, targets};
use crate::experiment::{Results, Sweep};
use crate::model::{Dimension, Model, Type};
use crate::report::figures;
use crate::report::sweep::sound;
use crate::stats::Estimate;
use maud::{Markup, html};

const MOST_SUBJECTS: usize = 12;
const MOST_LINES: usize = 4 * SERIES.len();
/// A longer line has no dots, and of anything longer still only a sample is marked.
const MOST_DOTS: usize = 40;
const MOST_MARKS: usize = 100;

/// The parameter along the foot of every plot.
struct Foot {
    /// Its place among the sweep's axes.
    place: usize,
    axis: Axis,
    /// Where each of its values stands.
    positions: Vec<f64>,
    /// Whether its values have an order, so that lines may join them.
    is_number: bool,
}

/// What one plot is of: a result by its name, or else the side of an expectation.
struct Subject<'a> {
    title: String,
    dimension: Dimension,
    is_named: bool,
    targets: Vec<&'a Target>,
}

/// The points that differ only along the foot, from left to right, with where each stands.
struct Line {
    label: String,
    points: Vec<(f64, usize)>,
}

/// How many points pass before an axis takes its next value.
fn stride(sweep: &Sweep, place: usize) -> usize {
    sweep.study.axes[place + 1..].iter().map(|axis| axis.values.len()).product()
}

impl Foot {
    /// The numeric parameter that has the most values, or failing that any other.
    fn of(sweep: &Sweep, model: &Model) -> Option<Self> {
        let axes = &sweep.study.axes;
        let param = |place: usize| model.params.iter().position(|own| own.name == axes[place].name);
        let dimension = |place: usize| match model.params[param(place)?].ty {
            Type::Number(dimension) => Some(dimension),
            _ => None,
        };
        let place = (0..axes.len()).rev().max_by_key(|&place| {
            (axes[place].values.len() > 1, dimension(place).is_some(), axes[place].values.len())
        })?;
        let (name, texts) = (&axes[place].name, &axes[place].values);
        let mut numbers: Vec<f64> =
            texts.iter().map(|own| own.parse().unwrap_or(f64::NAN)).collect();
        for (index, point) in sweep.points.iter().enumerate() {
            let params = point.results.iter().flat_map(|results| &results.model.params);
            for param in params.filter(|param| param.name == *name) {
                numbers[index / stride(sweep, place) % texts.len()] = param.value;
            }
        }
        let mut sorted = numbers.clone();
        sorted.sort_by(f64::total_cmp);
        let gap = sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        // Values such as 1, 10, 100 and inf are set at equal steps, as names are.
        let even = extent(numbers.iter().copied()).filter(|&(low, high)| {
            let is_crowded = texts.len() <= 8 && gap < (high - low) / 40.0;
            numbers.iter().all(|number| number.abs() < 1e300) && low < high && !is_crowded
        });
        let (axis, positions) = match (dimension(place), even) {
            (Some(dimension), Some((low, high))) => {
                let (title, margin) = (with_unit(name, dimension, model), 0.04 * (high - low));
                let is_whole = numbers.iter().all(|number| number.fract() == 0.0);
                let axis = Axis::between(&title, low, high, f64::from(is_whole));
                (Axis { low: low - margin, high: high + margin, ..axis }, numbers)
            }
            _ => (Axis::of_names(name, texts), (0..texts.len()).map(|at| at as f64).collect()),
        };
        Some(Self { place, axis, positions, is_number: dimension(place).is_some() })
    }

    fn lines(&self, sweep: &Sweep) -> impl Iterator<Item = Line> {
        let stride = stride(sweep, self.place);
        let firsts = 0..sweep.points.len();
        firsts.filter(move |index| (index / stride).is_multiple_of(self.positions.len())).map(
            move |first| {
                let settings = sweep.study.axes.iter().zip(&sweep.points[first].values).enumerate();
                let label: Vec<String> = (settings.filter(|setting| setting.0 != self.place))
                    .map(|(_, (axis, value))| format!("{}={}", axis.name, clipped(value, 30)))
                    .collect();
                let mut points: Vec<_> =
                    self.positions.iter().copied().zip((first..).step_by(stride)).collect();
                points.sort_by(|a, b| a.0.total_cmp(&b.0));
                Line { label: label.join(", "), points }
            },
        )
    }
}

impl Subject<'_> {
    fn value(&self, results: &Results) -> Estimate {
        if !self.is_named {
            return self.targets[0].judged(results);
        }
        results.whole.find(&self.title, &results.model).map_or(Estimate::ABSENT, |row| row.value)
    }
}

fn subjects<'a>(sweep: &Sweep, first: &Results, targets: &'a [Target]) -> Vec<Subject<'a>> {
    let mut subjects = Vec::new();
    for name in &sweep.shown {
        let found = sound(sweep).iter().find_map(|own| own.whole.find(name, &own.model));
        subjects.extend(found.map(|row| Subject {
            title: row.name,
            dimension: row.dimension,
            is_named: true,
            targets: targets.iter().filter(|own| own.name.as_ref() == Some(name)).collect(),
        }));
    }
    let is_shown =
        |target: &Target| target.name.as_ref().is_some_and(|own| sweep.shown.contains(own));
    for target in targets.iter().filter(|target| sweep.study.show.is_empty() && !is_shown(target)) {
        let text = &first.model.outputs.expectations[target.expectation].text;
        let (title, dimension) = (format!("expect {text}"), target.claim(first).dimension);
        subjects.push(Subject { title, dimension, is_named: false, targets: vec![target] });
    }
    subjects
}

fn plot(sweep: &Sweep, subject: &Subject, foot: &Foot, lines: &[Line], model: &Model) -> Markup {
    let trace = |line: &Line, read: &dyn Fn(&Results) -> Estimate| -> Vec<(f64, Estimate)> {
        let at = |index: usize| sweep.points[index].results.as_ref().map_or(Estimate::ABSENT, read);
        line.points.iter().map(|&(x, index)| (x, at(index))).collect()
    };
    let curves: Vec<_> = lines.iter().map(|line| trace(line, &|own| subject.value(own))).collect();
    // A bound may itself be a parameter.
    let mut bounds: Vec<Vec<(f64, Estimate)>> = Vec::new();
    for (target, line) in
        subject.targets.iter().flat_map(|own| lines.iter().map(move |line| (own, line)))
    {
        for end in 0..2 {
            let bound = trace(line, &|results| Estimate {
                value: Some(target.limits(results)[end]).filter(|limit| !limit.is_nan()),
                ..Estimate::ABSENT
            });
            bounds.extend((!bounds.contains(&bound)).then_some(bound));
        }
    }
    let limits: Vec<f64> = bounds.iter().flatten().filter_map(|point| point.1.value).collect();
    let is_gap = subject.targets.iter().any(|target| !target.is_fixed);
    let title = if is_gap { "left side less right" } else { "value" };
    let title = with_unit(title, subject.dimension, model);
    let y = Axis::for_estimates(&title, curves.iter().flatten().map(|point| point.1), &limits);
    let mut chart = Chart::new(foot.axis.clone(), y);
    for (place, ((line, curve), class)) in lines.iter().zip(&curves).zip(SERIES).enumerate() {
        // With no lines to follow, the dots of one value stand side by side.
        let shift =
            f64::from(!foot.is_number) * 0.12 * (place as f64 - (lines.len() - 1) as f64 / 2.0);
        if foot.is_number {
            chart.curve(class, curve);
        }
        for (at, (&(x, index), (_, value))) in line.points.iter().zip(curve).enumerate() {
            let has_value = |at: usize| curve.get(at).is_some_and(|point| point.1.value.is_some());
            let is_on_line = foot.is_number && (has_value(at.wrapping_sub(1)) || has_value(at + 1));
            if let Some(y) = value.value.filter(|_| sweep.best == Some(index)) {
                chart.ring(x + shift, y, "best");
            }
            if !at.is_multiple_of(curve.len().div_ceil(MOST_MARKS)) {
                continue;
            } else if sweep.points[index].results.is_err() {
                chart.cross(x + shift, &sweep.label(index));
            } else if !is_on_line || curve.len() <= MOST_DOTS {
                let tip = format!("{}: {}", sweep.label(index), figures::estimate(value));
                let interval = value.interval.filter(|_| !is_on_line);
                chart.dot(class, x + shift, &Estimate { interval, ..*value }, &tip);
            }
        }
        if !line.label.is_empty() {
            chart.name(
                &format!("{} {class}", if foot.is_number { "line" } else { "bar" }),
                &line.label,
            );
        }
    }
    for bound in &bounds {
        let mut values = bound.iter().filter_map(|point| point.1.value);
        match extent(values.clone()) {
            None => continue,
            Some((low, _)) if values.all(|value| value == low) => chart.rule(low),
            Some(_) => chart.curve("target", bound),
        }
        chart.name("line target", "expect");
    }
    let expectations = subject.targets.iter().filter(|_| subject.is_named);
    let mut texts: Vec<String> = expectations
        .map(|target| format!("expect {}", model.outputs.expectations[target.expectation].text))
        .collect();
    texts.dedup();
    figure(&subject.title, &texts.join("; "), chart.draw(200))
}

pub(super) fn plots(sweep: &Sweep) -> Markup {
    let Some(&first) = sound(sweep).first() else { return html! {} };
    let Some(foot) = Foot::of(sweep, &first.model) else { return html! {} };
    let targets = targets(&first.model);
    let subjects = subjects(sweep, first, &targets);
    let lines: Vec<Line> = foot.lines(sweep).take(MOST_LINES).collect();
    let each = lines.len().div_ceil(lines.len().div_ceil(SERIES.len()));
    html! {
        div.figures {
            @for subject in subjects.iter().take(MOST_SUBJECTS) {
                @for lines in lines.chunks(each) {
                    (plot(sweep, subject, &foot, lines, &first.model))
                }
            }
        }
        (left_out(MOST_SUBJECTS, subjects.len(), "results; choose others with `--show`"))
        (left_out(MOST_LINES, sweep.points.len() / foot.positions.len(), "lines"))
    }
}
