//! The settings. This table feeds the checker, suggestions, completion, help and the manual.

pub(crate) use super::context::Reads;
pub(crate) use super::fields::{CUSTOMER_FIELDS, SERVER_FIELDS, state_fields};
use crate::syntax::tree::BlockKind;

/// What a setting's value must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wants {
    Duration,
    /// A duration of more than 0.
    Span,
    /// A number of 0 or more, in any unit.
    Length,
    Rate,
    /// A whole number of 0 or more, or `inf`.
    Count,
    /// A finite whole number of 1 or more.
    Several,
    Number,
    Probability,
    /// Between 0 and 1, and neither.
    Fraction,
    Truth,
    Node,
    NodeOrFork,
    Class,
    Route,
    Dates,
    Pools,
    Slots,
    Word,
}

pub(crate) struct Setting {
    pub name: &'static str,
    /// None for the top of the file.
    pub blocks: &'static [BlockKind],
    pub wants: Wants,
    pub reads: Reads,
    pub takes_class: bool,
    pub words: &'static [&'static str],
    /// Empty if there is none.
    pub default: &'static str,
    pub help: &'static str,
    /// A value.
    pub example: &'static str,
}

pub(crate) fn find(block: BlockKind, name: &str) -> Option<&'static Setting> {
    SETTINGS.iter().find(|setting| setting.name == name && setting.blocks.contains(&block))
}

/// The block that one of this kind stands in, or `None` for the top of the file.
pub(super) fn home_of(block: BlockKind) -> Option<BlockKind> {
    match block {
        BlockKind::Node | BlockKind::Source | BlockKind::Pool | BlockKind::Every => {
            Some(BlockKind::Network)
        }
        BlockKind::On => Some(BlockKind::Node),
        BlockKind::Network | BlockKind::Class | BlockKind::Run => None,
    }
}

/// The moments that `on …` can name.
pub(crate) const MOMENTS: [&str; 4] = ["arrival", "start", "finish", "renege"];

macro_rules! settings {
    ($($name:literal in [$($block:ident),*] $wants:ident $reads:expr, $for:literal [$($word:literal),*] $default:literal $example:literal $help:literal;)*) => {
        &[$(Setting {
            name: $name,
            blocks: &[$(BlockKind::$block),*],
            wants: Wants::$wants,
            reads: $reads,
            takes_class: $for,
            words: &[$($word),*],
            default: $default,
            help: $help,
            example: $example,
        }),*]
    };
}

const CONSTANT: Reads = Reads::NOTHING;
const NETWORK: Reads = Reads::NETWORK;
const VISIT: Reads = Reads::VISIT;
const SERVICE: Reads = VISIT.and(Reads::SERVER);

