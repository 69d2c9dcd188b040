//! Delimiters, titles, headers and the shapes of rows.

use super::{Choice, Request, column};

const RATES: [f64; 3] = [3.5, 12.0, 1400.25];

#[test]
fn every_saved_form_gives_the_same_list_however_the_column_is_chosen() {
    let files: [&[u8]; 17] = [
        b"shift,rate\nearly,3.5\nlate,12\npeak,1400.25",
        b"shift, Rate \rearly,3.5\rlate,12\rpeak,1400.25\r",
        b"\xEF\xBB\xBFshift,rate\r\nearly,3.5\r\nlate,12\r\npeak,\"1,400.25\"\r\n,\r\n",
        b"\xE9quipe;rate\nt\xF4t;3,5\ntard;12\npic;1.400,25\n",
        b"shift\trate\nearly\t3,5\nlate\t12\npeak\t1\xC2\xA0400,25\n",
        b"shift|rate\nearly|3.5\nlate|12\npeak|1400.25\n",
        b"sep=;\nshift;rate\nearly;3.5\nlate;12\npeak;1400.25\n",
        b"Demand,\n,\nshift,RATE\nearly, 3.5\n\n  \nlate, 12\npeak, 1400.25\n",
        b"Rate\nshift,rate\nearly,3.5\nlate,12\npeak,1400.25\n",
        b"Demand, by shift\nshift,rate\nearly,3.5\nlate,12\npeak,1400.25\n",
        b"Demand, March 2, 2026\n\nshift,rate\nearly,3.5\nlate,12\npeak,1400.25\n",
        b"Demand, north, 2026\nshift;rate\nearly;3,5\nlate;12\npeak;1400,25\n",
        b"Report,Demand\nExported,2026-03-02\n\nshift,rate\nearly,3.5\nlate,12\npeak,1400.25\n",
        b"shift, rate\n\"early, dark\", 3.5\nlate, 12\npeak, \"1,400.25\"\n",
        b"shift,\trate\nearly,\t3.5\nlate,\t12\npeak,\t1400.25\n",
        b"shift,rate,\na;b,3.5,\n\"c\nd\",12,\n5\" pipe,1400.25,\nSource: survey\n",
        b"shift,rate,note\nearly,3.5\nlate,12,n/a\npeak,1400.25\n",
    ];
    for file in files {
        for choice in ["rate", "2", ""] {
            column(choice).gives(file, &RATES);
        }
    }
}

#[test]
fn reads_a_single_column() {
    let files = [
        "3.5\n12\n1400.25\n",
        "3,5\n12\n1400,25\n",
        "rate\n3,5\n12\n1.400,25\n",
        "rate\n\"3,5\"\n\"12\"\n\"1400,25\"\n",
        "3.5\n12\n1,400.25\n",
        "Demand, by shift\nrate\n3,5\n12\n1400,25\n",
        "Demand\n\nrate\n3.5\n\n12\n1400.25\n",
        "Calls in 2026\n3.5\n12\n1400.25\n",
    ];
    for file in files {
        column("").gives(file, &RATES);
        column("1").gives(file, &RATES);
    }
    column("rate").gives("rate\n3,5\n4,5\n", &[3.5, 4.5]);
    column("rate, hourly").gives("Rate, hourly\n3,5\n4,5\n", &[3.5, 4.5]);
    column("")
        .gives(format!("{}2,5\n", "1\n".repeat(1500)), &[vec![1.0; 1500], vec![2.5]].concat());
}

#[test]
fn a_comma_in_every_row_needs_evidence() {
    let file = "3,5\n4,7\n";
    column("").refuses(file, "row 1…\"3,5\" could be one number or separate columns…1234.5");
    column("1").refuses(file, "could be one number or separate columns");
    column("2").gives(file, &[5.0, 7.0]);
    column("").format("1.234,5").gives(file, &[3.5, 4.7]);
    column("1").format("1234.5").gives(file, &[3.0, 4.0]);
    column("1").gives("hour,rate\n3,5\n4,7\n", &[3.0, 4.0]);
    column("1").gives("3,5\n4,7.5\n", &[3.0, 4.0]);
    column("1").gives("3,5\n4,\n", &[3.0, 4.0]);
    column("1").gives("3,5;1\n4,7;2\n", &[3.5, 4.7]);
    column("").refuses("1 250\n2 300\n", "could be one number or separate columns");
    column("").format("1.234,5").gives("1 250\n2 300\n", &[1250.0, 2300.0]);
}

#[test]
fn an_error_names_file_row_column_cell_and_cause() {
    assert_eq!(
        column("rate").read("Title\n\nshift,Rate\n\"a\nb\",1\n\nc,lots\n").unwrap_err(),
        "f.csv, row 6, column 2 (\"Rate\"): \"lots\" is not a number or a time; \
         correct the cell, or delete its row"
    );
    column("rate").refuses("sep=;\nrate\n1\n\u{1B}[2J\n", "row 3…\"\\u{1b}[2J\"");
    column("").refuses("PK\x03\x04", "f.csv: the file is a workbook");
}

