//! A visit or a journey as a row of cells, one for each column and then one for each attribute.
//! A cell that does not apply is NaN.

use super::records::Visit;
use super::{Engine, NONE};
use crate::model::{Column, Ending, Fate};

impl Engine<'_> {
    pub(super) fn visit_row(&self, c: u32, visit: &Visit) -> impl Iterator<Item = f64> {
        (0..self.model.row_width()).map(move |place| self.visit_cell(c, visit, place))
    }

    #[inline(never)]
    pub(super) fn visit_cell(&self, c: u32, visit: &Visit, place: usize) -> f64 {
        let Some(&column) = Column::ALL.get(place) else {
            return self.attributes[self.attributes_of(c).start + place - Column::COUNT];
        };
        let (customer, now) = (&self.customers[c], self.now);
        let was_let_in = || !matches!(visit.ending, Ending::Baulk | Ending::Rejection);
        let has_ended = || visit.ending != Ending::Incomplete;
        let has_begun = || !customer.start.is_nan();
        let traits = || self.stations[customer.node].traits;
        let detail = || (was_let_in() && !traits().is_plain).then(|| &self.details[c]);
        let given = |applies: bool, value: f64| if applies { value } else { f64::NAN };
        let once_served = |value: f64| given(has_begun() && has_ended(), value);
        match column {
            Column::Id => customer.id as f64,
            Column::Class => f64::from(customer.booked),
            Column::OriginalClass => {
                f64::from(detail().map_or(customer.booked, |detail| detail.original))
            }
            Column::Node => f64::from(customer.node),
            Column::ArrivalDate => customer.arrival,
            Column::WaitingTime if has_begun() => customer.start - customer.arrival,
            Column::WaitingTime => given(has_ended() && was_let_in(), now - customer.arrival),
            Column::StartDate => customer.start,
            Column::ServiceTime => once_served(visit.times[0]),
            Column::TimeInterrupted => once_served(visit.times[1]),
            Column::TimeBlocked => once_served(visit.times[2]),
            Column::EndDate => once_served(detail().map_or(now, |detail| detail.ended.min(now))),
            Column::ExitDate => given(has_ended(), now),
            Column::SojournTime => given(has_ended(), now - customer.arrival),
            Column::Destination => given(has_ended(), visit.to.value()),
            Column::SizeAtArrival => f64::from(customer.found),
            Column::SizeAtDeparture => given(
                has_ended() && was_let_in(),
                self.tallies.whole(customer.node).levels.level[0],
            ),
            Column::ServerId => match detail() {
                Some(detail) => given(detail.server_id > 0, detail.server_id as f64),
                None => {
                    given(has_begun() && traits().names_servers, f64::from(customer.server) + 1.0)
                }
            },
            Column::Pool => {
                let pool = detail().map_or(NONE, |detail| detail.pool);
                given(pool != NONE, f64::from(pool))
            }
            Column::RecordType => f64::from(visit.ending as u8),
            Column::Interruptions => given(has_begun(), f64::from(visit.interruptions)),
            Column::EntryDate => customer.entry,
            Column::Replication => self.replication as f64,
            Column::Outcome => f64::NAN,
        }
    }

    pub(super) fn write_journey(&self, c: u32, fate: Fate, row: &mut Vec<f64>) {
        let customer = &self.customers[c];
        row.clear();
        row.extend_from_slice(&[f64::NAN; Column::COUNT]);
        row.extend_from_slice(&self.attributes[self.attributes_of(c)]);
        let mut set = |column: Column, value: f64| row[column as usize] = value;
        set(Column::Id, customer.id as f64);
        set(Column::Class, f64::from(customer.class));
        set(Column::EntryDate, customer.entry);
        set(Column::Outcome, f64::from(fate as u8));
        if fate != Fate::Unfinished {
            set(Column::ExitDate, self.now);
            set(Column::SojournTime, self.now - customer.entry);
            set(Column::WaitingTime, self.journeys[c].waited);
            set(Column::ServiceTime, self.journeys[c].served);
        }
    }
}
