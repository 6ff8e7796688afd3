//! Answers in `.xlsx` and `.ods`.

use std::io::{Cursor, Write};

use crate::support::{Desk, holds};

const RIGHT: &[&[&str]] = &[&["Homework 3"], &["label", "entry", "exit"], &["1", "∅", "{a+b}"]];
const WEAK: &[&[&str]] = &[&["Homework 3"], &["label", "entry", "exit"], &["1", "∅", "∅"]];

fn archive(parts: &[(String, String)]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        writer.start_file(name.as_str(), zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The table starts in column B.
fn xlsx_rows(rows: &[&[&str]]) -> String {
    let mut xml = String::new();
    for (row, cells) in (1..).zip(rows) {
        xml += &format!(r#"<row r="{row}">"#);
        for (column, text) in ('B'..).zip(*cells) {
            xml += &match text.parse::<f64>() {
                Ok(_) => format!(r#"<c r="{column}{row}"><v>{text}</v></c>"#),
                Err(_) => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
            };
        }
        xml += "</row>";
    }
    xml
}

fn xlsx(tabs: &[(&str, String)], strings: &str) -> Vec<u8> {
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut parts, mut sheets, mut links) = (Vec::new(), String::new(), String::new());
    for (id, (name, rows)) in (1..).zip(tabs) {
        sheets += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        links += &format!(r#"<Relationship Id="r{id}" Type="{kind}/worksheet" Target="worksheets/sheet{id}.xml"/>"#);
        parts.push((
            format!("xl/worksheets/sheet{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root = format!(r#"<Relationship Id="r1" Type="{kind}/officeDocument" Target="xl/workbook.xml"/>"#);
    parts.push(("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")));
    parts.push((
        "xl/workbook.xml".into(),
        format!(r#"<workbook xmlns:r="{kind}"><sheets>{sheets}</sheets></workbook>"#),
    ));
    parts.push(("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")));
    parts.push(("xl/sharedStrings.xml".into(), format!("<sst {strings}></sst>")));
    archive(&parts)
}

fn ods(rows: &[&[&str]], repeats: &str, end: &str) -> Vec<u8> {
    let cell = |text: &&str| {
        format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#)
    };
    let row = |cells: &&[&str]| {
        format!("<table:table-row {repeats}>{}</table:table-row>", cells.iter().map(cell).collect::<String>())
    };
    // A spreadsheet writes the empty rest of the sheet too.
    let rest = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
    let rows: String = rows.iter().map(row).collect();
    archive(&[
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("META-INF/manifest.xml".into(), "<manifest:manifest></manifest:manifest>".into()),
        ("content.xml".into(), format!(r#"<office:spreadsheet><table:table table:name="A">{rows}{rest}{end}"#)),
    ])
}

const END: &str = "</table:table></office:spreadsheet>";

#[test]
fn workbooks_are_read_whatever_their_name() {
    let desk = Desk::new("x := a + b")
        .with("in/a.xlsx", xlsx(&[("Notes", xlsx_rows(&[&["see the next tab"]])), ("Answer", xlsx_rows(RIGHT))], ""))
        .with("in/b.csv", ods(RIGHT, "", END))
        .with("in/c.xlsx", xlsx(&[("Ada", xlsx_rows(RIGHT)), ("Bob", xlsx_rows(WEAK))], ""));
    holds(
        &desk.run("check p in -a ae --format json").json(),
        "answers/# 4 | answers/0/verdict correct | answers/1/verdict correct
         answers/2/student Ada | answers/2/verdict correct | answers/3/student Bob | answers/3/verdict imprecise",
    );
}

#[test]
fn a_broken_or_oversized_workbook_is_refused_and_the_others_are_marked() {
    let right = xlsx(&[("A", xlsx_rows(RIGHT))], "");
    let far: String = (1..100).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#)).collect();
    let mut stated = archive(&[("xl/workbook.xml".into(), "<workbook/>".into())]);
    let directory = stated.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    stated[directory + 24..directory + 28].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    let cases = [
        (right[..right.len() / 2].to_vec(), "damaged"),
        (ods(RIGHT, "", ""), "cut short"),
        (ods(RIGHT, r#"table:number-rows-repeated="900000""#, END), "1,000,000 cells"),
        (ods(&[&[r#"<text:s text:c="4000000000"/>"#]], "", END), "larger than the limit"),
        (xlsx(&[("A", far)], ""), "1,000,000 cells"),
        (xlsx(&[("A", xlsx_rows(RIGHT))], r#"uniqueCount="99999999999999""#), "larger than the limit"),
        (stated, "MiB unpacked"),
        (archive(&[("word/document.xml".into(), "<w/>".into())]), "not a workbook"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec(), "password"),
    ];
    let mut desk = Desk::new("x := a + b").with("in/z.xlsx", &right);
    for (index, (bytes, _)) in cases.iter().enumerate() {
        desk = desk.with(&format!("in/{index}.xlsx"), bytes);
    }
    let marks = desk.run("check p in -a ae --format json").json();
    for (answer, (_, message)) in marks["answers"].as_array().unwrap().iter().zip(&cases) {
        assert!(
            answer["verdict"] == "unreadable" && answer["messages"].to_string().contains(message),
            "{message}: {answer}"
        );
    }
    holds(&marks, "verdicts/correct 1");
}

#[test]
fn no_tab_of_a_class_is_passed_over() {
    let titled = |name| xlsx_rows(&[&[name], RIGHT[1], RIGHT[2]]);
    let others = [("Ben", xlsx_rows(&[&["see my email"]])), ("Cleo", String::new()), ("Sheet5", String::new())];
    let tabs = [&[("Ada", titled("by Ada")), ("Dan", titled("by Dan"))], &others[..]].concat();
    holds(
        &Desk::new("x := a + b").with("a", xlsx(&tabs, "")).run("check p a -a ae --format json").json(),
        "answers/# 4 | verdicts/correct 2 | answers/2/verdict unreadable | answers/3/student Cleo | answers/3/verdict incomplete",
    );
}

/// The workbook with one part added or rewritten.
fn edited(book: &[u8], name: &str, edit: impl Fn(&str) -> Vec<u8>) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let text = old.by_name(name).map(|part| std::io::read_to_string(part).unwrap()).unwrap_or_default();
    for index in 0..old.len() {
        let part = old.by_index(index).unwrap();
        if part.name_raw() != name.as_bytes() {
            writer.raw_copy_file(part).unwrap();
        }
    }
    writer.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    writer.write_all(&edit(&text)).unwrap();
    writer.finish().unwrap().into_inner()
}

fn verdicts(desk: &Desk, arguments: &str) -> Vec<String> {
    let marks = desk.run(&format!("check {arguments} --format json")).json();
    marks["answers"].as_array().unwrap().iter().map(|answer| answer["verdict"].as_str().unwrap().to_string()).collect()
}

#[test]
fn a_draft_or_a_hidden_tab_makes_no_class() {
    let blank: &[&[&str]] = &[RIGHT[0], RIGHT[1], &["1"]];
    let book = |tabs: [(&str, &[&[&str]]); 2]| xlsx(&tabs.map(|(name, rows)| (name, xlsx_rows(rows))), "");
    let hide = |xml: &str| xml.replace(r#"name="Ada""#, r#"name="Ada" state="hidden""#).into_bytes();
    let desk = Desk::new("x := a + b")
        .with("in/a", book([("Draft", WEAK), ("Sheet1", RIGHT)]))
        .with("in/b", book([("Ada", RIGHT), ("Ada (2)", WEAK)]))
        .with("in/c", book([("Sheet1", blank), ("Sheet2", RIGHT)]))
        .with("in/d", edited(&book([("Ada", WEAK), ("Bob", RIGHT)]), "xl/workbook.xml", hide));
    assert_eq!(verdicts(&desk, "p in -a ae"), ["correct"; 4]);
}

#[test]
fn only_tabs_that_name_other_students_make_a_class() {
    let desk = crate::owners::class();
    let tab = |student: &str| {
        let rows = crate::support::csv_rows(&desk.read(&format!("class/solutions/{student}.csv")));
        let rows: Vec<Vec<&str>> = rows.iter().map(|row| row.iter().map(String::as_str).collect()).collect();
        xlsx_rows(&rows.iter().map(Vec::as_slice).collect::<Vec<_>>())
    };
    let own = xlsx(&[("Liveness", tab("cleo-may")), ("Second go", tab("ben-ott"))], "");
    let all = xlsx(&[("Ada Lovelace", tab("ada-lovelace")), ("Ben Ott", tab("ben-ott"))], "");
    let desk = desk.with("in/cleo-may.xlsx", own).with("in/all.xlsx", all);
    assert_eq!(verdicts(&desk, "class in"), ["correct"; 3]);
}

#[test]
fn any_part_may_be_in_utf16() {
    let utf16 = |xml: &str| {
        let body = if xml.is_empty() { "<DataMashup>AAAA</DataMashup>" } else { xml };
        let text = format!("\u{feff}<?xml version=\"1.0\" encoding=\"utf-16\"?>{body}");
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    let book = xlsx(&[("A", xlsx_rows(RIGHT))], "");
    let desk = Desk::new("x := a + b")
        .with("in/a", edited(&book, "customXml/item1.xml", utf16))
        .with("in/b", edited(&book, "xl/worksheets/sheet1.xml", utf16));
    assert_eq!(verdicts(&desk, "p in -a ae"), ["correct"; 2]);
}

#[test]
fn a_merged_cell_stands_in_each_of_its_places() {
    let rows: &[&[&str]] =
        &[RIGHT[0], RIGHT[1], &["1", "∅", "{a+b}"], &["2", "{a+b}"], &["3", "{a+b}", "{a+b}"], &["4"]];
    let ranges = ["B1:D1", "C4:D4", "C5:C6", "D5:D6"].map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).concat();
    let merge =
        |xml: &str| xml.replace("</worksheet>", &format!("<mergeCells>{ranges}</mergeCells></worksheet>")).into();
    let span = |xml: &str| {
        let cell = r#"<table:table-cell office:value-type="string"><text:p>MERGED"#;
        let spans = r#"table:number-rows-spanned="3" table:number-columns-spanned="2""#;
        xml.replace(cell, &format!(r#"<table:table-cell {spans} office:value-type="string"><text:p>{{a+b}}"#)).into()
    };
    let spanned = ods(&[RIGHT[1], RIGHT[2], &["2", "MERGED"], &["3"], &["4"]], "", END);
    let desk = Desk::new("x := a + b; skip; skip; skip")
        .with("in/a", edited(&xlsx(&[("A", xlsx_rows(rows))], ""), "xl/worksheets/sheet1.xml", merge))
        .with("in/b", edited(&spanned, "content.xml", span));
    assert_eq!(verdicts(&desk, "p in -a ae"), ["correct"; 2]);
}
