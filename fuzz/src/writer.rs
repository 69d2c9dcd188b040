//! Bytes in, a model out: always good syntax, and mostly the right types.
//!
//! Mutated text seldom gets past the parser, so here each byte picks a pattern instead. In a
//! pattern, `$` and a letter stand for a part of that kind. The first pattern of each kind leads to
//! an end, and is taken once the bytes or the depth run out.

const MODEL: &str = "time_unit = minutes
param p = $K
let xs = $L
var v = $K
attribute size = $E
class u { priority = 1 }
class w
schedule rota { $H }
schedule clinic { at 1 => $K, at 3 => 2 }
distribution d(x) { let y = $E, x + y }
$T
network n {
  pool staff { servers = $S }
  pool spare { servers = 1 }
  node a { class = $C, $A, service = $D $X }
  node b { service = $D $X }
  node lane[$K] { service = $D $X }
  $Y
}
run { until = 20 $U }
";

/// Each kind's letter, and its patterns with ` | ` between them.
const KINDS: &[(char, &str)] = &[
    (
        'K',
        "2 | 1 | 3 | 0 | 0.5 | 10 | inf | -1 | 1e-9 | 1e300 | p | 5 min | 6 / hour | true \
        | ($K + $K) | ($K / $K) | ($K * $K) | len($L) | (if $K > $K then $K else $K)",
    ),
    (
        'D',
        "1 | exponential(mean: $E) | $E | exponential(rate: $E) | uniform($E, $E) | d($E) \
        | normal(mean: $E, sd: $E, above: $E) | gamma(mean: $E, sd: $E, below: $E) \
        | triangular($E, $E, $E) | lognormal(mu: $E, sigma: $E) | erlang(phases: $E, mean: $E) \
        | weibull(shape: $E, scale: $E) | pareto(shape: $E, scale: $E, above: $E) | beta($E, $E) \
        | poisson(mean: $E) | binomial(n: $E, p: $P) | geometric(p: $P) | pick($L) | cycle($L) \
        | pick($L, weights: $L) | coxian(rates: $L, exits: [$P, 1]) \
        | phase_type(initial: [$P, $P], generator: [[-$K, $K], [0, -$K]]) \
        | random { $P => $D, else => $D }",
    ),
    (
        'E',
        "1 | $K | $K | $K | t | v | rota | $N.count | $N.u.queue | lane.busy | staff.busy \
        | system.arrived | here.index | customer.id | customer.size | customer.visits($N) \
        | customer.row | server.id | $D | ($E + $E) | ($E - $E) | ($E * $E) | ($E / $E) | ($E % $E) \
        | ($E ^ $E) | min($E, $E) | max($L) | sum($L) | floor($E) | sin($E) | sqrt($E) | $L[$E] \
        | clamp($E, $E, $E) | (if $B then $E else $E) | when { $B => $E, else => $E } | $B | $N",
    ),
    ('P', "0.5 | 0 | 1 | $E"),
    (
        'B',
        "true | false | ($E < $E) | ($E <= $E < $E) | chance($P) | ($B and $B) | ($B or $B) \
        | (not $B) | ($N == $N) | ($N != lane) | (customer.class == $C) | system.deadlocked",
    ),
    (
        'L',
        "[1, 2] | xs | [$E, $E] | [] | repeat($E, $K) | ($L * $E) | ($E - $L) | [$L, $L][$E] \
        | pick([$L, $L]) | (if $B then $L else $L) | csv(\"data.csv\")",
    ),
    (
        'N',
        "b | a | exit | lost | here | lane[$E] | pick($M) | cycle($M) | shortest_queue($M) \
        | fewest_present($M, ties: first) | random { $P => $N, else => $N } | $M[$E] \
        | (if $B then $N else $N)",
    ),
    ('M', "[a, b] | lane | [$N, $N] | [] | repeat($N, $K) | pick([$M, $M])"),
    (
        'R',
        "b | $N | $M | [a, $R, $R] | repeat($R, $E) | any_order($M) | (if $B then $R else $R) \
        | any_order($M, by: shortest_queue) | random { $P => $R, else => $R }",
    ),
    ('C', "u | w | pick([u, w]) | customer.class | (if $B then $C else $C)"),
    ('S', "1 | $K | rota | inf | $E"),
    (
        'H',
        "until 5 => 1, until 10 => 0 | until $K => $K, else => $K | values = $L, each = $K \
        | values = $L, ends = $L | until $K => $K, period = $K, offset = $K",
    ),
    (
        'A',
        "interarrival = 1 | interarrival = $D | arrival_rate = $E | arrival_times = $L \
        | initial = $Z | arrival_rate for u = $E | $A, arrival_batch = $Z",
    ),
    // A crowd is small, or past qsim's limit. One of millions is valid, but too much for the fuzzer.
    ('Z', "min($E, 1e4) | max($E, 3e7)"),
    ('F', " | for u | for w"),
    ('W', "resume | restart | resample | reroute | (if $B then $W else $W)"),
    ('G', "staff | [staff, spare] | [] | first_free([staff, spare]) | (if $B then $G else $G)"),
    ('X', " | , $O $X | , $O $X | , $O $X"),
    (
        'O',
        "next $F = $N | next $F = fork($M, join: $N, need: $K, cancel: $B) | servers = $S \
        | route $F = [here, $R] | shift_end = $W | preempt = $W | handover = keep | slots = clinic \
        | slots_count_busy = $B | priority $F = $E | waiting_room = $E | overflow_to $F = $N \
        | baulk $F = $P | baulk_to $F = $N | patience $F = $D | timeout $F = $D | renege_to $F = $N \
        | reroute_to $F = $N | become $F = $C | change_after $F = $D, change_to = $C \
        | server_choice $F = $E | uses $F = $G | holds $F = $G | releases $F = $G | cleanup $F = $D \
        | service_batch = $K, service_batch_min = $K, service_batch_timeout = $K \
        | uptime = $D, repair = $D | service for u = $D | initial for u = $K | discipline = $I \
        | on arrival { customer.size = $E } | on start { v = $E } | on finish { v = $E }",
    ),
    (
        'I',
        "lifo | siro | sjf | srpt | sharing | lowest($E) | sharing(limit: $K) \
        | sharing(weight: $E) | round_robin(quantum: $K, overhead: $K) | if $B then $I else $I",
    ),
    (
        'Y',
        " | source s { class = $C, $A, next = $N } | source s { class = $C, $A, route = $R } \
        | capacity = $E | every $K { v = $E }",
    ),
    (
        'U',
        " | , warmup = $K | , warmup = auto | , cooldown = $K | , stop_when = $B \
        | , customers = $K | , resolution = $K | , profile = $K, profile_period = $K",
    ),
    (
        'T',
        " | track k = $E | track k = $L | measure m = $Q | expect $Q < $Q \
        | expect $Q == $Q within $K | route r { $R } | distribution f(x) { $D }",
    ),
    (
        'Q',
        "a.waiting_time.mean | $E | $N.utilisation | a.server[$K].utilisation | ratio($Q, $Q) \
        | ($Q / $Q) | (mean of $V where $V > $V) | (p90 of $V over customers) \
        | (count of records where node == $N) | (share of $V < $V) | system.u.lost",
    ),
    ('V', "waiting_time | size | exit_date | $K | ($V - $V) | $L[$V] | d($V) | $E"),
];

fn write(pattern: &str, depth: usize, bytes: &mut std::slice::Iter<u8>, text: &mut String) {
    let mut parts = pattern.split('$');
    text.push_str(parts.next().unwrap());
    for part in parts {
        let patterns = KINDS.iter().find(|kind| part.starts_with(kind.0)).unwrap().1;
        let byte = if depth > 0 { bytes.next().copied().unwrap_or(0) } else { 0 };
        let chosen = patterns.split(" | ").cycle().nth(byte.into()).unwrap();
        write(chosen, depth.saturating_sub(1), bytes, text);
        text.push_str(&part[1..]);
    }
}

pub fn model_from(bytes: &[u8]) -> String {
    let mut text = String::new();
    write(MODEL, 12, &mut bytes.iter(), &mut text);
    text
}
