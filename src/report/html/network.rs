//! The diagram of the network, drawn across the page where that fits and down it where not.

use super::blocks::left_out;
use super::layout::{Layout, Link, Pair, lay_out};
use super::scene::{Arrow, Item, Scene};
use super::strain::Strain;
use super::watched;
use crate::experiment::{Results, Survey};
use maud::{Markup, html};
use unicode_width::UnicodeWidthChar;

/// Of a larger network, only the hardest-worked places are drawn or plotted.
pub(super) const MOST_PLACES: usize = 24;
/// The width that a drawing has on a wide screen. One that is a little wider is shrunk.
const PAGE: f64 = 1000.0;
const WIDEST: f64 = 1300.0;
/// Between boxes. If they make the drawing too wide, there are fewer.
const MOST_ARROWS: usize = 40;
/// Gaps between layers.
const ROOMY: f64 = 58.0;
const TIGHT: f64 = 32.0;
const MARGIN: f64 = 8.0;
const FLAG: f64 = 19.0;
const LINE: f64 = 16.0;
const METER: f64 = 11.0;

/// A little more than text takes in the page's fonts.
fn width(text: &str, size: f64) -> f64 {
    let ems = text.chars().map(|letter| match letter {
        'm' | 'w' | 'M' | 'W' | '%' | '…' => 0.95,
        'i' | 'j' | 'l' | 'f' | 't' | 'r' | '.' | '/' | ' ' => 0.36,
        'A'..='Z' => 0.76,
        _ if letter.is_ascii() => 0.6,
        _ => 0.4 + 0.35 * letter.width().unwrap_or(1) as f64,
    });
    size * ems.sum::<f64>()
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

impl Item {
    fn is_node(&self) -> bool {
        self.kind.starts_with("node")
    }

    fn size(&self) -> Pair {
        let lines = self.lines.iter().map(|line| width(line, 12.0));
        let text = lines.fold(width(&self.name, 14.5), f64::max);
        let extras = self.flag.map_or(0.0, |_| FLAG) + self.meter.map_or(0.0, |_| METER);
        let height = LINE * (1 + self.lines.len()) as f64 + extras;
        if self.is_node() {
            [text.max(96.0).ceil() + 20.0, height + 18.0]
        } else {
            [text.ceil() + 20.0, height + 10.0]
        }
    }

    fn draw(&self, [x, y]: Pair) -> Markup {
        let [width, height] = self.size();
        let corner = format!("translate({} {})", tenths(x - width / 2.0), tenths(y - height / 2.0));
        let top = if self.is_node() { 21.0 } else { 18.0 } + self.flag.map_or(0.0, |_| FLAG);
        html! {
            g class={ (self.kind) " " (self.flag.unwrap_or_default()) } transform=(corner) {
                @if self.kind.ends_with("array") {
                    rect.box x="4" y="-4" width=(width) height=(height) rx="6" {}
                }
                rect.box width=(width) height=(height) rx=(if self.is_node() { 6 } else { 14 }) {}
                @if let Some(flag) = self.flag {
                    path.flag d=(format!("M0 {FLAG}V6q0-6 6-6H{}q6 0 6 6V{FLAG}z", width - 6.0)) {}
                    text.flag x=(width / 2.0) y="13.5" { (flag.to_uppercase()) }
                }
                text.name x=(width / 2.0) y=(top) { (self.name) }
                @for (line, row) in self.lines.iter().zip(1..) {
                    @let leading = if self.is_node() { LINE } else { LINE - 2.0 };
                    text x=(width / 2.0) y=(top + leading * f64::from(row)) { (line) }
                }
                @if let Some([busy, work]) = self.meter {
                    @for (class, share) in [("track", 1.0), ("held", busy), ("meter", work)] {
                        rect class=(class) x="10" y=(height - 16.0) height="7"
                            width=(tenths(share * (width - 20.0))) {}
                    }
                }
            }
        }
    }
}

impl Arrow {
    fn label_size(&self) -> Option<Pair> {
        self.label.as_ref().map(|label| [width(label, 12.0).ceil() + 10.0, 20.0])
    }

    /// `turn` takes a point of the layout to the page.
    fn draw(&self, corners: &[Pair], turn: impl Fn(Pair) -> Pair) -> Markup {
        let at = |point: Pair| turn(point).map(|own| tenths(own).to_string()).join(" ");
        let thickness = tenths(1.2 + 3.8 * self.weight);
        let mut corners = corners.to_vec();
        corners.dedup_by(|a, b| (a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 0.01);
        let ([x, y], before) = (corners[corners.len() - 1], corners[corners.len() - 2]);
        let (head, way) = (6.0 + 1.2 * thickness, (y - before[1]).signum());
        let (is_flow, neck) = (self.kind != "use", y - way * head);
        if is_flow {
            // The line stops where the head begins, and comes into it straight.
            while corners.len() > 2 && way * (corners[corners.len() - 2][1] - neck) >= 0.0 {
                corners.pop();
            }
            corners.pop();
            corners.push([x, neck + way * 0.5]);
        }
        let mut path = format!("M{}", at(corners[0]));
        for pair in corners.windows(2) {
            let ([x0, y0], [x1, y1]) = (pair[0], pair[1]);
            let middle = y0.midpoint(y1);
            path += &if (x0 - x1).abs() < 0.05 {
                format!("L{}", at(pair[1]))
            } else {
                format!("C{} {} {}", at([x0, middle]), at([x1, middle]), at(pair[1]))
            };
        }
        let barbs = [-0.5, 0.5].map(|side| at([x + side * head, neck])).join(" ");
        html! {
            g class=(self.kind) {
                path d=(path) stroke-width=(thickness) {}
                @if is_flow { polygon points={ (at([x, y])) " " (barbs) } {} }
            }
        }
    }
}

/// The picture, and its width.
fn draw(scene: &Scene, is_across: bool, gap: f64) -> (Markup, f64) {
    let turn = |[a, b]: Pair| if is_across { [b, a] } else { [a, b] };
    let sizes: Vec<Pair> = scene.items.iter().map(|item| turn(item.size())).collect();
    let link = |arrow: &Arrow| Link { ends: arrow.ends, label: arrow.label_size().map(turn) };
    let links: Vec<Link> = scene.arrows.iter().map(link).collect();
    let Layout { size, centres, routes } = lay_out(&sizes, &links, gap);
    let [width, height] = turn(size).map(|side| side.ceil() + 2.0 * MARGIN);
    let picture = html! {
        svg viewBox={ (-MARGIN) " " (-MARGIN) " " (width) " " (height) } role="img"
            aria-label="the nodes of the network, and the flows between them"
            style={ "max-width:" (width) "px;min-width:" ((0.8 * width).round()) "px" } {
            @for (arrow, route) in scene.arrows.iter().zip(&routes) { (arrow.draw(&route.0, turn)) }
            @for (arrow, route) in scene.arrows.iter().zip(&routes) {
                @if let (Some(label), Some([width, height])) = (&arrow.label, arrow.label_size()) {
                    @let [x, y] = turn(route.1).map(f64::round);
                    g.label.again[arrow.ends[0] == arrow.ends[1]] {
                        rect x=(x - width / 2.0) y=(y - height / 2.0)
                            width=(width) height=(height) rx="4" {}
                        text x=(x) y=(y + 4.0) { (label) }
                    }
                }
            }
            @for (item, &centre) in scene.items.iter().zip(&centres) { (item.draw(turn(centre))) }
        }
    };
    (picture, width)
}

pub(super) fn diagram(results: &Results, strain: &Strain, survey: &Survey) -> Markup {
    let mut most = MOST_ARROWS;
    let (scene, down) = loop {
        let scene = Scene::of(results, strain, survey, most);
        let (down, width) = draw(&scene, false, TIGHT);
        if width <= WIDEST || most <= MOST_PLACES {
            break (scene, down);
        }
        most = most * 3 / 4;
    };
    let mut across = [(ROOMY, PAGE), (TIGHT, WIDEST)]
        .into_iter()
        .filter_map(|(gap, most)| Some(draw(&scene, true, gap)).filter(|drawn| drawn.1 <= most));
    html! {
        div.diagram {
            @if let Some((across, _)) = across.next() {
                div.scroll.across { (across) }
                div.scroll.down { (down) }
            } @else {
                div.scroll { (down) }
            }
        }
        (left_out(MOST_PLACES, strain.places(), "nodes and pools, the hardest worked"))
        p.note {
            "Arrows give " (scene.rates.unit) ", from " (watched(survey, results))
            ". Boxes give means over all replications. The bottleneck is where servers spend the \
             most of their time working. Being blocked is not work, and time spent broken is left \
             out."
            @if scene.arrows.iter().any(|arrow| arrow.kind.ends_with("loss")) {
                " Dashed arrows are customers who were not served, or were lost."
            }
            @if scene.arrows.iter().any(|arrow| arrow.kind == "use") {
                " Dotted lines lead from a pool to the nodes that use it."
            }
            @if scene.items.iter().any(|item| item.kind == "gate") {
                " Between a fork and its join, arrows count copies."
            }
            @if scene.arrows_left_out > 0 {
                " Left out: " (scene.arrows_left_out) " of the thinnest lines."
            }
        }
    }
}
