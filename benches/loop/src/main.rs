//! `../models/mm1.qsim` written by hand: what a programmer gets who needs only that one model.
//!
//! The number of customers goes in, and their mean sojourn time comes out. Like any general
//! engine it keeps a calendar, a queue, moments, histograms and the time at each population.

use rand::SeedableRng;
use rand_distr::{Distribution, Exp1};
use rand_xoshiro::Xoshiro256PlusPlus;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};
use std::process::ExitCode;

const MEAN_GAP: f64 = 1.0 / 0.9;
const BINS: usize = 1 << 13;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Arrival,
    Departure,
}

/// Times are never negative, so their bits sort as they do.
#[derive(Default)]
struct Calendar(BinaryHeap<Reverse<(u64, Event)>>);

impl Calendar {
    fn add(&mut self, time: f64, event: Event) {
        self.0.push(Reverse((time.to_bits(), event)));
    }

    fn take(&mut self) -> Option<(f64, Event)> {
        self.0.pop().map(|Reverse((bits, event))| (f64::from_bits(bits), event))
    }
}

/// Bins that are under 1% wide: the exponent and the top seven bits of the mantissa.
struct Histogram([u32; BINS]);

impl Histogram {
    fn count(&mut self, value: f64) {
        self.0[(value.to_bits() >> 45) as usize % BINS] += 1;
    }
}

struct Statistics {
    served: u64,
    sum: f64,
    sum_of_squares: f64,
    waits: Histogram,
    sojourns: Histogram,
    time_with: [f64; BINS],
}

/// An exponential time of mean 1.
#[inline(always)]
fn draw(stream: &mut Xoshiro256PlusPlus) -> f64 {
    Exp1.sample(stream)
}

fn simulate(customers: u64) -> Statistics {
    let [mut gaps, mut services] = [11, 12].map(Xoshiro256PlusPlus::seed_from_u64);
    let mut stats = Statistics {
        served: 0,
        sum: 0.0,
        sum_of_squares: 0.0,
        waits: Histogram([0; BINS]),
        sojourns: Histogram([0; BINS]),
        time_with: [0.0; BINS],
    };
    let mut calendar = Calendar::default();
    let mut arrival_dates = VecDeque::new();
    let (mut clock, mut service_start) = (0.0, 0.0);

    calendar.add(MEAN_GAP * draw(&mut gaps), Event::Arrival);
    while stats.served < customers
        && let Some((now, event)) = calendar.take()
    {
        let present = arrival_dates.len();
        stats.time_with[present.min(BINS - 1)] += now - clock;
        clock = now;
        let server_takes_one = match event {
            Event::Arrival => {
                arrival_dates.push_back(now);
                calendar.add(now + MEAN_GAP * draw(&mut gaps), Event::Arrival);
                present == 0
            }
            Event::Departure => {
                let arrival = arrival_dates.pop_front().expect("the server has a customer");
                stats.served += 1;
                stats.sum += now - arrival;
                stats.sum_of_squares += (now - arrival) * (now - arrival);
                stats.waits.count(service_start - arrival);
                stats.sojourns.count(now - arrival);
                present > 1
            }
        };
        if server_takes_one {
            service_start = now;
            calendar.add(now + draw(&mut services), Event::Departure);
        }
    }
    stats
}

fn main() -> ExitCode {
    let Some(customers) = std::env::args().nth(1).and_then(|text| text.parse().ok()) else {
        eprintln!("usage: mm1-loop CUSTOMERS");
        return ExitCode::from(2);
    };
    // Without this the compiler would drop the statistics that are not printed.
    let stats = std::hint::black_box(simulate(customers));
    println!("{}", stats.sum / stats.served as f64);
    ExitCode::SUCCESS
}
