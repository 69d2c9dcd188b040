//! Boxes' sizes and links in; a place for each box, and a path for each link, out.
//!
//! Boxes stand in layers, and a link bends only between layers, so it crosses no box. The layers
//! are chosen here, since layout-rs takes exponential time to find cycles. It is given a graph
//! that has none, and orders and spaces each layer.

use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use layout::topo::optimizer::EdgeCrossOptimizer;
use layout::topo::placer::Placer;
use std::collections::BTreeSet;

/// Between the boxes of a layer.
const SPACE: f64 = 16.0;
/// A drawing no wider than this is not squeezed.
const ROOM_TO_SPARE: f64 = 980.0;
/// Untangling takes time as the cube of a layer's length. Past this, links are left as they fall.
const MOST_UNTANGLING: usize = 400_000;

pub(super) type Pair = [f64; 2];

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub ends: [usize; 2],
    /// The size of its label, which takes a layer to itself. A link from a box to itself has one.
    pub label: Option<Pair>,
}

/// In a drawing that runs downwards. For one that runs across, swap each pair, in and out.
pub(super) struct Layout {
    pub size: Pair,
    pub centres: Vec<Pair>,
    /// For each link, its corners from start to end, and the centre of its label.
    pub routes: Vec<(Vec<Pair>, Pair)>,
}

/// The boxes in an order in which links run forwards, but for each that would close a cycle with
/// those before it.
fn order(boxes: usize, links: &[Link]) -> Vec<usize> {
    let mut leads_to: Vec<BTreeSet<usize>> = (0..boxes).map(|at| BTreeSet::from([at])).collect();
    for &Link { ends: [from, to], .. } in links {
        if !leads_to[to].contains(&from) {
            let onward = leads_to[to].clone();
            let earlier = leads_to.iter_mut().filter(|reached| reached.contains(&from));
            earlier.for_each(|reached| reached.extend(&onward));
        }
    }
    // A box leads to more boxes than any that it leads to.
    let mut order: Vec<usize> = (0..boxes).collect();
    order.sort_by_key(|&at| std::cmp::Reverse(leads_to[at].len()));
    order
}

fn layers(boxes: usize, links: &[Link]) -> Vec<usize> {
    let order = order(boxes, links);
    let mut ranks = vec![0; boxes];
    order.iter().enumerate().for_each(|(rank, &at)| ranks[at] = rank);
    let neighbours = |at: usize, is_later: bool| {
        let ranks = &ranks;
        links.iter().filter(move |link| link.ends.contains(&at)).filter_map(move |link| {
            let other = link.ends[0] + link.ends[1] - at;
            let length = 1 + usize::from(link.label.is_some());
            (other != at && (ranks[other] > ranks[at]) == is_later).then_some((other, length))
        })
    };
    let mut layers = vec![0; boxes];
    for &at in &order {
        let least = neighbours(at, false).map(|(other, length)| layers[other] + length).max();
        layers[at] = least.unwrap_or(0);
    }
    // What nothing leads to stands just before what it leads to.
    for at in (0..boxes).filter(|&at| neighbours(at, false).next().is_none()) {
        let most = neighbours(at, true).map(|(other, length)| layers[other] - length).min();
        layers[at] = most.unwrap_or(0);
    }
    layers
}

/// The centre of each cell. `chains` run through one cell of each layer that they cross.
fn place(cells: &[(Pair, usize)], chains: &[Vec<usize>], gap: f64) -> Vec<Pair> {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    for &([width, height], layer) in cells {
        let (shape, size) = (ShapeKind::new_box(""), Point::new(width, height));
        let mut element = Element::create(shape, StyleAttr::simple(), graph.orientation(), size);
        element.pos = Position::new(Point::zero(), size, Point::zero(), Point::new(SPACE, gap));
        let cell = graph.add_node(element);
        graph.dag.update_node_rank_level(cell, layer, None);
    }
    for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
        graph.dag.add_edge(NodeHandle::from(pair[0]), NodeHandle::from(pair[1]));
    }
    if graph.dag.ranks().iter().map(|layer| layer.len().pow(3)).sum::<usize>() <= MOST_UNTANGLING {
        EdgeCrossOptimizer::new(&mut graph.dag).optimize();
    }
    Placer::new(&mut graph).layout(false);
    let centres = graph.iter_nodes().map(|cell| graph.pos(cell).center());
    let mut centres: Vec<Pair> = centres.map(|at| [at.x, at.y]).collect();
    let rows = graph.dag.ranks().iter().map(|row| row.iter().map(NodeHandle::get_index).collect());
    squeeze(&mut centres, cells, &rows.collect::<Vec<_>>());
    centres
}

