//! Two axes and some marks in, a plot out.
//!
//! A plot fills whatever width it is given, and its text keeps its size: lines and areas lie in an
//! inner picture that stretches, and text and dots are placed by percentages.

use super::axis::{Axis, ends, extent};
use crate::stats::Estimate;
use maud::{Markup, html};
use std::fmt::Write;

/// How many series the style sheet can tell apart, each by colour and by dashes.
pub(super) const SERIES: [&str; 6] = ["s1", "s2", "s3", "s4", "s5", "s6"];
const MOST_POINTS: usize = 600;
/// The width and height of the inner picture.
const SIDE: f64 = 2000.0;

pub(super) struct Chart {
    x: Axis,
    y: Axis,
    shapes: Vec<Markup>,
    marks: Vec<Markup>,
    key: Vec<(String, String)>,
}

pub(super) fn along(share: f64) -> String {
    format!("{}%", (share * 1e4).round() / 100.0)
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, shapes: Vec::new(), marks: Vec::new(), key: Vec::new() }
    }

    fn across(&self, x: f64) -> String {
        along(self.x.share(x))
    }

    fn down(&self, y: f64) -> String {
        along(1.0 - self.y.share(y))
    }

    /// Path data, with each point given from the one before it, which keeps it short.
    fn path(&self, points: impl IntoIterator<Item = (f64, f64)>) -> String {
        let (mut text, mut last) = (String::new(), None);
        for (x, y) in points {
            let point =
                [self.x.share(x), 1.0 - self.y.share(y)].map(|at| (at * SIDE).round() as i32);
            let _ = match last.replace(point).map(|[x, y]| [point[0] - x, point[1] - y]) {
                None => write!(text, "M{} {}h0", point[0], point[1]),
                Some([0, 0]) => Ok(()),
                Some([right, 0]) => write!(text, "h{right}"),
                Some([0, down]) => write!(text, "v{down}"),
                Some([right, down]) => write!(text, "l{right} {down}"),
            };
        }
        text
    }

    fn shape(&mut self, class: &str, path: String) {
        self.shapes.push(html! { path class=(class) d=(path) {} });
    }

    /// Levels that each last for `step`: as a line, or with `area` among the classes, filled from 0.
    pub fn steps(&mut self, class: &str, (from, step): (f64, f64), levels: &[f64]) {
        let (mut corners, mut at) = (Vec::new(), 0);
        for run in levels.chunk_by(|a, b| a == b) {
            corners.extend([at, at + run.len()].map(|at| (from + at as f64 * step, run[0])));
            at += run.len();
        }
        if class.contains("area") {
            corners.insert(0, (from, 0.0));
            corners.push((from + at as f64 * step, 0.0));
        }
        self.shape(class, self.path(corners));
    }

    /// A line through the values, which breaks where one is absent, over a band of their intervals.
    pub fn curve(&mut self, class: &str, points: &[(f64, Estimate)]) {
        // Of many points, each group gives its extremes, so that no peak is lost.
        let groups = points.chunks(points.len().div_ceil(MOST_POINTS).max(1)).map(|group| {
            let values = extent(group.iter().filter_map(|point| point.1.value))?;
            let band = extent(group.iter().flat_map(|point| ends(&point.1)))?;
            Some((group[group.len() / 2].0, values, band))
        });
        let (mut line, mut band) = (String::new(), String::new());
        for run in groups.collect::<Vec<_>>().split(Option::is_none) {
            let run = run.iter().flatten();
            line += &self.path(run.clone().flat_map(|&(x, (low, high), _)| [(x, low), (x, high)]));
            let back = run.clone().rev().map(|&(x, _, (low, _))| (x, low));
            band += &self.path(run.map(|&(x, _, (_, high))| (x, high)).chain(back));
        }
        self.shape(&format!("band {class}"), band);
        self.shape(&format!("line {class}"), line);
    }

    pub fn bar(&mut self, class: &str, (from, to): (f64, f64), height: f64, tip: &str) {
        let gap = 0.05 * (to - from);
        let (left, right) = (from + gap, to - gap);
        let path = self.path([(left, 0.0), (left, height), (right, height), (right, 0.0)]);
        self.shapes.push(html! { path class={ "bar " (class) } d=(path) { title { (tip) } } });
    }

    /// A value, with a whisker for its interval.
    pub fn dot(&mut self, class: &str, x: f64, estimate: &Estimate, tip: &str) {
        let Some(value) = estimate.value.filter(|value| value.is_finite()) else { return };
        let (x, y) = (self.across(x), self.down(value));
        self.marks.push(html! {
            g class={ "dot " (class) } {
                title { (tip) }
                @if let Some((low, high)) = estimate.interval {
                    line x1=(x) x2=(x) y1=(self.down(low)) y2=(self.down(high)) {}
                }
                circle cx=(x) cy=(y) r="3.5" {}
            }
        });
    }

    /// A ring round a point, with a word beside it.
    pub fn ring(&mut self, x: f64, y: f64, word: &str) {
        let shift = if self.y.share(y) > 0.8 { 24 } else { -14 };
        let (x, y) = (self.across(x), self.down(y));
        self.marks.push(html! {
            circle.ring cx=(x) cy=(y) r="8" {}
            text.callout x=(x) y=(y) dy=(shift) text-anchor="middle" { (word) }
        });
    }

    /// A cross at the foot of the plot, where a value is missing.
    pub fn cross(&mut self, x: f64, tip: &str) {
        let x = self.across(x);
        self.name("cross", "✕ could not be run");
        self.marks.push(html! {
            text.cross x=(x) y="100%" dy="-4" text-anchor="middle" { title { (tip) } "✕" }
        });
    }

    /// A line across the whole plot.
    pub fn rule(&mut self, y: f64) {
        self.shape("line target", self.path([(self.x.low, y), (self.x.high, y)]));
    }

    /// Greys out the plot up to `x`.
    pub fn shade(&mut self, x: f64) {
        self.marks.push(html! { rect.shade width=(self.across(x)) height="100%" {} });
    }

    /// Adds to the key, once.
    pub fn name(&mut self, class: &str, name: &str) {
        let entry = (class.to_owned(), name.to_owned());
        if !self.key.contains(&entry) {
            self.key.push(entry);
        }
    }

    pub fn draw(self, height: u32) -> Markup {
        let widest = self.y.ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0);
        let summary = format!("{} against {}", self.y.title, self.x.title);
        html! {
            div.chart {
                div.legend {
                    span.title { (self.y.title) }
                    @for (class, name) in &self.key {
                        span {
                            @if class != "cross" {
                                @let is_line = class.contains("line");
                                @let sample = if is_line { "M0 5h20" } else { "M6 0h14v10H6z" };
                                svg width="20" height="10" aria-hidden="true" {
                                    path class=(class) d=(sample) {}
                                }
                            }
                            (name)
                        }
                    }
                }
                div.plot style={ "padding-left:" (10 + 7 * widest.max(4)) "px" } {
                    svg width="100%" height=(height) role="img" aria-label=(summary) {
                        @for (value, label) in &self.y.ticks {
                            @let y = self.down(*value);
                            line.grid x2="100%" y1=(y) y2=(y) {}
                            text x="-7" y=(y) dy="4" text-anchor="end" { (label) }
                        }
                        svg viewBox={ "0 0 " (SIDE) " " (SIDE) } preserveAspectRatio="none" {
                            @for shape in &self.shapes { (shape) }
                        }
                        line.base x2="100%" y1="100%" y2="100%" {}
                        @for (value, label) in &self.x.ticks {
                            @let x = self.across(*value);
                            line.base x1=(x) x2=(x) y1="100%" y2=(height + 4) {}
                            text x=(x) y="100%" dy="17" text-anchor="middle" { (label) }
                        }
                        text.title x="50%" y="100%" dy="34" text-anchor="middle" { (self.x.title) }
                        @for mark in &self.marks { (mark) }
                    }
                }
            }
        }
    }
}
