//! The shapes that customers stand in: a chain and a heap. Anyone can leave either without a scan,
//! because each customer carries its own place in them.

use super::NONE;
use super::customers::Customer;
use super::slab::Slab;

type Customers = Slab<Customer>;

/// A doubly linked list, through the customers' `next` and `previous`. The first's `previous` means
/// nothing, and nor does `last` when it is empty.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chain {
    pub first: u32,
    pub last: u32,
}

impl Default for Chain {
    fn default() -> Self {
        Self { first: NONE, last: NONE }
    }
}

impl Chain {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.first == NONE
    }

    #[inline(always)]
    pub fn push(&mut self, c: u32, customers: &mut Customers) {
        let (last, customer) = (std::mem::replace(&mut self.last, c), &mut customers[c]);
        (customer.previous, customer.next) = (last, NONE);
        if self.first == NONE { self.first = c } else { customers[last].next = c }
    }

    #[inline(always)]
    pub fn remove(&mut self, c: u32, customers: &mut Customers) {
        let Customer { previous, next, .. } = customers[c];
        if self.first == c {
            self.first = next
        } else {
            customers[previous].next = next
        }
        if next == NONE { self.last = previous } else { customers[next].previous = previous }
    }

    /// Takes off the first.
    #[inline(always)]
    pub fn pop<'c>(&mut self, customers: &'c mut Customers) -> Option<(u32, &'c mut Customer)> {
        // No customer has the place `NONE`.
        let customer = customers.all.get_mut(self.first as usize)?;
        Some((std::mem::replace(&mut self.first, customer.next), customer))
    }

    pub fn iter(self, customers: &Customers) -> impl Iterator<Item = u32> {
        let some = |c: u32| (c != NONE).then_some(c);
        std::iter::successors(some(self.first), move |&c| some(customers[c].next))
    }
}

/// What a heap is ordered by, least first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key(pub f64, pub f64, pub u64);

impl Key {
    #[inline(always)]
    pub fn is_before(&self, other: &Key) -> bool {
        if self.0 != other.0 { self.0 < other.0 } else { (self.1, self.2) < (other.1, other.2) }
    }

    pub fn order(&self, other: &Key) -> std::cmp::Ordering {
        other.is_before(self).cmp(&self.is_before(other))
    }
}

/// A binary heap. A customer's place in it is kept in its `previous`, or with `SECOND` in its
/// `next`, so that one who shares a processor can be in two.
#[derive(Clone, Debug, Default)]
pub(super) struct Heap<const SECOND: bool = false> {
    pub entries: Vec<(Key, u32)>,
}

impl<const SECOND: bool> Heap<SECOND> {
    #[inline(always)]
    fn place_of(customer: &mut Customer) -> &mut u32 {
        if SECOND { &mut customer.next } else { &mut customer.previous }
    }

    #[inline(always)]
    fn put(&mut self, place: usize, entry: (Key, u32), customers: &mut Customers) {
        self.entries[place] = entry;
        *Self::place_of(&mut customers[entry.1]) = place as u32;
    }

    #[inline(always)]
    fn rise(&mut self, mut place: usize, entry: (Key, u32), customers: &mut Customers) {
        while place > 0 && entry.0.is_before(&self.entries[(place - 1) / 2].0) {
            self.put(place, self.entries[(place - 1) / 2], customers);
            place = (place - 1) / 2;
        }
        self.put(place, entry, customers);
    }

    #[inline]
    pub fn push(&mut self, key: Key, c: u32, customers: &mut Customers) {
        self.entries.push((key, c));
        self.rise(self.entries.len() - 1, (key, c), customers);
    }

    /// The gap sinks to the bottom, and the last entry rises from there: it seldom has far to go.
    #[inline]
    pub fn remove(&mut self, c: u32, customers: &mut Customers) -> Key {
        let mut place = *Self::place_of(&mut customers[c]) as usize;
        let key = self.entries[place].0;
        if let Some(last) = self.entries.pop().filter(|last| last.1 != c) {
            while let Some([left, right]) = self.entries.get(2 * place + 1..2 * place + 3) {
                let child = 2 * place + 1 + usize::from(right.0.is_before(&left.0));
                self.put(place, self.entries[child], customers);
                place = child;
            }
            if 2 * place + 2 == self.entries.len() {
                self.put(place, self.entries[2 * place + 1], customers);
                place = 2 * place + 1;
            }
            self.rise(place, last, customers);
        }
        key
    }
}

/// Customers who wait in one order. A line uses its chain if all in it have one priority and go by
/// arrival, and its heap otherwise.
#[derive(Clone, Debug, Default)]
pub(super) struct Line {
    pub chain: Chain,
    pub heap: Heap,
    pub uses_heap: bool,
    /// Of all in it, if they have one.
    pub priority: Option<f64>,
}

impl Line {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.chain.is_empty() && self.heap.entries.is_empty()
    }

    /// The priority of the most urgent in a line that is not empty.
    #[inline]
    pub fn top_priority(&self) -> f64 {
        self.priority
            .or_else(|| self.heap.entries.first().map(|entry| entry.0.0))
            .unwrap_or(f64::INFINITY)
    }

    pub fn iter(&self, customers: &Customers) -> impl Iterator<Item = u32> {
        self.chain.iter(customers).chain(self.heap.entries.iter().map(|entry| entry.1))
    }
}