/// layout-rs keeps links straight at any cost in width. This bends them to win some of it back.
fn squeeze(centres: &mut [Pair], cells: &[(Pair, usize)], rows: &[Vec<usize>]) {
    let room = |cell: usize| cells[cell].0[0] + SPACE;
    let needed = rows.iter().map(|row| row.iter().map(|&cell| room(cell)).sum());
    let needed = needed.fold(ROOM_TO_SPARE, f64::max);
    let taken =
        (0..cells.len()).map(|cell| centres[cell][0] + room(cell) / 2.0).fold(0.0, f64::max);
    for row in rows.iter().filter(|_| taken > needed) {
        let mut edge = 0.0;
        for &cell in row {
            centres[cell][0] = (centres[cell][0] * needed / taken).max(edge + room(cell) / 2.0);
            edge = centres[cell][0] + room(cell) / 2.0;
        }
        edge = needed;
        for &cell in row.iter().rev() {
            centres[cell][0] = centres[cell][0].min(edge - room(cell) / 2.0);
            edge = centres[cell][0] - room(cell) / 2.0;
        }
    }
}

/// `gap` is the space between layers.
pub(super) fn lay_out(sizes: &[Pair], links: &[Link], gap: f64) -> Layout {
    let layers = layers(sizes.len(), links);
    let mut cells: Vec<(Pair, usize)> = sizes.iter().copied().zip(layers.iter().copied()).collect();
    let mut chains: Vec<Vec<usize>> = Vec::new();
    for link in links {
        let mut ends = link.ends;
        ends.sort_by_key(|&end| layers[end]);
        let is_loop = ends[0] == ends[1];
        let mut chain = vec![ends[0]];
        for layer in layers[ends[0]] + 1..layers[ends[1]] + 2 * usize::from(is_loop) {
            let label = link.label.filter(|_| chain.len() == 1);
            cells.push((label.unwrap_or([2.0, 2.0]), layer));
            chain.push(cells.len() - 1);
        }
        chain.extend((!is_loop).then_some(ends[1]));
        chains.push(chain);
    }
    let mut centres = if cells.is_empty() { Vec::new() } else { place(&cells, &chains, gap) };
    let edge = |cell: usize, side: f64| centres[cell][0] + side * cells[cell].0[0] / 2.0;
    let left = (0..cells.len()).map(|cell| edge(cell, -1.0)).fold(f64::MAX, f64::min);
    centres.iter_mut().for_each(|centre| *centre = [centre[0] - left, centre[1] - gap / 2.0]);
    let size = [0, 1].map(|axis| {
        let ends = cells.iter().zip(&centres).map(|(cell, at)| at[axis] + cell.0[axis] / 2.0);
        ends.fold(0.0, f64::max)
    });
    let mut depths = vec![0.0f64; cells.iter().map(|cell| cell.1 + 1).max().unwrap_or(0)];
    cells.iter().for_each(|&([_, depth], layer)| depths[layer] = depths[layer].max(depth));
    let drawing = Drawing { cells: &cells, centres: &centres, chains: &chains, depths: &depths };
    let routes = links.iter().enumerate().map(|(index, link)| drawing.route(index, link)).collect();
    centres.truncate(sizes.len());
    Layout { size, centres, routes }
}

struct Drawing<'a> {
    cells: &'a [(Pair, usize)],
    centres: &'a [Pair],
    chains: &'a [Vec<usize>],
    /// Of each layer.
    depths: &'a [f64],
}

