//! Times of day, durations and timestamps.

use super::column;

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;

#[test]
fn times_count_from_midnight() {
    let hours = [8.5, 8.0, 13.5, 24.0, 36.25].map(|hours| hours * HOUR);
    column("").gives_times("at\n08:30:00\n8am\n1:30 PM\n24:00\n36:15\n", &hours);
    column("1").gives_times("08:00:00,5\n09:00:00,7\n", &[8.0 * HOUR, 9.0 * HOUR]);
}

#[test]
fn minutes_and_seconds_need_their_format() {
    column("").gives_times("4:30\n", &[4.5 * HOUR]);
    column("").format("m:s").gives_times("4:30\n75:00.5\n1:02:03\n", &[270.0, 4500.5, 3723.0]);
    column("").refuses("4:30\n4:30.5\n", "row 2…add `format: \"m:s\"`");
    column("").format("m:s").refuses("4:30 PM\n", "is a time of day");
}

#[test]
fn timestamps_count_from_the_midnight_before_the_earliest() {
    let file = "at\n2026-03-01 06:00\n2026-02-28T00:00:00.1\n2026-03-02\n2026-03-02 24:00\n";
    column("at").gives_times(file, &[DAY + 6.0 * HOUR, 0.1, 2.0 * DAY, 3.0 * DAY]);
    column("").gives_times("March 2, 2026\nMarch 4, 2026\n", &[0.0, 2.0 * DAY]);
    column("").refuses("2026-03-01 06:00\n07:00\n", "row 2…time without a date");
}

#[test]
fn since_moves_the_origin_and_earlier_times_are_negative() {
    let file = "2026-03-01 18:00\n2026-03-02 09:00\n";
    column("").since("2026-03-02").gives_times(file, &[-6.0 * HOUR, 9.0 * HOUR]);
    column("").since("2026-03-02 08:00").gives_times(file, &[-14.0 * HOUR, HOUR]);
    column("").since("2/3/2026").format("d/m/y").gives_times(file, &[-6.0 * HOUR, 9.0 * HOUR]);
    column("").since("2/3/2026").refuses(file, "could be two dates");
    column("").since("Monday").refuses(file, "is not a date");
    column("").since("2026-03-02T00:00Z").refuses(file, "has no time zone, but `since` has");
}

#[test]
fn an_argument_that_does_not_apply_is_refused() {
    column("").since("2026-03-02").refuses("8:00\n", "`since` does not apply");
    column("").format("m:s").refuses("4.5\n", "`format: \"m:s\"` does not apply");
    column("")
        .format("d/m/y")
        .refuses("46083\n", "is a number, to which…format the cells as dates");
}

#[test]
fn the_order_of_day_and_month_needs_evidence() {
    let file = "02/03/2026\n03/03/2026\n";
    column("").refuses(file, "row 1…2 March 2026 or 3 February 2026…\"d/m/y\"…\"m/d/y\"");
    column("").format("d/m/y").gives_times(file, &[0.0, DAY]);
    column("").format("m/d/y").gives_times(file, &[0.0, 28.0 * DAY]);
    column("").gives_times("02/03/2026\n13/03/2026\n", &[0.0, 11.0 * DAY]);
    column("").gives_times("3/2/26\n3/13/26\n", &[0.0, 11.0 * DAY]);
    column("").gives_times("02.03.2026\n03.03.2026\n", &[0.0, DAY]);
    column("in").gives_times("in,out\n2/3/2026,4/3/2026\n3/3/2026,13/3/2026\n", &[0.0, DAY]);
    column("").refuses("26/03/02\n26/03/03\n", "`format: \"y/m/d\"`");
    column("").refuses("13/03/2026\n03/14/2026\n", "row 2…different order from \"13/03/2026\"");
    column("").format("m/d/y").refuses("13/03/2026\n", "does not fit");
}

#[test]
fn a_log_of_one_day_reads_alike_in_either_order() {
    let file = "02/03/2026 08:00\n02/03/2026 09:00\n";
    column("").gives_times(file, &[8.0 * HOUR, 9.0 * HOUR]);
    column("").since("2026-01-01").refuses(file, "could be 2 March 2026");
}

#[test]
fn offsets_give_the_time_that_really_passed() {
    let file = "2026-03-29T03:30+02:00\n2026-03-29T01:30+01:00\n";
    column("").gives_times(file, &[2.5 * HOUR, 1.5 * HOUR]);
    column("").since("2026-03-29").gives_times(file, &[2.5 * HOUR, 1.5 * HOUR]);
    column("").since("2026-03-29T00:00Z").gives_times(file, &[1.5 * HOUR, 0.5 * HOUR]);
    column("").refuses("2026-03-29T03:30Z\n2026-03-29T04:30\n", "row 2…has no time zone");
    column("at").refuses("at\n2026-03-29 03:30 CST\n", "offset such as +01:00");
}
