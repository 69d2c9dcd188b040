//! The columns of a record. A record is a row of `f64`: one cell for each [`Column`], and then one
//! for each attribute.

use super::{Counter, Dimension, Model, Type};

/// The strings that every model has, at the indices of [`Ending`] and [`Fate`].
pub(crate) const WORDS: [&str; 10] = [
    "service",
    "reroute",
    "renege",
    "baulk",
    "rejection",
    "cancelled",
    "incomplete",
    "completed",
    "lost",
    "unfinished",
];

/// How a visit ended: its `record_type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Service,
    Reroute,
    Renege,
    Baulk,
    Rejection,
    Cancelled,
    Incomplete,
}

impl Ending {
    pub fn counter(self) -> Option<Counter> {
        use Counter::*;
        [Served, Rerouted, Reneged, Baulked, Rejected, Cancelled].get(self as usize).copied()
    }
}

/// How a customer's journey ended: its `outcome`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Completed = 7,
    Lost,
    Unfinished,
}

macro_rules! columns {
    ($($column:ident $name:literal $ty:expr, $of_visits:literal, $of_customers:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Column { $($column),* }

        impl Column {
            pub const ALL: &[Column] = &[$(Column::$column),*];

            pub fn name(self) -> &'static str {
                match self { $(Column::$column => $name),* }
            }

            pub fn ty(self) -> Type {
                match self { $(Column::$column => $ty),* }
            }

            /// Whether the rows of `over customers` have it, or else those of visits.
            pub fn is_of(self, customers: bool) -> bool {
                match self { $(Column::$column => [$of_visits, $of_customers][usize::from(customers)]),* }
            }
        }
    };
}

const PLAIN: Type = Type::Number(Dimension::PLAIN);
const TIME: Type = Type::Number(Dimension::TIME);

columns! {
    Id "id_number" PLAIN, true, true;
    Class "customer_class" Type::Class, true, true;
    OriginalClass "original_customer_class" Type::Class, true, false;
    Node "node" Type::Node, true, false;
    ArrivalDate "arrival_date" TIME, true, false;
    WaitingTime "waiting_time" TIME, true, true;
    StartDate "service_start_date" TIME, true, false;
    ServiceTime "service_time" TIME, true, true;
    EndDate "service_end_date" TIME, true, false;
    TimeBlocked "time_blocked" TIME, true, false;
    ExitDate "exit_date" TIME, true, true;
    Destination "destination" Type::Node, true, false;
    SizeAtArrival "queue_size_at_arrival" PLAIN, true, false;
    SizeAtDeparture "queue_size_at_departure" PLAIN, true, false;
    ServerId "server_id" PLAIN, true, false;
    RecordType "record_type" Type::Text, true, false;
    SojournTime "sojourn_time" TIME, true, true;
    TimeInterrupted "time_interrupted" TIME, true, false;
    Interruptions "interruptions" PLAIN, true, false;
    EntryDate "entry_date" TIME, true, true;
    Replication "replication" PLAIN, true, false;
    Pool "pool" Type::Pool, true, false;
    Outcome "outcome" Type::Text, false, true;
}

impl Column {
    pub const COUNT: usize = Self::ALL.len();
}

/// A cell as a person or a file sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Absent,
    Number(f64),
    Name(&'a str),
}

impl Model {
    pub fn row_width(&self) -> usize {
        Column::COUNT + self.attributes.len()
    }

    /// The place in a row and the name of each column that this model's records have.
    pub fn record_columns(&self) -> impl Iterator<Item = (usize, &str)> {
        let is_kept =
            |column: &&Column| column.is_of(false) && (**column != Column::Pool || self.pools > 0);
        let standard =
            Column::ALL.iter().filter(is_kept).map(|&column| (column as usize, column.name()));
        standard.chain((Column::COUNT..).zip(self.attributes.iter().map(String::as_str)))
    }

    pub fn cell(&self, row: &[f64], place: usize) -> Cell<'_> {
        let value = row[place];
        match Column::ALL.get(place).map(|column| column.ty()) {
            _ if value.is_nan() => Cell::Absent,
            Some(Type::Class) => Cell::Name(self.class_name(value as u16)),
            Some(Type::Node | Type::Pool) => Cell::Name(self.destination_name(value)),
            Some(Type::Text) => Cell::Name(WORDS[value as usize]),
            _ => Cell::Number(value),
        }
    }
}
