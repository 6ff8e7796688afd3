//! Items → indented lines, with the brackets of a sheet or of C.

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::items::{Item, Jump, Test};
use super::page::Page;
use super::places::Places;
use super::route::{Purpose, Route};
use crate::base::text::join;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId};
use crate::flow::body::{Op, StmtId, Target};
use crate::flow::source::Numbering;
use crate::syntax::ast::Span;

/// What a language calls things.
pub trait Words {
    /// A statement without its jumps.
    fn action(&self, id: StmtId) -> String;
    /// An expression of this statement.
    fn expr(&self, expr: &Expr, id: StmtId) -> String;
    fn assignment(&self, target: VarId, value: &str) -> String;
    /// The statement that leaves the procedure.
    fn leave(&self, scope: ProcId) -> String;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brackets {
    /// `while b do ( … )`
    Round,
    /// `while b do … od`
    Closers,
    /// `while (b) { … }`
    Braces,
}

#[derive(Clone, Copy)]
pub struct Look {
    pub purpose: Purpose,
    pub brackets: Brackets,
    pub numbering: Numbering,
    pub is_c: bool,
    /// Whether a statement ends in `;`.
    pub has_semicolons: bool,
}

pub struct Writer<'a> {
    pub page: Page,
    pub places: Places,
    pub scope: ProcId,
    pub depth: usize,
    /// Whether the procedure is written as lines with jumps.
    pub is_flat: bool,
    pub route: &'a Route<'a>,
    words: &'a dyn Words,
    look: Look,
    /// Of the column of line numbers.
    width: usize,
    written: FxHashSet<StmtId>,
}

impl<'a> Writer<'a> {
    pub fn new(route: &'a Route<'a>, words: &'a dyn Words, look: Look) -> Self {
        let body = route.body;
        let labels = body.order().flat_map(|id| body[id].op.later_labels().chain([body[id].label]));
        let width =
            if look.numbering == Numbering::Lines { labels.max().unwrap_or(0).to_string().len() + 2 } else { 0 };
        let (page, places, written) = (Page::new(body), Places::default(), FxHashSet::default());
        Self { page, places, scope: MAIN, depth: 0, is_flat: false, route, words, look, width, written }
    }

    /// Starts a line, whose first block has this label.
    fn start(&mut self, label: Option<u32>) {
        let number = label.filter(|_| self.width > 0).map(|label| format!("{label}: ")).unwrap_or_default();
        self.page.put(&format!("{number:>width$}{}", "  ".repeat(self.depth), width = self.width));
    }

    pub fn line(&mut self, text: &str) {
        self.start(None);
        self.page.line(text);
    }

    fn block(&mut self, label: u32, text: &str) -> Span {
        let is_raised = self.look.numbering == Numbering::Raised;
        self.page.put(&if is_raised { format!("[{text}]^{label}") } else { text.to_string() })
    }

    /// A line with one statement in it.
    pub fn statement(&mut self, before: &str, id: StmtId, text: &str, after: &str) {
        let statement = &self.route.body[id];
        self.start(Some(statement.label));
        self.page.put(before);
        let is_labelled = self.look.numbering != Numbering::None && self.look.purpose == Purpose::File;
        let span = match &statement.op {
            Op::Call(call) if is_labelled => {
                self.page.put(&format!("[{text}]^{}_{}", statement.label, call.return_label))
            }
            _ => self.block(statement.label, text),
        };
        self.page.mark(id, span);
        self.page.line(after);
    }

    /// The line of a procedure's entry or exit.
    pub fn gate(&mut self, id: StmtId, before: &str, text: &str, after: &str) {
        let label = self.route.body[id].label;
        self.start(Some(label));
        self.page.put(before);
        let span = self.page.put(text);
        self.page.mark(id, span);
        if self.look.numbering == Numbering::Raised {
            self.page.put(&format!("^{label}"));
        }
        self.page.line(after);
    }

