//! Whose answer a file is.

use crate::support::Desk;

const ROSTER: &str = "name,id,login\nAda Lovelace,101.0,alove\nCleo May,102,cmay\nBen Ott,4711234,bott\n";

pub fn class() -> Desk {
    let desk = Desk::new("").with("roster.csv", ROSTER);
    assert_eq!(desk.run("generate -a lv --students roster.csv -o class").status, 0);
    desk
}

#[test]
fn the_course_system_names_the_owner_and_a_course_number_names_nobody() {
    let cases = [
        ("Cleo May_73_assignsubmission_file/ada-lovelace.csv", Some("Cleo May")),
        ("Cleo May_101_assignsubmission_file_ada-lovelace.csv", Some("Cleo May")),
        ("Cleo May_73_assignsubmission_file/Ada Lovelace_1_assignsubmission_file/a.csv", Some("Cleo May")),
        ("Dan Gone_101_assignsubmission_file/ada-lovelace.csv", None),
        ("maycleo_LATE_9_5550123_ada-lovelace.csv", Some("Cleo May")),
        ("maycleopatra_102_5550123_Ada Lovelace_1_assignsubmission_file.csv", Some("Cleo May")),
        ("HW3_cmay_attempt_2026-10-01-12-00-00_ada-lovelace.csv", Some("Cleo May")),
        ("101-67890 - Cleo May - Oct 1, 2026 1200 PM - ada-lovelace.csv", Some("Cleo May")),
        ("May, Cleo(cmay)/Submission attachment(s)/ada-lovelace.csv", Some("Cleo May")),
        ("cs101-hw3.csv", None),
        ("CS 101 hw3.csv", None),
        ("cleo-may/cs101-hw3.csv", Some("Cleo May")),
        ("cleo-may/101.csv", Some("Cleo May")),
        ("hw3_101.csv", Some("Ada Lovelace")),
        ("101/hw3.csv", Some("Ada Lovelace")),
        ("matr4711234.csv", Some("Ben Ott")),
        ("hw_3_2026_ada-lovelace.csv", Some("Ada Lovelace")),
    ];
    let mut desk = class();
    for (index, (path, owner)) in cases.into_iter().enumerate() {
        desk = desk.with(&format!("in{index}/{path}"), "label,entry,exit\n");
        let marks = desk.run(&format!("check class in{index} --format json")).json();
        assert_eq!(marks["answers"][0]["student"].as_str(), owner, "{path}");
    }
}

#[test]
fn a_name_in_the_paper_does_not_outrank_the_course_system() {
    let paper = "student,label,entry,exit\nAda Lovelace,1,{},{}\n";
    let desk = class().with("in/Cleo May_73_assignsubmission_file/a.csv", paper);
    assert_eq!(desk.run("check class in --format json").json()["answers"][0]["student"], "Cleo May");
}
