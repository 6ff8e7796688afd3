//! All that the screen shows beyond the debugger's own state.

use std::path::PathBuf;
use std::time::Duration;

use ratatui::layout::Rect;

use super::keys::Key;
use super::paint::Look;
use super::panes::{Pane, Panes};
use super::prompt::Prompt;
use super::quiz::Score;
use super::talk::Talk;
use super::theme::Role;
use super::views::Overlay;
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::debugger::command::Command;
use crate::debugger::{Debugger, Status};
use crate::engine::When;
use crate::engine::data::{Account, Cell, ContextId, Side};
use crate::flow::NodeId;
use crate::trace::Trace;

/// Steps a second.
pub const SPEEDS: [usize; 9] = [1, 2, 4, 8, 15, 30, 300, 3_000, 100_000];
const FRAMES: usize = 30;

/// What only the terminal session can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    Edit,
    Suspend,
    Picker,
}

/// What a click on a part of the screen means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Pane(Pane),
    Block(NodeId),
    Item(usize),
    Context(Option<ContextId>),
    Row(usize),
    Timeline,
    Key(Key),
    /// Hides what lies under it from the mouse.
    Nothing,
}

/// What is worked out once for each step that is shown.
#[derive(Default)]
pub struct Moment {
    /// Counts the times that it was worked out; views keep it to know when they are stale.
    pub serial: usize,
    key: Option<(usize, usize)>,
    pub account: Account,
    pub banner: Option<String>,
    pub verdict: Option<Result<usize, NodeId>>,
}

pub struct App {
    pub debugger: Debugger,
    pub look: Look,
    pub(super) moment: Moment,
    pub(super) panes: Panes,
    pub(super) focus: Pane,
    pub(super) zoomed: bool,
    /// The user's cursor: a block, a variable or fact there, and a context or the join of all.
    pub(super) selected: NodeId,
    pub(super) part: Option<String>,
    pub(super) context: Option<ContextId>,
    pub(super) overlay: Option<Overlay>,
    pub(super) prompt: Option<Prompt>,
    pub(super) history: Vec<String>,
    /// A file that `:save` would replace, waiting for a yes.
    pub(super) replacing: Option<PathBuf>,
    pub(super) message: Option<(Role, String)>,
    /// The error in the file on disk, while the last good run is shown.
    pub(super) broken: Option<Error>,
    pub(super) playing: bool,
    pub(super) speed: usize,
    /// The furthest step that has been shown on this branch.
    pub(super) furthest: usize,
    pub(super) talk: Option<Talk>,
    pub(super) score: Score,
    pub(super) request: Option<Request>,
    /// From the last frame; later entries lie on top.
    pub(super) targets: Vec<(Rect, Target)>,
}

impl App {
    pub fn new(debugger: Debugger, look: Look) -> Self {
        let mut app = Self {
            panes: Panes::default(),
            debugger,
            look,
            moment: Moment::default(),
            focus: Pane::Array,
            zoomed: false,
            selected: Default::default(),
            part: None,
            context: None,
            overlay: None,
            prompt: None,
            history: Vec::new(),
            replacing: None,
            message: None,
            broken: None,
            playing: false,
            speed: 2,
            furthest: 0,
            talk: None,
            score: Score::default(),
            request: None,
            targets: Vec::new(),
        };
        app.greet();
        app
    }

    pub fn with_trace(trace: Trace, look: Look) -> Result<Self> {
        let mut app = Self::new(trace.start()?, look);
        app.talk = Some(Talk::new(trace));
        app.enter_scene(0);
        Ok(app)
    }

    /// Takes another program's run in place of this one.
    pub(super) fn adopt(&mut self, debugger: Debugger) {
        (self.debugger, self.overlay, self.broken, self.playing) = (debugger, None, None, false);
        (self.panes, self.part, self.context, self.score.open) = (Panes::default(), None, None, None);
        self.greet();
    }

    fn greet(&mut self) {
        let program = self.debugger.program().clone();
        let entry = program.procedures.get(crate::base::index::Idx::new(1)).map(crate::flow::Procedure::entry);
        self.selected =
            entry.or(program.nodes.ids().find(|&node| program.nodes[node].is_loop_head)).unwrap_or(program.init);
        self.invalidate();
        if let Some(first) = program.warnings.first() {
            self.message = Some((
                Role::Widen,
                format!("{}, see i: {}", count(program.warnings.len(), "warning"), first.summary()),
            ));
        }
    }

    /// To be called when the run has changed under the same step number.
    pub(super) fn invalidate(&mut self) {
        self.moment.key = None;
    }

