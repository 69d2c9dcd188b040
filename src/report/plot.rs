//! Numbers in, charts made of characters out: histograms, and a value over time.

use super::figures::plain;
use super::grid::Style;
use crate::model::short;
use unicode_width::UnicodeWidthStr;

/// It divides into halves, thirds and quarters, and into the hours of a day.
pub(crate) const COLUMNS: usize = 72;
const ROWS: usize = 10;
const LONGEST_BAR: usize = 50;
const MOST_BARS: usize = 20;
const INK: &str = "36";

/// The least of 1, 2 or 5 times a power of ten that is no less than `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|step| step * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

/// A bar for each label, with its count and share.
fn bars(rows: &[(String, usize)], style: Style) -> String {
    let counts = || rows.iter().map(|row| row.1);
    let (most, total) = (counts().max().unwrap_or(0), counts().sum::<usize>());
    let width = rows.iter().map(|row| row.0.width()).max().unwrap_or(0);
    let line = |(label, count): &(String, usize)| {
        // Anything at all can be seen.
        let eighths = (count * LONGEST_BAR * 8).div_ceil(most.max(1));
        let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        let (share, digits) = (100.0 * *count as f64 / total as f64, most.to_string().len());
        let margin = " ".repeat(width - label.width());
        format!("{margin}{label}  {count:>digits$} {share:5.1}%  {}", style.paint(&bar, INK))
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// How often each value comes, the commonest first.
pub(crate) fn shares(values: &mut [f64], name: impl Fn(f64) -> String, style: Style) -> String {
    values.sort_by(f64::total_cmp);
    let mut rows: Vec<_> =
        values.chunk_by(|a, b| a == b).map(|run| (name(run[0]), run.len())).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.1));
    let rest = rows.split_off(rows.len().min(MOST_BARS));
    rows.extend(
        (!rest.is_empty())
            .then(|| (format!("{} others", rest.len()), rest.iter().map(|row| row.1).sum())),
    );
    bars(&rows, style)
}

/// The nearest rank.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((share * sorted.len() as f64 - 1e-9).ceil() as usize).clamp(1, sorted.len()) - 1]
}

fn summary(sorted: &[f64]) -> String {
    let count = sorted.len() as f64;
    let is_constant = sorted.first() == sorted.last();
    let mean = if is_constant { sorted[0] } else { sorted.iter().sum::<f64>() / count };
    let sd =
        (sorted.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt();
    let quantiles = [
        ("min", 0.0),
        ("p5", 0.05),
        ("p50", 0.5),
        ("p90", 0.9),
        ("p95", 0.95),
        ("p99", 0.99),
        ("max", 1.0),
    ];
    let figures = [("mean", mean), ("sd", sd)]
        .into_iter()
        .chain(quantiles.map(|(name, share)| (name, quantile(sorted, share))));
    let figures = figures
        .filter(|figure| !figure.1.is_nan())
        .map(|(name, value)| format!("{name} {}", plain(value)));
    figures.collect::<Vec<_>>().join("  ")
}

/// Sorted finite values in bins of one round width, each holding its lower end. A far tail is one bin.
fn bins(sorted: &[f64]) -> Vec<(String, usize)> {
    let (least, most) = (sorted[0], sorted[sorted.len() - 1]);
    let (near_low, near_high) = (quantile(sorted, 0.005), quantile(sorted, 0.995));
    let core = near_high - near_low;
    let low = if near_low - least > core / 2.0 && core > 0.0 { near_low } else { least };
    let high = if most - near_high > core / 2.0 && core > 0.0 { near_high } else { most };
    let bars = (2.0 * (sorted.len() as f64).sqrt()).min(MOST_BARS as f64);
    let is_whole = sorted.iter().all(|value| value.fract() == 0.0);
    let step = round_step(high / bars - low / bars).max(f64::from(is_whole));
    let (first, last) = ((low / step).floor(), (high / step).floor());
    if !(last - first <= 2.0 * MOST_BARS as f64 && first.abs() < 1e11) {
        return vec![(format!("{} – {}", short(least), short(most)), sorted.len())];
    }
    // An edge is the number that its label shows, so that 0.3 is in the bin that begins there.
    let edge = |bin: usize| short((first + bin as f64) * step).parse().unwrap_or(low);
    let below = |edge: f64| sorted.partition_point(|&value| value < edge);
    let count = (last - first) as usize + 1;
    let mut rows = Vec::new();
    rows.extend(
        (below(edge(0)) > 0).then(|| (format!("under {}", short(edge(0))), below(edge(0)))),
    );
    rows.extend((0..count).map(|bin| {
        let (from, to) = (edge(bin), edge(bin + 1));
        let label = match is_whole {
            true if step == 1.0 => short(from),
            true => format!("{} – {}", short(from), short(to - 1.0)),
            false => format!("{} – {}", short(from), short(to)),
        };
        (label, below(to) - below(from))
    }));
    let beyond = sorted.len() - below(edge(count));
    rows.extend((beyond > 0).then(|| (format!("{} or more", short(edge(count))), beyond)));
    rows
}

/// A line of statistics, and bars. The values, none of which is NaN, get sorted.
pub(crate) fn histogram(values: &mut [f64], style: Style) -> String {
    if values.is_empty() {
        return String::new();
    }
    values.sort_by(f64::total_cmp);
    let runs = || values.chunk_by(|a, b| a == b);
    let exact = |run: &[f64]| (plain(run[0]), run.len());
    let finite = &values[values.partition_point(|&v| v == f64::NEG_INFINITY)
        ..values.partition_point(|&v| v < f64::INFINITY)];
    let mut rows = Vec::new();
    if runs().nth(10).is_none() {
        rows.extend(runs().map(exact));
    } else {
        rows.extend(runs().take(1).filter(|run| run[0].is_infinite()).map(exact));
        // Those who did not wait at all are worth telling from those who waited a little.
        let zeros = finite.iter().take_while(|&&value| value == 0.0).count();
        let is_spike = zeros > 1 && finite.iter().any(|value| value.fract() != 0.0);
        rows.extend(is_spike.then(|| ("exactly 0".to_owned(), zeros)));
        rows.extend(bins(&finite[if is_spike { zeros } else { 0 }..]));
        rows.extend(runs().next_back().filter(|run| run[0].is_infinite()).map(exact));
    }
    format!("{}\n{}", summary(values), bars(&rows, style))
}

/// What a value did during one column of a plot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stretch {
    area: f64,
    time: f64,
    peak: Option<f64>,
}

