//! Batch service: a server takes several customers together, with one draw.
//!
//! Each member is in service in its own right, with its own end, so that timeouts, blocking and
//! interruption need know nothing of batches. The server is released by the last to get off.

use super::event::Kind;
use super::{Engine, NONE};

impl Engine<'_> {
    /// When a batch can next form, if nothing changes.
    pub(super) fn batch_due(&self, node: u32) -> f64 {
        let station = &self.stations[node];
        let Some(batch) = station.spec.batch else { return f64::INFINITY };
        let anyone = station.lines.iter().find_map(|line| line.iter(&self.customers).next());
        if !anyone.is_some_and(|c| self.can_start(node, c)) {
            return f64::INFINITY;
        }
        if !station.lines[0].is_empty() || station.waiting >= batch.least {
            return self.now;
        }
        // Fewer than the minimum wait, so there are few to look at.
        let waiting = station.lines.iter().flat_map(|line| line.iter(&self.customers));
        let first = waiting.map(|c| self.customers[c].arrival).fold(f64::INFINITY, f64::min);
        self.on_grid(first + batch.timeout).max(self.now)
    }

    /// A batch forms in an event of its own, after the instant's arrivals.
    #[inline(never)]
    pub(super) fn plan_batch(&mut self, node: u32) {
        let due = self.batch_due(node);
        let timer = &mut self.stations[node].timer;
        if self.calendar.due(*timer) != due {
            self.calendar.reset(timer, due, Kind::FormBatch, node);
        }
    }

    pub(super) fn form_batches(&mut self, node: u32) {
        self.stations[node].timer = NONE;
        while self.batch_due(node) == self.now && self.fault.is_none() {
            self.form_batch(node);
        }
        self.dispatch(node);
    }

    /// An interrupted batch starts again as it was.
    fn form_batch(&mut self, node: u32) {
        let (Some(batch), Some(line)) = (self.stations[node].spec.batch, self.first_line(node))
        else {
            return;
        };
        let leader = self.head_of(node, line);
        self.leave_line(leader, node);
        let number = if line == 0 { self.details[leader].batch } else { self.next_ticket() };
        let server = self.take_servers(leader, node);
        self.servers[server].rider = leader;
        self.mount(leader, node, server);
        let mut last = leader;
        for _ in 1..batch.most {
            let Some(next) = self.first_line(node).filter(|&next| (next == 0) == (line == 0))
            else {
                break;
            };
            let c = self.head_of(node, next);
            if line == 0 && self.details[c].batch != number {
                break;
            }
            self.leave_line(c, node);
            self.mount(c, node, server);
            self.details[last].mate = c;
            last = c;
        }
        if self.details[leader].work.is_nan() {
            self.draw_work(leader, node);
        }
        let (first, mut c) = (self.details[leader], leader);
        while c != NONE {
            let detail = &mut self.details[c];
            (detail.work, detail.remaining, detail.pool, detail.batch) =
                (first.work, first.remaining, first.pool, number);
            self.begin_work(c, node);
            c = self.details[c].mate;
        }
    }
}