// Name, blocks, value, what it may read, whether it takes `for CLASS`, words, default, example, help.
pub(crate) const SETTINGS: &[Setting] = settings! {
    "time_unit" in [] Word CONSTANT, false [] "" "minutes"
        "What a plain 1 means. Units such as `10 min` and clock times need it.";
    "arrival_rate" in [Node, Source] Rate Reads::STATE.and(Reads::TIME), true [] "" "0.5"
        "Poisson arrivals that follow this rate exactly, whether it is a schedule, a formula in `t` or a formula in the state.";
    "interarrival" in [Node, Source] Duration NETWORK, true [] "" "uniform(2, 4)"
        "The gap to the next outside arrival, drawn at time 0 and after each arrival has entered. `inf` ends the arrivals.";
    "arrival_times" in [Node, Source] Dates NETWORK, true [] "" "[1, 2, 2.5]"
        "Dates of arrival, in any order. Negative ones are a waiting list: they join at time 0, oldest first, and keep their dates.";
    "initial" in [Node, Source] Count NETWORK, true [] "0" "10"
        "Customers who arrive at time 0, before that instant's other arrivals. With no way out, they make a closed network.";
    "arrival_batch" in [Node, Source] Count NETWORK, true [] "1" "poisson(mean: 3)"
        "Customers for each arrival. They enter one by one.";
    "class" in [Node, Source] Class NETWORK.and(Reads::CUSTOMER), false [] "" "random { 0.2 => urgent, else => routine }"
        "The class of each outside arrival, drawn before its attributes and its route.";
    "service" in [Node] Duration SERVICE, true [] "required" "exponential(mean: 3)"
        "How long a service takes, drawn when it starts, after the server is chosen. Under `sharing`, the work.";
    "next" in [Node, Source] NodeOrFork VISIT, true [] "exit" "random { 0.3 => ward, else => exit }"
        "Where to go, evaluated when service ends. `lost` is a way out that counts as lost.";
    "route" in [Node, Source] Route VISIT, true [] "" "[here, ward, here]"
        "The whole journey of each outside arrival, who then ignores `next`. A node's route begins with that node.";
    "servers" in [Node, Pool] Count Reads::STATE.and(Reads::BUSY_TIME), false [] "1" "3"
        "A whole number, `inf`, a schedule's name, or a formula that is followed after each event. With `uses` or `holds` the default is `inf`.";
    "shift_end" in [Node, Pool] Word CONSTANT, false ["finish", "resume", "restart", "resample", "reroute"] "finish" "resume"
        "A service under way when its shift ends may `finish` in overtime; or be interrupted, to `resume`, `restart` the same time or `resample`; or `reroute`.";
    "handover" in [Node, Pool] Word CONSTANT, false ["replace", "keep"] "replace" "keep"
        "`replace`: each shift is a fresh crew, who work beside the old one's overtime. `keep`: one crew grows and shrinks.";
    "discipline" in [Node] Word CONSTANT, false ["fifo", "lifo", "siro", "lowest", "sjf", "srpt", "round_robin", "sharing"] "fifo" "sharing(limit: 3)"
        "The order among equal priorities: `fifo`, `lifo`, `siro` (random), `lowest(EXPR)`, `sjf`, `srpt`, `round_robin(quantum:, overhead:)` or `sharing(limit:, weight:)`.";
    "priority" in [Node] Number VISIT, true [] "the class's, else 0" "customer.entry_date"
        "Lower goes first. It is evaluated on arrival and on a class change.";
    "priority" in [Class] Number CONSTANT, false [] "0" "1"
        "The priority of the class at every node that does not set its own. Lower goes first.";
    "preempt" in [Node] Word CONSTANT, false ["none", "resume", "restart", "resample", "reroute"] "none" "resume"
        "When no server is free, a strictly more urgent customer displaces the least urgent in service, who is treated as by `shift_end`.";
    "waiting_room" in [Node] Count Reads::STATE, false [] "inf" "5"
        "The node is full for a newcomer who finds no free server and this many waiting. One from another service is then blocked; any other is rejected.";
    "overflow_to" in [Node] Node VISIT, true [] "" "ward"
        "Whoever finds the node full is rejected and goes there at once, instead of blocking.";
    "baulk" in [Node] Probability VISIT, true [] "0" "if here.queue > 3 then 0.5 else 0"
        "The chance that a customer for whom there is room declines to join. It applies to every arrival at the node.";
    "baulk_to" in [Node] Node VISIT, true [] "exit" "ward"
        "Where those who baulk go.";
    "patience" in [Node] Duration VISIT, true [] "inf" "exponential(mean: 2)"
        "Drawn on arrival: the customer reneges if its service has not begun by then.";
    "timeout" in [Node] Duration VISIT, true [] "inf" "30"
        "Like `patience`, but it also ends a service under way. It counts as a renege.";
    "renege_to" in [Node] Node VISIT, true [] "exit" "ward"
        "Where those who renege or time out go.";
    "reroute_to" in [Node] Node VISIT, true [] "as `next`" "ward"
        "Where `reroute` sends the interrupted.";
    "become" in [Node] Class VISIT, true [] "" "routine"
        "The class after service, set before `next` is evaluated.";
    "change_after" in [Node] Duration VISIT, true [] "inf" "20"
        "A customer whose service has not begun after this long takes the class of `change_to`, and joins the back of its new priority.";
    "change_to" in [Node] Class VISIT, true [] "" "urgent"
        "The class that `change_after` leads to.";
    "server_choice" in [Node] Number SERVICE, true [] "server.id" "server.busy_time"
        "The free server with the lowest value is taken.";
    "slots" in [Node] Slots Reads::SCHEDULES, false [] "" "clinics"
        "In place of `servers`: a schedule such as `{ at 1.5 => 2, at 2.8 => 3 }`. At each slot, that many start service.";
    "slots_count_busy" in [Node] Truth CONSTANT, false [] "false" "true"
        "Whether those still in service count against a slot. Any excess is treated by `shift_end`.";
    "uses" in [Node] Pools CONSTANT, true ["first_free"] "" "nurses"
        "Service also needs one server from each of these pools, all taken at once; or with `first_free([a, b])`, one from the first that has one.";
    "holds" in [Node] Pools CONSTANT, true [] "" "beds"
        "Taken like `uses`, but kept until the customer leaves a node that `releases` it, or the network.";
    "releases" in [Node] Pools CONSTANT, true [] "" "beds"
        "What a customer gives back when it leaves this node, in any way.";
    "service_batch" in [Node] Count CONSTANT, false [] "1" "4"
        "A server takes up to this many together, with one draw.";
    "service_batch_min" in [Node] Several CONSTANT, false [] "1" "2"
        "A server waits until this many are there.";
    "service_batch_timeout" in [Node] Duration CONSTANT, false [] "inf" "10"
        "A batch below the minimum starts when its first has waited this long.";
    "uptime" in [Node] Duration NETWORK, false [] "inf" "exponential(mean: 100)"
        "Each server fails after this long on the clock, busy or not. Its customer stays with it, and resumes after `repair`.";
    "repair" in [Node] Duration NETWORK, false [] "" "uniform(2, 6)"
        "How long a failed server is down.";
    "cleanup" in [Node] Duration VISIT, true [] "0" "5"
        "After a customer leaves, its server and those of `uses` stay busy this long.";
    "capacity" in [Network] Count Reads::STATE, false [] "inf" "20"
        "Outside arrivals are rejected while this many are inside the network.";
    "until" in [Run] Span CONSTANT, false [] "" "1000"
        "The end, on the clock, warm-up included. Events at exactly this time do not happen. With `inf`, the run ends when nobody can move or arrive any more.";
    "customers" in [Run] Several CONSTANT, false [] "" "10000"
        "Stop when `system.completed` reaches this.";
    "stop_when" in [Run] Truth Reads::STATE.and(Reads::TIME).and(Reads::BUSY_TIME), false [] "" "system.count > 50"
        "Stop after the first event that makes this true.";
    "warmup" in [Run] Duration CONSTANT, false ["auto"] "0" "100"
        "Results cover the window from this time to the end. `auto` chooses it from pilot runs.";
    "cooldown" in [Run] Duration CONSTANT, false [] "0" "inf"
        "Go on for at most this long after `until`, until the visits and customers that began in the window have ended.";
    "replications" in [Run] Several CONSTANT, false [] "10" "30"
        "How many independent runs the intervals are made from.";
    "seed" in [Run] Count CONSTANT, false [] "0" "42"
        "The same seed and version give the same digits.";
    "confidence" in [Run] Fraction CONSTANT, false [] "0.95" "0.99"
        "Of every interval.";
    "resolution" in [Run] Span CONSTANT, false [] "" "0.001"
        "Round every event time to a multiple of this, so that ten steps of 0.1 meet a shift end at 1.";
    "precision" in [Run] Fraction CONSTANT, false [] "" "0.05"
        "Add replications until every measure and every result in an `expect` (with neither, each node's mean sojourn time) has a half-width within this share of its value.";
    "max_replications" in [Run] Several CONSTANT, false [] "10000" "500"
        "Where `precision` gives up.";
    "profile" in [Run] Span CONSTANT, false [] "" "60"
        "Also give results for each slice of this length: visits by their arrival, averages by the clock.";
    "profile_period" in [Run] Span CONSTANT, false [] "" "240"
        "Fold the slices of `profile` onto one cycle of this length.";
};
