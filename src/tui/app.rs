//! The debugger with the components that show it. `route` changes this state, and `screen` draws it.

use std::path::PathBuf;
use std::rc::Rc;

use ratatui::layout::Rect;

use super::chrome::time_bar::TimeBar;
use super::paint::{Look, Target};
use super::panes::{PaneId, Panes};
use super::prompt::Prompt;
use super::quiz::{QuizForm, Score};
use super::subject::{ContextChoice, Moment, Selection, Subject};
use super::talk::Talk;
use super::theme::Role;
use super::views::Overlay;
use crate::base::error::Error;
use crate::base::index::Idx;
use crate::base::text::count;
use crate::debugger::Debugger;
use crate::flow::{NodeId, ProcId, Program};

/// What only the terminal session can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Open(PathBuf),
    Quit,
    Edit,
    Suspend,
    Picker,
}

/// What the components are shown. It is kept apart from them so that it can be read while one of them changes.
pub struct Model {
    pub debugger: Debugger,
    pub look: Look,
    pub(super) moment: Moment,
    pub(super) selection: Selection,
    pub(super) talk: Option<Talk>,
    pub(super) in_quiz: bool,
}

impl Model {
    pub(super) fn subject(&self) -> Subject<'_> {
        let Self { debugger, look, moment, selection, talk, in_quiz } = self;
        Subject { debugger, look, moment, selection, in_talk: talk.is_some(), in_quiz: *in_quiz }
    }
}

pub struct App {
    pub model: Model,
    /// The branch with its leg, and the step, that the model's moment is for.
    shown: Option<((usize, usize), usize)>,
    /// The program that the panes and the selection are for.
    program: Rc<Program>,
    /// The value of `--function` that the program was made for.
    function: Option<String>,
    /// The statement that was selected when the nodes last changed. A block alone would forget which of its own it was.
    statement: NodeId,
    /// The most rows that a step of this program has needed. They are kept, so that the panes do not jump.
    pub(super) step_rows: u16,

    pub(super) panes: Panes,
    pub(super) focus: PaneId,
    pub(super) zoomed: bool,
    /// Whether the narration and the timeline are left out, for a page that has its own.
    pub(super) is_bare: bool,
    pub(super) overlay: Option<Overlay>,
    pub(super) time_bar: TimeBar,
    pub(super) prompt: Option<Prompt>,
    pub(super) history: Vec<String>,
    pub(super) quiz: Option<QuizForm>,
    pub(super) score: Score,
    /// How the last questions went. It stays until the next key, whatever a talk's script does meanwhile.
    pub(super) quiz_outcome: Option<(Role, String)>,

    /// A file that `:save` would replace, waiting for a yes.
    pub(super) replacing: Option<PathBuf>,
    /// For the footer.
    pub(super) message: Option<(Role, String)>,
    /// Whether the file on disk has an error, so that the last good run is shown.
    pub(super) broken: bool,
    pub(super) request: Option<Request>,

    /// Where things were in the last frame. Later targets lie on top.
    pub(super) targets: Vec<(Rect, Target)>,
    pub(super) pane_areas: Vec<(PaneId, Rect)>,
    pub(super) narration_area: Rect,
}

impl App {
    pub fn new(debugger: Debugger, look: Look) -> Self {
        let mut app = Self {
            program: debugger.program().clone(),
            function: debugger.options().function.clone(),
            statement: NodeId::default(),
            step_rows: 0,
            model: Model {
                debugger,
                look,
                moment: Moment::default(),
                selection: Selection::default(),
                talk: None,
                in_quiz: false,
            },
            shown: None,
            panes: Panes::new(),
            focus: PaneId::Array,
            zoomed: false,
            is_bare: false,
            overlay: None,
            time_bar: TimeBar::new(),
            prompt: None,
            history: Vec::new(),
            quiz: None,
            score: Score::default(),
            quiz_outcome: None,
            replacing: None,
            message: None,
            broken: false,
            request: None,
            targets: Vec::new(),
            pane_areas: Vec::new(),
            narration_area: Rect::ZERO,
        };
        app.greet();
        app
    }

    /// Takes another run in place of this one.
    pub(super) fn adopt(&mut self, debugger: Debugger) {
        self.program = debugger.program().clone();
        self.function.clone_from(&debugger.options().function);
        self.statement = NodeId::default();
        self.step_rows = 0;
        self.model.debugger = debugger;
        self.panes = Panes::new();
        self.overlay = None;
        self.quiz = None;
        self.quiz_outcome = None;
        self.broken = false;
        self.time_bar.playing = false;
        self.greet();
    }

    fn greet(&mut self) {
        let program = self.model.debugger.program().clone();
        self.model.selection = Selection { node: first_selected(&program), ..Selection::default() };
        self.invalidate();
        if let Some(first) = program.source.warnings.first() {
            self.say(
                Role::Widen,
                format!("{}, see i: {}", count(program.source.warnings.len(), "warning"), first.summary()),
            );
        }
    }

