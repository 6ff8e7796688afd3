//! Prints a made-up program as a textbook, an exam or a compiler course would.

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
pub enum Style {
    While,
    Goto,
    Blocks,
}

pub struct Test {
    pub left: String,
    pub operator: &'static str,
    pub right: String,
}

impl Test {
    /// The condition that holds when the test has this outcome.
    fn text(&self, outcome: bool) -> String {
        let opposites = [("<", ">="), (">", "<="), ("<=", ">"), ("=", "!="), ("!=", "=")];
        let operator = match opposites.iter().find(|(operator, _)| *operator == self.operator) {
            Some(&(_, opposite)) if !outcome => opposite,
            _ => self.operator,
        };
        format!("{} {operator} {}", self.left, self.right)
    }
}

pub enum Statement {
    Plain(String),
    If(Test, String, Option<String>),
    While(Test, Vec<Self>),
}

pub fn print(program: &[Statement], style: Style, is_rotated: bool) -> String {
    if style == Style::While {
        return structured(program, "", &mut 0) + "\n";
    }
    let mut code = Code { lines: Vec::new(), style, is_rotated };
    code.add(program);
    if style == Style::Goto { code.numbered() } else { code.in_blocks() }
}

fn structured(statements: &[Statement], indent: &str, last: &mut usize) -> String {
    let mut lines = Vec::new();
    for statement in statements {
        let mut labelled = |text: &str| {
            *last += 1;
            format!("[{text}]^{last}")
        };
        lines.push(match statement {
            Statement::Plain(text) => format!("{indent}{}", labelled(text)),
            Statement::If(test, then, otherwise) => {
                let mut text = format!("{indent}if {} then\n{indent}  {}", labelled(&test.text(true)), labelled(then));
                if let Some(otherwise) = otherwise {
                    text += &format!("\n{indent}else\n{indent}  {}", labelled(otherwise));
                }
                format!("{text}\n{indent}fi")
            }
            Statement::While(test, body) => {
                let test = labelled(&test.text(true));
                format!("{indent}while {test} do\n{}\n{indent}od", structured(body, &format!("{indent}  "), last))
            }
        });
    }
    lines.join(";\n")
}

struct Line {
    /// For a jump, what stands before `goto`.
    text: String,
    /// The index of the line that it may jump to.
    target: Option<usize>,
}

struct Code {
    lines: Vec<Line>,
    style: Style,
    is_rotated: bool,
}

impl Code {
    fn push(&mut self, text: String, target: Option<usize>) -> usize {
        self.lines.push(Line { text, target });
        self.lines.len() - 1
    }

    /// Makes the line at `jump` lead to the one that comes next.
    fn land(&mut self, jump: usize) {
        self.lines[jump].target = Some(self.lines.len());
    }

    fn add(&mut self, statements: &[Statement]) {
        for statement in statements {
            match statement {
                Statement::Plain(text) => {
                    self.push(text.clone(), None);
                }
                Statement::If(test, then, otherwise) => {
                    let mut jump = self.push(format!("if {} ", test.text(false)), None);
                    self.push(then.clone(), None);
                    if let Some(otherwise) = otherwise {
                        let past = self.push(String::new(), None);
                        self.land(jump);
                        jump = past;
                        self.push(otherwise.clone(), None);
                    }
                    self.land(jump);
                }
                Statement::While(test, body) if self.style == Style::Goto || self.is_rotated => {
                    let entry = if self.is_rotated { Some(self.push(String::new(), None)) } else { None };
                    let top = self.lines.len();
                    self.add(body);
                    if let Some(entry) = entry {
                        self.land(entry);
                    }
                    self.push(format!("if {} ", test.text(true)), Some(top));
                }
                Statement::While(test, body) => {
                    let top = self.push(format!("if {} ", test.text(false)), None);
                    self.add(body);
                    self.push(String::new(), Some(top));
                    self.land(top);
                }
            }
        }
    }

    fn numbered(&self) -> String {
        let digits = self.lines.len().to_string().len();
        let line = |(index, Line { text, target }): (usize, &Line)| {
            let jump = target.map_or(String::new(), |target| format!("goto {}", target + 1));
            format!("{:digits$}: {text}{jump}\n", index + 1)
        };
        self.lines.iter().enumerate().map(line).collect()
    }

    fn in_blocks(&self) -> String {
        let leads = |index: usize| {
            index == 0
                || self.lines[index - 1].target.is_some()
                || self.lines.iter().any(|line| line.target == Some(index))
        };
        let leaders: Vec<usize> = (0..self.lines.len()).filter(|&index| leads(index)).collect();
        let name = |index: usize| format!("B{}", leaders.partition_point(|&leader| leader <= index));
        let room = name(self.lines.len()).len() + 2;
        let line = |(index, Line { text, target }): (usize, &Line)| {
            let place = if leaders.contains(&index) { name(index) + ":" } else { String::new() };
            let jump = target.map_or(String::new(), |target| format!("goto {}", name(target)));
            format!("{place:room$}{text}{jump}\n")
        };
        self.lines.iter().enumerate().map(line).collect()
    }
}
