//! Any step of a run, forward or back.
//!
//! Steps are computed when they are first asked for. A short run keeps a snapshot of every step. A long one keeps
//! checkpoints, and rebuilds the steps between them by running the machine again.
//!
//! With checkpoints at steps 0, 1,000 and 2,000, going back from step 2,300 to 1,200 clones the snapshot of step 1,000
//! and takes 200 steps. The clone is cheap because snapshots share their unchanged parts. The 200 steps come out as
//! they did the first time because a step depends on nothing but the state.

use std::cell::OnceCell;
use std::ops::{ControlFlow, RangeInclusive};
use std::rc::Rc;

use crate::solver::{Machine, Marks};

/// Problems up to this size keep every one of their first steps.
const SMALL: usize = 200;
const DENSE_STEPS: usize = 2048;
/// The most cost between two checkpoints, and the most work where values are heavy. They bound the time of a seek.
const MAX_STRIDE: usize = 2048;
const MAX_STRIDE_WORK: usize = 1 << 19;

struct Checkpoint<S> {
    step: usize,
    state: S,
}

/// Bounds on work as bounds on cost, so that a step needs no division.
struct Allowance {
    effort: usize,
    /// What a seek may still spend.
    left: usize,
    longest_stride: usize,
}

impl Allowance {
    fn new(work: usize, effort: usize) -> Self {
        Self { effort, left: work.div_ceil(effort), longest_stride: MAX_STRIDE_WORK / effort }
    }

    #[inline]
    fn adapt(&mut self, effort: usize) {
        if effort != self.effort {
            *self = Self::new(self.left.saturating_mul(self.effort), effort);
        }
    }
}

pub struct Timeline<M: Machine> {
    machine: Rc<M>,
    /// By rising step, from step 0.
    checkpoints: Vec<Rc<Checkpoint<M::State>>>,
    /// Of each step computed so far, with a blank for step 0.
    marks: Vec<Marks>,
    /// Whether the last step in `marks` ends the run.
    complete: bool,
    step: usize,
    /// Always sealed between calls.
    state: M::State,
    /// The cost of the steps since the last checkpoint at or before `step`.
    since_checkpoint: usize,
    event: OnceCell<Option<M::Event>>,
}

impl<M: Machine> Timeline<M> {
    pub fn new(machine: Rc<M>, state: M::State) -> Self {
        Self::resume(machine, Vec::new(), vec![Marks::default()], state)
    }

    fn resume(
        machine: Rc<M>,
        mut checkpoints: Vec<Rc<Checkpoint<M::State>>>,
        marks: Vec<Marks>,
        mut state: M::State,
    ) -> Self {
        machine.seal(&mut state);
        let step = marks.len() - 1;
        let complete = machine.is_finished(&state);
        checkpoints.push(Rc::new(Checkpoint { step, state: state.clone() }));
        Self { machine, checkpoints, marks, complete, step, state, since_checkpoint: 0, event: OnceCell::new() }
    }

    /// A timeline that shares this one's past and goes on from the current state as `edit` leaves it.
    /// The edited state becomes a checkpoint, so no replay ever runs across the edit.
    pub fn fork(&self, edit: impl FnOnce(&M, &mut M::State)) -> Self {
        let mut state = self.state.clone();
        edit(&self.machine, &mut state);
        let past = self.checkpoints.iter().take_while(|checkpoint| checkpoint.step < self.step).cloned().collect();
        Self::resume(self.machine.clone(), past, self.marks[..=self.step].to_vec(), state)
    }

    pub fn machine(&self) -> &Rc<M> {
        &self.machine
    }

    pub fn step(&self) -> usize {
        self.step
    }

    /// The snapshot of the current step.
    pub fn state(&self) -> &M::State {
        &self.state
    }

    /// The marks of every step so far, indexed by step.
    pub fn marks(&self) -> &[Marks] {
        &self.marks
    }

    /// The last step, once it is known.
    pub fn end(&self) -> Option<usize> {
        self.complete.then(|| self.marks.len() - 1)
    }

    /// The account of the current step; `None` at step 0.
    pub fn event(&self) -> Option<&M::Event> {
        let replayed = || {
            let mut found = None;
            self.replay(self.step.max(1)..=self.step, |_, event, _| found = Some(event));
            found
        };
        self.event.get_or_init(replayed).as_ref()
    }

    fn checkpoint_before(&self, step: usize) -> &Checkpoint<M::State> {
        &self.checkpoints[self.checkpoints.partition_point(|checkpoint| checkpoint.step <= step) - 1]
    }

    /// The steps that the checkpoint before `step` rebuilds, up to `step`.
    pub fn stretch_before(&self, step: usize) -> RangeInclusive<usize> {
        self.checkpoint_before(step.saturating_sub(1)).step + 1..=step
    }

    /// The most work that a unit of cost has taken in the steps that are known.
    pub fn effort(&self) -> usize {
        let newest = &self.checkpoints[self.checkpoints.len() - 1].state;
        self.machine.effort(newest).max(self.machine.effort(&self.state))
    }

