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
