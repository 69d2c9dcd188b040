//! Lists as values, and the operations on them.
//!
//! A list is a handle packed into an `f64`: either the index of one of the model's constant tables,
//! or a range of the scratch space, good until the next evaluation starts. No list is copied to be
//! read.

use super::{Binary, EXIT, Expr, FORK, ListOp, Scratch, World, check_weights, eval, short};
use crate::diagnostic::{Diagnostic, Span};
use rand::RngExt;
use std::sync::Arc;

pub(crate) const MOST_ELEMENTS: usize = 20_000_000;
const IN_SCRATCH: u64 = 1 << 63;
/// Its bits are those of an empty range of the scratch space.
const EMPTY: f64 = -0.0;

pub(crate) fn table_handle(index: usize) -> f64 {
    f64::from_bits(index as u64)
}

pub(crate) fn table_index(handle: f64) -> Option<usize> {
    (handle.to_bits() & IN_SCRATCH == 0).then_some(handle.to_bits() as usize)
}

fn scratch_range(handle: f64) -> std::ops::Range<usize> {
    let start = ((handle.to_bits() ^ IN_SCRATCH) >> 32) as usize;
    start..start + handle.to_bits() as u32 as usize
}

/// What a faulty evaluation left in place of a list reads as empty.
#[inline]
pub(crate) fn get<'a>(handle: f64, tables: &'a [Arc<[f64]>], scratch: &'a Scratch) -> &'a [f64] {
    match table_index(handle) {
        Some(index) => tables.get(index).map_or(&[], |table| table),
        None => scratch.lists.get(scratch_range(handle)).unwrap_or(&[]),
    }
}

#[inline]
pub(crate) fn view<W: World>(handle: f64, world: &mut W) -> &[f64] {
    let (tables, scratch) = world.memory();
    get(handle, tables, scratch)
}

pub(crate) fn too_long(length: f64, span: Span) -> Diagnostic {
    Diagnostic::error(format!("this would make a list of {} elements", short(length)))
        .at(span)
        .help("a list has at most 20 million; for many arrivals at once, use `arrival_batch`")
}

/// Makes a list of `length` elements with `fill`, unless that is too many.
fn build<W: World>(length: f64, span: Span, world: &mut W, fill: impl FnOnce(&mut W)) -> f64 {
    let start = world.memory().1.lists.len();
    if length > MOST_ELEMENTS as f64 || start > 2 * MOST_ELEMENTS {
        world.fail(too_long(length + start as f64, span));
        return EMPTY;
    }
    fill(world);
    let length = world.memory().1.lists.len() - start;
    f64::from_bits(IN_SCRATCH | (start as u64) << 32 | length as u64)
}

fn append<W: World>(handle: f64, world: &mut W) {
    let length = view(handle, world).len();
    let (tables, scratch) = world.memory();
    match table_index(handle) {
        _ if length == 0 => {}
        Some(index) => scratch.lists.extend_from_slice(&tables[index]),
        None => scratch.lists.extend_from_within(scratch_range(handle)),
    }
}

fn refuse<W: World>(message: String, help: &str, span: Span, world: &mut W) -> f64 {
    world.fail(Diagnostic::error(message).at(span).help(help));
    EMPTY
}

#[inline]
pub(super) fn apply<W: World>(op: ListOp, operands: &[Expr], span: Span, world: &mut W) -> f64 {
    if let (ListOp::Pick, [list]) = (op, operands) {
        let list = eval(list, world);
        let length = view(list, world).len();
        if length > 0 {
            let place = world.rng().random_range(0..length as u32);
            return view(list, world)[place as usize];
        }
    }
    apply_rest(op, operands, span, world)
}