    fn stride(&self, allowance: &Allowance) -> usize {
        let stride = match self.machine.size() {
            0..=SMALL if self.step <= DENSE_STEPS => 1,
            // A few hundred checkpoints are always in view, so that a chart can be drawn from them alone.
            0..=SMALL => (self.step / 256).min(MAX_STRIDE / 2),
            size => (4 * size).min(MAX_STRIDE),
        };
        stride.min(allowance.longest_stride)
    }

    /// Moves toward `target`, or to the end of the run if that comes first. New steps stop after `budget` work,
    /// which is their cost times the machine's effort. Returns whether it arrived.
    pub fn seek(&mut self, target: usize, budget: usize) -> bool {
        let target = self.end().map_or(target, |end| end.min(target));
        if target == self.step {
            return true;
        }
        self.event.take();
        let checkpoint = self.checkpoint_before(target);
        if target < self.step || checkpoint.step > self.step {
            let step = checkpoint.step;
            self.state = checkpoint.state.clone();
            self.step = step;
            self.since_checkpoint = 0;
        }
        let mut allowance = Allowance::new(budget, self.machine.effort(&self.state));
        while self.step < target && allowance.left > 0 {
            self.hurry(target - 1, &mut allowance);
            if self.machine.is_finished(&self.state) {
                break;
            }
            let mut event = (self.step + 1 == target).then(M::Event::default);
            let (marks, cost) = self.machine.step(&mut self.state, event.as_mut());
            self.step += 1;
            self.since_checkpoint += cost;
            allowance.adapt(self.machine.effort(&self.state));
            if event.is_some() {
                self.event = OnceCell::from(event);
            }
            if self.step == self.marks.len() {
                self.marks.push(marks);
                allowance.left = allowance.left.saturating_sub(cost);
                if self.since_checkpoint >= self.stride(&allowance) {
                    self.machine.seal(&mut self.state);
                    self.checkpoints.push(Rc::new(Checkpoint { step: self.step, state: self.state.clone() }));
                    self.since_checkpoint = 0;
                }
            }
        }
        self.machine.seal(&mut self.state);
        let finished = self.machine.is_finished(&self.state);
        self.complete |= finished && self.step + 1 == self.marks.len();
        finished || self.step == target
    }

    /// Takes the steps up to `last` that need no care: none of them is due a checkpoint or spends all that is left.
    #[inline]
    fn hurry(&mut self, last: usize, allowance: &mut Allowance) {
        let known = self.marks.len() - 1;
        let taken = if self.step < known {
            self.machine.hurry(&mut self.state, last.min(known) - self.step, &mut Vec::new())
        } else {
            let before_checkpoint = self.stride(allowance).saturating_sub(self.since_checkpoint + 1);
            let most = (last - self.step).min(allowance.left - 1).min(before_checkpoint);
            let taken = self.machine.hurry(&mut self.state, most, &mut self.marks);
            allowance.left -= taken;
            taken
        };
        self.step += taken;
        self.since_checkpoint += taken;
    }

    /// The snapshot of a step that has been computed.
    pub fn state_at(&self, step: usize) -> M::State {
        let checkpoint = self.checkpoint_before(step);
        let mut state = checkpoint.state.clone();
        let hurried = self.machine.hurry(&mut state, step - checkpoint.step, &mut Vec::new());
        for _ in checkpoint.step + hurried..step {
            self.machine.step(&mut state, None);
        }
        state
    }

    /// The kept snapshot nearest before `step`, or the current one. It costs no replay.
    pub fn sample(&self, step: usize) -> &M::State {
        if step == self.step { &self.state } else { &self.checkpoint_before(step).state }
    }

    /// Runs computed steps again, and shows each one's account and the state after it.
    pub fn replay(&self, steps: RangeInclusive<usize>, mut visit: impl FnMut(usize, M::Event, &M::State)) {
        if steps.is_empty() {
            return;
        }
        let mut state = self.state_at(steps.start() - 1);
        let mut next = self.checkpoints.partition_point(|checkpoint| checkpoint.step < *steps.start());
        for step in steps {
            let mut event = M::Event::default();
            self.machine.step(&mut state, Some(&mut event));
            // A fork's edit lives only in its checkpoint.
            if let Some(checkpoint) = self.checkpoints.get(next).filter(|checkpoint| checkpoint.step == step) {
                state = checkpoint.state.clone();
                next += 1;
            }
            visit(step, event, &state);
        }
    }

    /// Shows the accounts of the steps from `last` back to the first, until `visit` has seen enough.
    pub fn rewind(&self, mut last: usize, mut visit: impl FnMut(usize, &M::Event) -> ControlFlow<()>) {
        while last > 0 {
            let stretch = self.stretch_before(last);
            let mut events = Vec::new();
            last = stretch.start() - 1;
            self.replay(stretch, |step, event, _| events.push((step, event)));
            for (step, event) in events.iter().rev() {
                if visit(*step, event).is_break() {
                    return;
                }
            }
        }
    }
}