impl Drawing<'_> {
    /// Where a link meets the top (-1) or the bottom (1) of a box, and where it meets the same side
    /// of the box's layer. Links are spread along the side in the order of where they go next.
    fn port(&self, link: usize, cell: usize, side: f64) -> [Pair; 2] {
        let mut all: Vec<(f64, usize)> = Vec::new();
        for (index, chain) in self.chains.iter().enumerate() {
            let (end, next) = if side > 0.0 { (0, 1) } else { (chain.len() - 1, chain.len() - 2) };
            all.extend((chain[end] == cell).then(|| (self.centres[chain[next]][0], index)));
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        let rank = all.iter().position(|own| own.1 == link).unwrap_or(0) as f64;
        let (([width, depth], layer), [x, y]) = (self.cells[cell], self.centres[cell]);
        let gap = (0.85 * width / all.len() as f64).min(26.0);
        let x = x + (rank - (all.len() - 1) as f64 / 2.0) * gap;
        [depth, self.depths[layer]].map(|depth| [x, y + side * depth / 2.0])
    }

    fn route(&self, index: usize, link: &Link) -> (Vec<Pair>, Pair) {
        let chain = &self.chains[index];
        let (last, label) = (chain[chain.len() - 1], self.centres[chain[1]]);
        let through = |cell: usize| {
            let ([x, y], depth) = (self.centres[cell], self.depths[self.cells[cell].1]);
            [[x, y - depth / 2.0], [x, y + depth / 2.0]]
        };
        let mut corners = self.port(index, chain[0], 1.0).to_vec();
        if link.ends[0] == link.ends[1] {
            corners.extend([through(last)[0], label]);
            let beside = |shift: f64| corners.iter().map(move |&[x, y]| [x + shift, y]);
            return (beside(-6.0).chain(beside(6.0).rev()).collect(), label);
        }
        corners.extend(chain[1..chain.len() - 1].iter().flat_map(|&cell| through(cell)));
        corners.extend(self.port(index, last, -1.0).into_iter().rev());
        if chain[0] != link.ends[0] {
            corners.reverse();
        }
        (corners, label)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{RngExt, SeedableRng};

    /// layout-rs asserts as it goes, so this also holds it to graphs with loops, cycles and islands.
    #[test]
    fn nothing_overlaps_in_any_graph() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(7);
        for case in 0..150 {
            let boxes = rng.random_range(1..if case < 147 { 9 } else { 30 });
            let mut size = || [(); 2].map(|()| rng.random_range(20.0..200.0));
            let sizes: Vec<Pair> = (0..boxes).map(|_| size()).collect();
            let links: Vec<Link> = (0..rng.random_range(0..=2 * boxes))
                .map(|_| {
                    let ends = [(); 2].map(|()| rng.random_range(0..boxes));
                    let has_label = ends[0] == ends[1] || rng.random_bool(0.7);
                    Link { ends, label: has_label.then_some([50.0, 18.0]) }
                })
                .collect();
            let Layout { size, centres, routes } = lay_out(&sizes, &links, 30.0);
            let labels =
                links.iter().zip(&routes).filter_map(|(link, route)| Some((link.label?, route.1)));
            let all: Vec<(Pair, Pair)> =
                sizes.iter().copied().zip(centres.clone()).chain(labels).collect();
            let gap = |a: &(Pair, Pair), b: &(Pair, Pair), axis: usize| {
                (a.1[axis] - b.1[axis]).abs() - (a.0[axis] + b.0[axis]) / 2.0
            };
            for (index, a) in all.iter().enumerate() {
                assert!(
                    all[..index].iter().all(|b| gap(a, b, 0).max(gap(a, b, 1)) > 0.0),
                    "{case}"
                );
                assert!((0..2).all(|axis| a.1[axis] > 0.0 && a.1[axis] < size[axis]), "{case}");
            }
            for (link, (corners, _)) in links.iter().zip(&routes) {
                for (end, corner) in
                    link.ends.into_iter().zip([corners[0], corners[corners.len() - 1]])
                {
                    let gap = gap(&(sizes[end], centres[end]), &([0.0; 2], corner), 1);
                    assert!(gap.abs() < 1e-6, "a link does not touch its box in case {case}");
                }
            }
        }
    }
}