#[inline(never)]
fn apply_rest<W: World>(op: ListOp, operands: &[Expr], span: Span, world: &mut W) -> f64 {
    if matches!(op, ListOp::Make | ListOp::Splice) {
        return gather(op, operands, span, world);
    }
    let mut values = [0.0; 4];
    values.iter_mut().zip(operands).for_each(|(value, operand)| *value = eval(operand, world));
    let [first, second, ..] = values;
    let length = if op == ListOp::Repeat { 1 } else { view(first, world).len() };
    match op {
        ListOp::Length => length as f64,
        ListOp::Fold(Binary::Add) => view(first, world).iter().sum::<f64>() + 0.0,
        ListOp::Repeat | ListOp::RepeatAll if second < 0.0 || second.fract() != 0.0 => {
            let message = format!("`repeat` is asked for {} copies", short(second));
            refuse(message, "the count is a whole number, 0 or more", span, world)
        }
        ListOp::Repeat => build(second, span, world, |world| {
            world.memory().1.lists.extend(std::iter::repeat_n(first, second as usize));
        }),
        ListOp::RepeatAll if length == 0 => EMPTY,
        ListOp::RepeatAll => build(second * length as f64, span, world, |world| {
            (0..second as usize).for_each(|_| append(first, world));
        }),
        ListOp::Each { op, flipped } => build(length as f64, span, world, |world| {
            append(first, world);
            for x in world.memory().1.lists.iter_mut().rev().take(length) {
                *x = if flipped { op.apply(second, *x) } else { op.apply(*x, second) };
            }
        }),
        // An absent place, as from a column that does not apply, gives an absent element.
        ListOp::Index if second.is_nan() => f64::NAN,
        ListOp::Index if second.fract() != 0.0 || second < 1.0 || second > length as f64 => {
            let message = format!("a list of {length} has no element {}", short(second));
            refuse(message, "lists are indexed by whole numbers from 1", span, world)
        }
        ListOp::Index => view(first, world)[second as usize - 1],
        ListOp::Step(step) if length == 0 && step.visits_all => EMPTY,
        _ if length == 0 => refuse("this list is empty".into(), "give it an element", span, world),
        ListOp::Fold(op) => {
            view(first, world).iter().copied().reduce(|a, b| op.apply(a, b)).unwrap_or(0.0)
        }
        ListOp::Cycle(cycle) => {
            let turn = world.next_turn(cycle) % length as u64;
            view(first, world)[turn as usize]
        }
        ListOp::PickByTotals => {
            let chance: f64 = world.rng().random();
            let totals = view(second, world);
            let point = chance * totals[length - 1];
            let place = totals.partition_point(|&total| total <= point);
            view(first, world)[place.min(length - 1)]
        }
        ListOp::Pick => pick_by_weights(first, second, span, world),
        _ if view(first, world).iter().any(|&node| node < 0.0 || node.is_nan()) => {
            let help = "list only nodes here, without `exit` or `lost`";
            refuse("this list holds a way out".into(), help, span, world)
        }
        ListOp::Choose(choice) => world.choose(choice, first),
        ListOp::Step(step) => build(length as f64, span, world, |world| {
            world.memory().1.lists.extend([step.marker(), length as f64]);
            append(first, world);
        }),
        ListOp::Fork | ListOp::Make | ListOp::Splice => fork(values, span, world),
    }
}

/// The operands may make lists of their own, so all are evaluated before any is written.
fn gather<W: World>(op: ListOp, operands: &[Expr], span: Span, world: &mut W) -> f64 {
    let base = world.memory().1.stack.len();
    let mut length = 0;
    for operand in operands {
        let value = eval(operand, world);
        length += if op == ListOp::Make { 1 } else { view(value, world).len() };
        world.memory().1.stack.push(value);
    }
    let list = build(length as f64, span, world, |world| {
        for place in base..base + operands.len() {
            let scratch = world.memory().1;
            let value = scratch.stack[place];
            if op == ListOp::Make { scratch.lists.push(value) } else { append(value, world) }
        }
    });
    world.memory().1.stack.truncate(base);
    list
}

fn pick_by_weights<W: World>(list: f64, weights: f64, span: Span, world: &mut W) -> f64 {
    let chance: f64 = world.rng().random();
    let length = view(list, world).len();
    let weights = view(weights, world);
    match check_weights(weights, Some(length), span) {
        Ok(total) => {
            let place = super::chances::locate(weights, chance * total);
            view(list, world)[place]
        }
        Err(fault) => {
            world.fail(fault);
            EMPTY
        }
    }
}

/// A `need` of infinity stands for all the branches.
fn fork<W: World>([branches, join, need, cancel]: [f64; 4], span: Span, world: &mut W) -> f64 {
    let length = view(branches, world).len() as f64;
    let need = if need == f64::INFINITY { length } else { need };
    if need.fract() != 0.0 || need < 1.0 || need > length {
        let message = format!("this fork of {length} branches needs {} of them", short(need));
        refuse(message, "`need` is a whole number from 1 to the number of branches", span, world);
        return EXIT;
    }
    let lists = &mut world.memory().1.lists;
    let place = lists.len();
    lists.extend([join, need, cancel, length]);
    append(branches, world);
    FORK - place as f64
}