impl Stretch {
    /// A value that lasts no time is no peak, and one that is not finite cannot be drawn.
    pub fn add(&mut self, value: f64, time: f64) {
        if time > 0.0 && value.is_finite() {
            (self.area, self.time) = (self.area + value * time, self.time + time);
            self.peak = Some(self.peak.map_or(value, |peak| peak.max(value)));
        }
    }

    /// Its mean and its peak.
    fn levels(&self) -> Option<(f64, f64)> {
        self.peak.map(|peak| ((self.area / self.time).min(peak), peak))
    }
}

/// Solid up to each column's mean, and dotted up to its peak. `label` gives the lines of a tick.
pub(crate) fn over_time(
    columns: &[Stretch],
    (from, to): (f64, f64),
    label: impl Fn(f64) -> Vec<String>,
    style: Style,
) -> String {
    let levels = || columns.iter().filter_map(Stretch::levels);
    let Some(peak) = levels().map(|level| level.1).reduce(f64::max) else {
        return "It has no finite value in that time.".to_owned();
    };
    let least = levels().map(|level| level.0).fold(0.0, f64::min);
    let is_whole = levels().all(|level| level.1.fract() == 0.0) && peak - least >= 3.0;
    let range = Some(peak.max(0.0) - least).filter(|&range| range > 0.0).unwrap_or(1.0);
    let step = round_step(range / (ROWS + 2) as f64).max(f64::from(is_whole));
    let floor = (least / step).floor();
    let rows = ((peak / step - floor - 1e-9).ceil() as usize).clamp(1, 2 * ROWS);
    let tick = |row: usize| short((floor + row as f64) * step);
    let width = (0..=rows).map(|row| tick(row).len()).max().unwrap_or(0);
    let mut lines = Vec::new();
    for row in (0..rows).rev() {
        let eighths = |value: f64| {
            ((value / step - floor - row as f64) * 8.0).round().clamp(0.0, 8.0) as usize
        };
        let cells = columns.iter().map(|column| {
            match column.levels().map(|(mean, peak)| (eighths(mean), eighths(peak))) {
                Some((0, 4..)) => '·',
                Some((solid, _)) => [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][solid],
                None => ' ',
            }
        });
        let cells = style.paint(cells.collect::<String>().trim_end(), INK);
        lines.push(format!("{:>width$} ┤{cells}", tick(row + 1)));
    }
    let quarter = columns.len() / 4;
    lines.push(format!(
        "{:>width$} ┼{}",
        tick(0),
        format!("{}┬", "─".repeat(quarter - 1)).repeat(4)
    ));
    let labels = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| label(from + (to - from) * share));
    for line in 0..labels[0].len() {
        let mut text = String::new();
        for (index, label) in
            labels.iter().enumerate().filter_map(|(index, label)| Some((index, label.get(line)?)))
        {
            let start = (width + 1 + index * quarter).saturating_sub(label.len() / 2);
            text += &format!(
                "{}{label}",
                " ".repeat(start.saturating_sub(text.len()).max(index.min(1)))
            );
        }
        lines.push(text);
    }
    let mean = columns.iter().map(|column| column.area).sum::<f64>()
        / columns.iter().map(|column| column.time).sum::<f64>();
    let key = "Solid is the mean in each column, and dots reach its peak.";
    lines.push(style.dim(&format!("{key} In all: mean {}, peak {}.", plain(mean), plain(peak))));
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::RngExt;

    #[test]
    fn every_value_is_in_one_bin() {
        let mut rng = crate::model::seeded([3; 4]);
        for round in 0..2000 {
            let (scale, shift) =
                (10f64.powi(rng.random_range(-300..300)), [0.0, -0.5, 1e15][round % 3]);
            let draw = |_| {
                scale
                    * (shift
                        + rng.random::<f64>().powi(if round % 2 == 0 { 1 } else { -3 }).min(1e6))
            };
            let mut values: Vec<f64> =
                (0..400).map(draw).filter(|value| value.is_finite()).chain([scale]).collect();
            values.sort_by(f64::total_cmp);
            let rows = bins(&values);
            assert_eq!(rows.iter().map(|row| row.1).sum::<usize>(), values.len());
            assert!(rows.len() <= MOST_BARS + 4, "{rows:?}");
        }
    }

    #[test]
    fn a_bin_holds_its_lower_end() {
        let tenths: Vec<f64> = (0..200).map(|place| f64::from(place / 10) / 10.0).collect();
        assert!(bins(&tenths).iter().all(|row| row.1 == 10), "{:?}", bins(&tenths));
    }
}