    fn end(&self) -> &'static str {
        if self.look.has_semicolons { ";" } else { "" }
    }

    /// In While a `;` stands only between statements. The screen keeps it, so that a line is the same wherever it stands.
    pub fn close(&mut self) {
        if self.look.brackets != Brackets::Braces
            && self.look.purpose == Purpose::File
            && self.page.text.ends_with(";\n")
        {
            self.page.text.truncate(self.page.text.len() - 2);
            self.page.put("\n");
        }
    }

    fn is_shown(&self, item: &Item) -> bool {
        !matches!(item, Item::Place(id) if !self.places.names.contains_key(id))
    }

    pub fn items(&mut self, items: &[Item]) {
        let items: Vec<&Item> = items.iter().filter(|item| self.is_shown(item)).collect();
        let mut at = 0;
        while let Some(&item) = items.get(at) {
            at += 1;
            match (item, items.get(at)) {
                (&Item::Do(first), Some(Item::While { test, body, step, .. })) if self.starts_for(first, step) => {
                    self.for_loop(Some(first), *test, step, body);
                    at += 1;
                }
                _ => self.item(item),
            }
        }
        let is_open = items.last().is_none_or(|item| item.is_place());
        if is_open && self.look.is_c && !items.is_empty() {
            self.line(";");
        } else if is_open && (self.look.brackets != Brackets::Braces || !items.is_empty()) {
            self.line(&format!("skip{}", self.end()));
        }
    }

    pub fn indented(&mut self, items: &[Item]) {
        self.depth += 1;
        self.items(items);
        self.depth -= 1;
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Place(id) => self.place(*id),
            Item::Do(id) => self.action(*id),
            Item::Jump(jump, id) => {
                let text = match jump {
                    Jump::Break => "break".to_string(),
                    Jump::Continue => "continue".to_string(),
                    Jump::Return => self.words.leave(self.scope),
                    Jump::Goto(targets) => self.goto(targets),
                };
                match id {
                    Some(id) => self.statement("", *id, &text, self.end()),
                    None => self.line(&format!("{text}{}", self.end())),
                }
            }
            Item::Branch { test, to, otherwise } => self.branch(*test, to, otherwise),
            Item::If { test, then, otherwise } => self.if_else("", *test, then, otherwise),
            Item::While { test, body, step, .. } if !step.is_empty() => self.for_loop(None, *test, step, body),
            Item::While { before, test, body, .. } => self.while_loop(before, *test, body),
            Item::Repeat { body, test } => self.repeat_loop(body, *test),
            Item::Choice { head, arms } => self.choice(*head, arms, None),
            Item::Unreachable(items) => {
                self.line("// unreachable:");
                self.indented(items);
            }
        }
    }

    pub fn place(&mut self, id: StmtId) {
        if self.written.insert(id) {
            let depth = self.depth;
            self.depth = depth.saturating_sub(1);
            self.line(&format!("{}:", self.places.names[&id]));
            self.depth = depth;
        }
    }

    pub fn action(&mut self, id: StmtId) {
        let phis = self.route.body[id].op.phis();
        if phis.is_empty() {
            self.statement("", id, &self.words.action(id), self.end());
        }
        for phi in phis {
            let operand = |(from, value): &(StmtId, Expr)| match self.places.ways.get(from) {
                Some(place) => format!("{place}: {}", self.words.expr(value, id)),
                None if self.is_flat && self.look.numbering != Numbering::None => {
                    format!("{}: {}", self.route.body[*from].label, self.words.expr(value, id))
                }
                None => self.words.expr(value, id),
            };
            let text =
                self.words.assignment(phi.target, &format!("φ({})", join(phi.operands.iter().map(operand), ", ")));
            self.start(Some(phi.label));
            let span = self.block(phi.label, &text);
            self.page.mark_phi(phi.label, span);
            self.page.line(self.end());
        }
    }

    fn goto(&self, targets: &[Target]) -> String {
        let name = |target: &Target| match target.statement() {
            Some(id) => self.places.names.get(&id).cloned().unwrap_or_else(|| self.route.body[id].label.to_string()),
            None => "exit".to_string(),
        };
        if self.look.is_c && targets == [Target::End] {
            return self.words.leave(self.scope);
        }
        format!("goto {}", join(targets.iter().map(name), ", "))
    }

    /// The line of a test. The screen shows the block as the analyses see it, with any `not` outside it.
    pub fn test(&mut self, before: &str, (id, outcome): Test, after: &str) {
        let condition = self.route.condition(id);
        if outcome {
            self.statement(before, id, &self.words.expr(condition, id), after);
        } else if self.look.purpose == Purpose::Screen {
            let not = if self.look.brackets == Brackets::Braces { "!(" } else { "not (" };
            self.statement(&format!("{before}{not}"), id, &self.words.expr(condition, id), &format!("){after}"));
        } else {
            self.statement(before, id, &self.words.expr(&condition.negated(), id), after);
        }
    }

    fn chance(&self, (id, outcome): Test) -> Option<[RBig; 2]> {
        let Expr::Coin(chance) = self.route.condition(id) else { return None };
        Some(if outcome { [chance.clone(), RBig::ONE - chance] } else { [RBig::ONE - chance, chance.clone()] })
    }

    fn branch(&mut self, test: Test, to: &[Target], otherwise: &[Target]) {
        let end = self.end();
        if let Some([chance, rest]) = self.chance((test.0, true)) {
            let sides =
                [true, false].map(|side| self.route.next[test.0].exits().filter(move |exit| exit.0 == Some(side)));
            let [holds, fails] = sides.map(|exits| self.goto(&exits.map(|(_, to)| to).collect::<Vec<_>>()));
            return self.statement(
                "choose ",
                test.0,
                &chance.to_string(),
                &format!(": {holds} or {rest}: {fails} ro{end}"),
            );
        }
        let mut after = format!("{} {}", if self.look.is_c { ")" } else { "" }, self.goto(to));
        if !otherwise.is_empty() {
            after += &format!("{} else {}", if self.look.is_c { ";" } else { "" }, self.goto(otherwise));
        }
        after += end;
        let keeps_block = self.look.purpose == Purpose::Screen || self.look.numbering != Numbering::None;
        match test {
            _ if self.look.is_c => self.test("if (", test, &after),
            (id, false) if keeps_block => self.test("ifFalse ", (id, true), &after),
            _ => self.test("if ", test, &after),
        }
    }

    /// The brackets round a body. A file needs none for one plain statement.
    fn round(&self, items: &[Item]) -> [&'static str; 2] {
        let mut shown = items.iter().filter(|item| self.is_shown(item));
        let is_one = matches!((shown.next(), shown.next()), (None | Some(Item::Do(_) | Item::Jump(..)), None));
        match self.look.brackets {
            Brackets::Round if is_one && self.look.purpose == Purpose::File => ["", ""],
            Brackets::Round => [" (", ")"],
            Brackets::Closers => ["", ""],
            Brackets::Braces => [" {", "}"],
        }
    }

    pub fn closer(&mut self, closer: &str) {
        if !closer.is_empty() {
            self.close();
            self.line(&format!("{closer}{}", if self.look.brackets == Brackets::Braces { "" } else { self.end() }));
        }
    }

    fn if_else(&mut self, before: &str, test: Test, then: &[Item], otherwise: &[Item]) {
        if let Some([chance, rest]) = self.chance(test) {
            self.statement("choose ", test.0, &chance.to_string(), ":");
            self.indented(then);
            self.close();
            self.line(&format!("or {rest}:"));
            self.indented(otherwise);
            return self.closer("ro");
        }
        let [open, mut close] = self.round(then);
        match self.look.brackets {
            Brackets::Braces => self.test(&format!("{before}if ("), test, ") {"),
            Brackets::Round | Brackets::Closers => self.test(&format!("{before}if "), test, &format!(" then{open}")),
        }
        self.indented(then);
        let rest: Vec<&Item> = otherwise.iter().filter(|item| self.is_shown(item)).collect();
        if !rest.is_empty() {
            self.close();
            let word = format!("{close} else");
            if let [Item::If { test, then, otherwise }] = rest[..]
                && self.look.brackets != Brackets::Closers
                && self.chance(*test).is_none()
            {
                return self.if_else(&format!("{} ", word.trim_start()), *test, then, otherwise);
            }
            let brackets = self.round(otherwise);
            self.line(&format!("{}{}", word.trim_start(), brackets[0]));
            self.indented(otherwise);
            close = brackets[1];
        }
        self.closer(if self.look.brackets == Brackets::Closers { "fi" } else { close });
    }

    fn while_loop(&mut self, before: &[StmtId], test: Option<Test>, body: &[Item]) {
        if test.is_none()
            && let [Item::Choice { head, arms }] = body
            && let Some((closing, arms)) = self.closing_guard(arms)
        {
            return self.choice(*head, arms, Some(closing));
        }
        let [open, close] = self.round(body);
        let (mut start, end) = match self.look.brackets {
            Brackets::Braces => ("while (", ") {".to_string()),
            Brackets::Round | Brackets::Closers => ("while ", format!(" do{open}")),
        };
        if !before.is_empty() {
            self.line(std::mem::replace(&mut start, "    ").trim_end());
            self.depth += 2;
            before.iter().for_each(|&id| self.action(id));
            self.depth -= 2;
        }
        match test {
            Some(test) => self.test(start, test, &end),
            None if self.look.is_c => self.line("for (;;) {"),
            None => self.line(&format!("{start}true{end}")),
        }
        self.indented(body);
        self.closer(if self.look.brackets == Brackets::Closers { "od" } else { close });
    }

    fn starts_for(&self, first: StmtId, step: &[StmtId]) -> bool {
        let Some(Block::Assign(counter, _)) = self.route.body[first].op.block() else { return false };
        step.iter().any(|&id| self.route.body[id].op.written().any(|own| own == *counter))
    }

    fn for_loop(&mut self, first: Option<StmtId>, test: Option<Test>, step: &[StmtId], body: &[Item]) {
        let first = first.map(|id| self.words.action(id)).unwrap_or_default();
        let step = join(step.iter().map(|&id| self.words.action(id)), ", ");
        if let Some(test) = test {
            self.test(&format!("for ({first}; "), test, &format!("; {step}) {{"));
        }
        self.indented(body);
        self.line("}");
    }

    fn repeat_loop(&mut self, body: &[Item], (id, again): Test) {
        let has_braces = self.look.brackets == Brackets::Braces;
        self.line(if has_braces { "do {" } else { "repeat" });
        self.indented(body);
        self.close();
        if has_braces {
            self.test("} while (", (id, again), ");")
        } else {
            self.test("until ", (id, !again), self.end())
        }
    }

    /// Where the text of the next line will start.
    pub fn next_start(&self) -> usize {
        self.page.text.len() + self.width + 2 * self.depth
    }
}