    /// Brings what depends on the current step up to date.
    pub(super) fn refresh(&mut self) {
        if let Some(message) = self.debugger.take_message() {
            self.message = Some((Role::Value, message));
        }
        let key = (self.debugger.current(), self.debugger.step());
        if self.moment.key == Some(key) {
            return;
        }
        if self.moment.key.is_none_or(|(branch, _)| branch != key.0) {
            self.debugger.look_ahead();
            self.furthest = 0;
        }
        let (debugger, engine) = (&self.debugger, self.debugger.engine());
        let banner = match (debugger.banner(), debugger.limit_message()) {
            (Some((growing, ..)), None) => Some(growing),
            (Some((growing, ..)), Some(_)) => Some(format!("at the limit, {growing}")),
            (None, limit) => limit.or_else(|| debugger.notices().pop()),
        };
        let verdict = debugger.verdict();
        self.moment = Moment {
            serial: self.moment.serial + 1,
            key: Some(key),
            account: engine.account().unwrap_or_default(),
            banner,
            verdict,
        };
        self.furthest = self.furthest.max(key.1);
        self.context = self.context.filter(|&context| context < engine.context_count());
        self.panes.follow(
            self.moment.account.target.map_or(
                engine.pending(1).0.first().map_or(self.selected, |next| next.from.unwrap_or(next.to)),
                |cell| cell.node,
            ),
        );
        self.panes.worklist.cursor = 0;
    }

    /// The selected block, in the selected context if that is one of its own.
    pub(super) fn cell(&self) -> Cell {
        let scope = self.debugger.program().nodes[self.selected].scope;
        Cell {
            node: self.selected,
            context: self.context.filter(|&context| self.debugger.engine().context(context).procedure == scope),
        }
    }

    /// The variables or facts that the selected cell has or has had.
    pub(super) fn parts(&self) -> Vec<String> {
        let (engine, program) = (self.debugger.engine(), self.debugger.program());
        let now = engine.table(When::Now).value(self.cell(), Side::context(engine.direction()));
        let values = [now].into_iter().chain(engine.history(self.cell(), 4).into_iter().map(|(_, value)| value));
        let mut seen = rustc_hash::FxHashSet::default();
        let mut parts: Vec<String> =
            values.flat_map(|value| value.keys()).filter(|key| seen.insert(key.clone())).collect();
        if parts.is_empty() && engine.kind() == crate::domain::shown::ValueKind::States {
            let scope = program.nodes[self.selected].scope;
            parts.extend(program.visible(scope).map(|variable| program.name_in(variable, scope)));
        }
        parts
    }

    /// The variable to chart: the chosen one, or else the first that the selected block mentions.
    pub(super) fn variable(&self) -> Option<String> {
        let (program, mut mentioned) = (self.debugger.program(), Vec::new());
        let scope = program.nodes[self.selected].scope;
        program.expressions(self.selected).for_each(|expr| expr.each_variable(|&variable| mentioned.push(variable)));
        let mut names =
            mentioned.into_iter().chain(program.visible(scope)).map(|variable| program.name_in(variable, scope));
        let chosen = |name: &String| program.visible(scope).any(|variable| program.name_in(variable, scope) == *name);
        self.part.clone().filter(chosen).or_else(|| names.next())
    }

    /// How long until [`App::tick`] has something to do; `None` while idle.
    pub fn next_tick(&self) -> Option<Duration> {
        match () {
            () if self.debugger.is_busy() => Some(Duration::ZERO),
            () if self.score.open.is_some() => None,
            () if self.playing => Some(Duration::from_secs(1) / SPEEDS[self.speed].min(FRAMES) as u32),
            () => self.talk.as_ref().and_then(Talk::next_tick),
        }
    }

    pub fn tick(&mut self) {
        if self.debugger.is_busy() {
            self.debugger.work(4);
        } else if self.playing {
            self.lift_limit();
            let before = self.debugger.step();
            self.playing = self.debugger.play(SPEEDS[self.speed].div_ceil(FRAMES)) && self.debugger.step() > before;
        } else {
            self.perform_scene();
        }
    }

    /// Does all that is pending, without waiting.
    pub fn settle(&mut self) {
        while !self.playing && self.next_tick().is_some() {
            self.tick();
        }
        self.refresh();
    }

    /// A user who steps on at the step limit wants to go on.
    pub(super) fn lift_limit(&mut self) {
        if self.debugger.status() == Status::Limit
            && self.debugger.engine().steering().and_then(|run| run.overflow()).is_none()
        {
            let limit = (2 * self.debugger.limit()).max(1000);
            self.invalidate();
            if self.debugger.begin(&Command::Set(vec![("max-steps".to_string(), limit.to_string())])).is_ok() {
                self.message =
                    Some((Role::Value, format!("the limit is now {}", count(self.debugger.limit(), "step"))));
            }
        }
    }

    pub(super) fn complain(&mut self, error: impl Into<Error>) {
        self.message = Some((Role::Error, error.into().summary()));
    }
}