#[test]
fn helps_to_choose_the_column() {
    let file = "hour,Arrival\u{A0}rate,note\n1,2,x\n";
    column(" arrival RATE").gives(file, &[2.0]);
    column("huor").refuses(file, "f.csv has no column \"huor\"…did you mean `column: \"hour\"`?");
    column("rate").refuses(file, "did you mean `column: \"Arrival");
    column("staff").refuses(file, "its headers are \"hour\", ");
    column("").refuses(file, "2 columns of numbers…`column: \"hour\"`");
    column("4").refuses(file, "no column 4…from 1 to 3");
    column("0").refuses(file, "no column 0");
    column("note").refuses(file, "row 2…\"x\" is not a number");
    column("rate").refuses("1,2\n3,x\n", "it has no header");
    column("a").refuses("a,b,A\n1,2,3\n", "columns 1 and 3 are both headed");
    column("").refuses("id,wait\n1,5 min\n2,6 min\n", "2 columns");
    let named = |name: &str| Request { column: Some(Choice::Header(name.into())), ..column("") };
    named("2026").gives("hour,2025,2026\n1,2,3\n", &[3.0]);
    named("2").refuses("rate\n1\n2\n3\n", "takes no quotes");
}

#[test]
fn says_when_there_is_nothing_to_read() {
    column("").refuses("\n,,\n", "f.csv is empty");
    column("").refuses("shift,rate\n", "holds no numbers or times");
    column("rate").refuses("shift,rate\n", "column 2 (\"rate\") holds no values");
    column("rate").refuses("shift,rate\na,\nb,\n", "holds no values");
}

#[test]
fn a_bad_first_cell_is_not_taken_for_a_header() {
    for cell in ["#N/A", "n/a", "NaN", "1O", "l4", "about 3", "5 min", "25:61", "2026-02-30"] {
        column("").refuses(&format!("{cell}\n2\n3\n"), &format!("row 1…{cell}"));
        column("2").refuses(&format!("a,{cell}\nb,2\nc,3\n"), &format!("row 1…{cell}"));
    }
    column("").refuses("rate\nlots\n2\n", "row 2…\"lots\"…if this row is the header");
    column("2").refuses("shift,rate\na,lots\nb,2\n", "row 2…\"lots\"");
    column("2").refuses("shift,rate\n\na,lots\nb,2\n", "row 3…\"lots\"");
    column("2").refuses("shift,rate\na,\nb,2\n", "row 2…empty");
    column("2").refuses("a, 1\nb, 2\nLater, on\nc, 3\n", "row 3…\"on\"");
    column("2").refuses("1,lots\n2,3\n", "row 1…\"lots\"");
    column("2").refuses("hour,2025\n1,5\n2,6\n", "could be a header or a value…`column: \"2025\"`");
    column("2").gives("hour,Week 1\n1,5\n2,6\n", &[5.0, 6.0]);
    column("rate").refuses("shift,rate\n,per hour\na,1\n", "row 2…\"per hour\"");
}

#[test]
fn a_column_may_end_early_but_has_no_gaps() {
    column("b").gives("a,b\n1,2\n3,4\n5,\n6\n", &[2.0, 4.0]);
    column("b").refuses("a,b\n1,2\n3,\n5,6\n", "row 3, column 2…empty…goes on in row 4");
}

#[test]
fn refuses_totals_and_repeated_headers() {
    column("n").refuses("day,n\na,1\nb,2\nTotal:,3\n", "row 4…row of totals");
    column("n").refuses("day,n\nSumme,3\na,1\nb,2\n", "row 2…row of totals");
    column("n").refuses("day,n\na,1\nb,2\nAll days,3\n", "row 4…total or mean");
    column("n").refuses("day,n\na,1\nb,2\nAverage,1.5\n", "row 4…total or mean");
    column("n").refuses("day,n\na,1\nb,2\n,3\n", "row 4…total or mean");
    column("n").gives("day,n\na,1\nb,2\nc,3\n", &[1.0, 2.0, 3.0]);
    column("n").gives("op,n\nhip,1\nwrist,2\ntotal knee,5\n", &[1.0, 2.0, 5.0]);
    column("n").refuses("day,n\na,1\nday,n\nb,2\n", "row 3…repeats the header");
}

#[test]
fn refuses_rows_whose_cells_may_have_moved() {
    column("n").refuses("day,n\na,1\nb,1,250\n", "row 3…3 cells where the header has 2");
    column("n").refuses("day,n\na,1,5\nb,2,5\n", "row 2…3 cells");
    column("n").refuses("day,n,note\na,1,\nb,1,250,\nc,2,\n", "row 3…4 cells");
    column("2").refuses("a,1\nb,1,250\nc,3\n", "row 2…3 cells where others have 2");
    column("b").refuses("a,b,c\n1,2,3\n4,6\n7,8,9\n", "row 3…a cell may be missing");
    column("a").gives("a,b,c\n1,2,3\n4,5\n7\n", &[1.0, 4.0, 7.0]);
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    column("n").refuses("n,note\n1,\"open\n2,x\n", "row 2, column 2…not closed");
    column("n").refuses("n,note\n1,\"open\n2,x\n3,\"y\"\n", "row 2, column 2…not closed");
    column("n").refuses("n,note\n1,x\n2,\"\n3,\"\n", "row 3, column 2…not closed");
    column("n").gives("n,note\n1,\"say \"\"hi\"\",\n2,x\"\n3,\"\"\n", &[1.0, 3.0]);
}