    /// Starts afresh if the debugger has another flow graph now, since nodes are numbered within their graph.
    pub(super) fn follow_program(&mut self) {
        let new = self.model.debugger.program().clone();
        if Rc::ptr_eq(&self.program, &new) {
            return;
        }
        let old = std::mem::replace(&mut self.program, new);
        let selected = self.model.selection.node;
        let function = &self.model.debugger.options().function;
        if self.function != *function || !Rc::ptr_eq(&old.source, &self.program.source) {
            // Another function, or another reading of the text, has other statements.
            self.function.clone_from(function);
            self.statement = self.program.ends(first_selected(&self.program)).0;
            self.model.selection.part = None;
        } else if old.node_with(self.statement) != selected {
            self.statement = old.ends(selected).0;
        }
        let node = self.program.node_with(self.statement);
        self.model.selection.point_at(node);
        if self.model.selection.context.fixed().is_some() {
            self.model.selection.context = ContextChoice::OfStep;
        }
        self.panes = Panes::new();
        // The views that cover the panes keep nothing about nodes.
        self.overlay.take_if(|overlay| !overlay.covers_panes());
        self.quiz = None;
        self.step_rows = 0;
        self.targets.clear();
        self.invalidate();
        self.refresh();
        if self.model.debugger.editing().is_none() {
            self.select(node);
        }
    }

    /// To be called when the run has changed under the same step number.
    pub(super) fn invalidate(&mut self) {
        self.shown = None;
    }

    /// Brings what depends on the current step up to date.
    pub(super) fn refresh(&mut self) {
        self.follow_program();
        self.relay_message();
        if self.overlay.as_ref().is_some_and(Overlay::hides_run) {
            self.time_bar.playing = false;
        }
        let Model { debugger, moment, selection, .. } = &mut self.model;
        let branch = (debugger.current(), debugger.branch().leg);
        let step = debugger.position();
        if self.shown == Some((branch, step)) {
            return;
        }
        if self.shown.is_none_or(|(shown_branch, _)| shown_branch != branch) {
            debugger.look_ahead();
            self.time_bar.furthest = 0;
        }
        self.shown = Some((branch, step));
        selection.spots.clear();
        selection.sought = None;
        self.time_bar.furthest = self.time_bar.furthest.max(debugger.step());
        let was_editing = moment.edited.is_some();
        *moment = moment.next(debugger);

        let engine = debugger.engine();
        if selection.context.fixed().is_some_and(|context| context.index() >= engine.context_count()) {
            selection.context = ContextChoice::OfStep;
        }
        selection.followed = match (moment.account.target, engine.pending(1).0.first()) {
            (Some(cell), _) => cell.node,
            (None, Some(next)) => next.from.unwrap_or(next.to),
            (None, None) => selection.node,
        };
        if let Some(editing) = debugger.editing() {
            let fact = editing.step().and_then(|step| editing.fact(&step.because));
            let label = fact.as_ref().map(|(label, _)| label.clone()).or(editing.label());
            selection.point_at(label.and_then(|label| debugger.program().node(&label).ok()).unwrap_or(selection.node));
            selection.part = fact.map(|(_, part)| part);
            moment.about = Some(selection.node);
            if !was_editing {
                self.focus = PaneId::Changes;
            }
        }
        self.panes.step_changed(selection.followed);
        // Another analysis or function may not have the pane that had the focus.
        let focusable = self.panes.focusable(&self.model.subject());
        if !focusable.contains(&self.focus) {
            self.focus = if focusable.contains(&PaneId::Changes) { PaneId::Changes } else { PaneId::Array };
        }
    }

    /// Selects a block and scrolls the panes to it.
    pub(super) fn select(&mut self, node: NodeId) {
        self.model.selection.point_at(node);
        self.model.selection.spots.clear();
        self.panes.follow(node);
    }

    pub(super) fn say(&mut self, role: Role, text: impl Into<String>) {
        self.message = Some((role, text.into()));
    }

    /// Says something after what the footer already says.
    pub(super) fn say_also(&mut self, role: Role, text: String) {
        self.refresh();
        match self.message.take() {
            Some((_, earlier)) => self.say(role, format!("{earlier}; {text}")),
            None => self.say(role, text),
        }
    }

    pub(super) fn complain(&mut self, error: impl Into<Error>) {
        self.say(Role::Error, error.into().summary());
    }

    /// Shows what the debugger's last command has to say.
    pub(super) fn relay_message(&mut self) {
        if let Some(message) = self.model.debugger.take_message() {
            self.say(Role::Value, message);
        }
    }
}

/// Where values are likely to change most: the first procedure's entry, or else the first loop.
fn first_selected(program: &Program) -> NodeId {
    // The main program comes before the declared procedures.
    if let Some(procedure) = program.procedures.get(ProcId::new(1)) {
        return procedure.entry();
    }
    program.nodes.ids().find(|&node| program.nodes[node].is_loop_head).unwrap_or(program.init)
}
