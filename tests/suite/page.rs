//! `export -o x.html`, read without a browser.

use serde_json::Value;

use crate::support::Desk;

fn exported(desk: &Desk, arguments: &str) -> (String, Value) {
    let output = desk.run(&format!("export {arguments} -o x.html"));
    assert_eq!(output.status, 0, "{}", output.err);
    let page = desk.read("x.html");
    let data = page.split_once(r#"type="application/json">"#).unwrap().1.split_once("</script>").unwrap().0;
    let run = serde_json::from_str(data).unwrap();
    (page, run)
}

fn screen(run: &Value, frame: &Value) -> String {
    let row = |index: &Value| {
        let pieces = run["rows"][index.as_u64().unwrap() as usize].as_array().unwrap();
        pieces.iter().map(|piece| piece[1].as_str().unwrap()).collect::<String>() + "\n"
    };
    frame["rows"].as_array().unwrap().iter().map(row).collect()
}

#[test]
fn a_run_has_a_frame_for_every_step() {
    let desk = Desk::new("");
    let (page, run) = exported(&desk, "available");
    let frames = run["frames"].as_array().unwrap();
    assert_eq!(frames.len() as u64, desk.run("solve available --format json").json()["steps"].as_u64().unwrap() + 1);
    for (step, frame) in frames.iter().enumerate() {
        assert!(frame["step"] == step && screen(&run, frame).contains(&format!("step {step} ")));
    }
    assert!(!page.contains("http:") && !page.contains("https:") && !page.contains("src="));
    desk.run("export available --step 3 -o y.html").fails_with(2, "every frame");
}

#[test]
fn every_lesson_has_all_its_scenes_in_under_a_megabyte() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/programs/lessons")).unwrap() {
        let path = entry.unwrap().path();
        let (page, run) = exported(&Desk::new(""), &format!("'{}'", path.display()));
        let mut scenes: Vec<_> =
            run["frames"].as_array().unwrap().iter().map(|frame| frame["scene"].as_u64().unwrap()).collect();
        scenes.dedup();
        let says = std::fs::read_to_string(&path).unwrap().matches("- say:").count();
        assert_eq!(scenes, Vec::from_iter(0..says as u64));
        assert!(run["scenes"].as_array().unwrap().len() == says && page.len() < 1_000_000, "{path:?}: {}", page.len());
    }
}

#[test]
fn users_text_stays_text() {
    let text = "</script><img onerror=x()> <!-- §RUN§ & 漢";
    let trace = format!("version: 1\ntitle: '{text}'\nsource: |\n  skip // {text}\nscript:\n  - say: '{text}'\n");
    let (page, run) = exported(&Desk::new(trace), "p --size 160x40");
    assert!(!page.contains("<img") && !page.contains("<!--") && page.matches("</script>").count() == 2);
    assert!(run["scenes"][0] == text && screen(&run, &run["frames"][0]).contains(text));
    assert!(page.contains("<title>&lt;/script&gt;&lt;img onerror=x()&gt; &lt;!-- §RUN§ &amp; 漢</title>"));
}
