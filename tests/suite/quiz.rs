//! What a question shows, and what a slide leaves out.

use crate::support::{Desk, open};

#[cfg(unix)]
#[test]
fn a_clicker_reveals_the_answer_and_scores_nothing() {
    let script = "- say: One\n- say: Two\n- ask\n- step\n- say: Three\n- ask\n- step\n";
    let desk = Desk::new("x := 1; y := 2; skip").with("t", format!("version: 1\nprogram: p\nscript:\n{script}"));
    let mut terminal = crate::pty::Terminal::start(&desk, &["replay", "t"], &[]);
    terminal.press("", "scene 1 of 3");
    terminal.press("\x1b[6~", "y yes  x no");
    terminal.press("\x1b[5~", "scene 1 of 3");
    terminal.press("n", "y yes  x no");
    terminal.press("\x1b[6~", "step 1 ");
    let screen = terminal.screen().contents();
    assert!(screen.contains("Does A[2] change? yes.") && !screen.contains("score"), "{screen}");
    terminal.press("n", "y yes  x no");
    terminal.press("x", "You said no; the answer is yes.");
    terminal.press("", "score 0/1");
}

#[test]
fn a_slide_has_its_size_and_no_keys() {
    let desk = Desk::new("");
    let words = |command: &str| {
        let picture = desk.run(command).out;
        picture
            .split('<')
            .filter_map(|tag| Some(tag.split_once('>')?.1))
            .collect::<String>()
            .replace(char::is_whitespace, "")
    };
    for (step, hint) in [("0", "Space plays"), ("end", "shows what this proves")] {
        let mut session = open(&std::fs::read_to_string("programs/available.while").unwrap(), "analysis=ae");
        session.run(&format!("goto {step}")).unwrap();
        assert!(session.screen(100, 30).contains(hint));
        let slide = words(&format!("export available --step {step} --size 100x30"));
        assert!(
            slide.contains("Source") && !slide.contains(&hint.replace(' ', "")) && !slide.contains("quit"),
            "{slide}"
        );
    }
    // 19 pixels a row, and a margin of 8.
    assert!(desk.run("export available --size 100x30").out.contains("height=\"586\""));
    assert!(desk.run("export available --format cast").out.contains("quit"));
}
