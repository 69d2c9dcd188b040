//! Decimal marks, symbols and cells that are no numbers.

use super::column;

#[test]
fn other_cells_settle_the_decimal_mark() {
    column("n").gives("n\n1,250\n2.5\n", &[1250.0, 2.5]);
    column("n").gives("n\n1,250\n2,5\n", &[1.25, 2.5]);
    column("n").gives("n\n1.250\n0.125\n", &[1.25, 0.125]);
    column("n").gives("n\n1.250\n1.000.000\n", &[1250.0, 1e6]);
    column("n").gives("n,x\n\"1,250\",0.5\n", &[1250.0]);
    column("n").gives("n\tx\n1.250\t0,5\n", &[1250.0]);
    column("n").gives("n;x\n1.250;0,5\n", &[1250.0]);
}

#[test]
fn a_delimiter_vouches_only_for_its_own_decimal_mark() {
    column("n").gives("day,n\na,1.250\n", &[1.25]);
    column("n").gives("day;n\na;1,250\n", &[1.25]);
    let files = [
        "day,n\na,\"1,250\"\n",
        "day;n\na;1.250\n",
        "day\tn\na\t1,250\n",
        "n\n1.250\n",
        "from;n\n8.30;1.250\n",
        "x,n\n\"0,5\",1.250\n",
    ];
    for file in files {
        column("n").refuses(file, "row 2…could be 1…`format: \"1,234.5\"`…`format: \"1.234,5\"`");
    }
}

#[test]
fn a_format_settles_the_decimal_mark() {
    column("n").format("1,234.5").gives("n\n1,250\n7\n", &[1250.0, 7.0]);
    column("n").format("1.234,5").gives("n\n1,250\n7\n", &[1.25, 7.0]);
    column("n").format("1.234,5").gives("day,n\na,1.250\n", &[1250.0]);
    column("n").format("1.234,5").refuses("n\n2.5\n", "does not fit `format: \"1.234,5\"`");
    column("n").format("dd-mm-yyyy").refuses("n\n1\n", "not a format…write `format: \"d/m/y\"`");
    column("n").format("german").refuses("n\n1\n", "the formats are \"h:m\"");
}

#[test]
fn a_column_is_written_in_one_way() {
    column("n").refuses("n\n2.5\n7\n3,5\n", "row 4…different decimal mark from \"2.5\" in row 2");
    column("n").gives("n\n0\n50%\n7.5 %\n", &[0.0, 0.5, 0.075]);
    column("n").refuses("n\n50%\n20\n", "row 3…not in the same unit as \"50%\"");
    column("n").gives("n\n$5\n−$2.50\n", &[5.0, -2.5]);
    column("n").refuses("n\n$5\n€5\n", "not in the same unit");
    column("n").refuses("n\n8:30\n9\n", "\"9\" is a number, unlike \"8:30\" in row 2");
}

#[test]
fn reads_full_width_digits() {
    column("").gives("２．５\n－１４\n", &[2.5, -14.0]);
}

#[test]
fn names_the_cause_for_a_cell_that_is_no_number() {
    let cases = [
        ("#N/A", "spreadsheet's error"),
        ("########", "spreadsheet's error"),
        ("NaN", "missing value"),
        ("-", "missing value"),
        ("inf", "not a finite number"),
        ("1e999", "not a finite number"),
        ("(30)", "negative"),
        ("30-", "negative"),
        ("5 min", "has a unit"),
        ("4 5", "more than one number"),
        ("8:75", "not a time"),
        ("2026-02-30", "not a date"),
    ];
    for (cell, cause) in cases {
        column("n").refuses(&format!("n\n1\n{cell}\n"), &format!("row 3…\"{cell}\"…{cause}"));
    }
}
