//! Any analysis behind one type.
//!
//! Rust compiles generic code once for each type that it is used with. The solver needs that for its speed.
//! Explanations, marking and the tests of the laws do not, so they see every analysis as an [`Erased`] one, whose
//! values are [`Element`]s. Each method here unwraps its arguments, calls the real analysis, and wraps the result.

use std::any::Any;
use std::ops::Range;
use std::rc::Rc;

use super::{
    Analysis, ByParts, Classical, Conclusion, Conditions, Direction, JoinKind, KillGen, Operation, Origin, Presented,
    Reduction, Relating, Subject, UserRules, Value,
};
use crate::base::error::Error;
use crate::base::int::Int;
use crate::domain::Lattice;
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::domain::poset::Poset;
use crate::domain::relation::{Differences, Relation};
use crate::domain::shown::{Rebound, Shown, ValueKind};
use crate::flow::{Expr, NodeId, ProcId, SiteId, VarId};

pub type Erased = dyn Presented<Lattice = dyn Lattice<Element = Element>, Part = AnyPart>;

pub fn erase<A: Presented>(analysis: Rc<A>) -> Rc<Erased> {
    Rc::new(Eraser(analysis))
}

/// A [`ByParts::Part`] of any analysis.
#[derive(Clone)]
pub struct AnyPart(Rc<dyn Any>);

impl AnyPart {
    fn new<P: 'static>(part: P) -> Self {
        Self(Rc::new(part))
    }

    fn typed<P: 'static>(&self) -> &P {
        self.0.downcast_ref().expect("a part stays with the analysis that made it")
    }
}

struct Eraser<A>(Rc<A>);

/// Passes on the methods that neither take nor give a value.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        fn $name(&self, $($argument: $type),*) -> $result {
            self.0.$name($($argument),*)
        }
    )*};
}

impl<A: Analysis> Lattice for Eraser<A> {
    type Element = Element;

    fn leq(&self, a: &Element, b: &Element) -> bool {
        self.0.lattice().leq(a.typed(), b.typed())
    }

    fn join(&self, a: &Element, b: &Element) -> Element {
        Element::new(self.0.lattice().join(a.typed(), b.typed()))
    }

    fn height(&self) -> Option<usize> {
        self.0.lattice().height()
    }

    fn widened_height(&self) -> Option<usize> {
        self.0.lattice().widened_height()
    }

    fn widen(&self, old: &Element, new: &Element, thresholds: &[Int]) -> Element {
        Element::new(self.0.lattice().widen(old.typed(), new.typed(), thresholds))
    }

    fn narrow(&self, old: &Element, new: &Element) -> Element {
        Element::new(self.0.lattice().narrow(old.typed(), new.typed()))
    }
}

impl<A: Analysis> Analysis for Eraser<A> {
    type Lattice = dyn Lattice<Element = Element>;

    forward! {
        fn direction() -> Direction;
        fn is_strict() -> bool;
        fn is_known_monotone() -> bool;
        fn has_exact_joins() -> bool;
        fn can_fail() -> bool;
        fn take_fault() -> Option<Error>;
        fn separate_facts() -> Option<usize>;
        fn take_rounding() -> bool;
    }

    fn lattice(&self) -> &Self::Lattice {
        self
    }

    fn bottom(&self, scope: ProcId) -> Element {
        Element::new(self.0.bottom(scope))
    }

    fn weight(&self, value: &Element) -> usize {
        self.0.weight(value.typed())
    }

    fn refusal(&self, value: &Element) -> Option<Error> {
        self.0.refusal(value.typed())
    }

    fn extremal(&self) -> Element {
        Element::new(self.0.extremal())
    }

    fn transfer(&self, node: NodeId, value: &Element) -> Element {
        Element::new(self.0.transfer(node, value.typed()))
    }

    fn filter(&self, test: NodeId, outcome: bool, value: &Element) -> Option<Element> {
        self.0.filter(test, outcome, value.typed()).map(Element::new)
    }

    fn enter(&self, site: SiteId, caller: &Element) -> Element {
        Element::new(self.0.enter(site, caller.typed()))
    }

    fn leave(&self, site: SiteId, caller: &Element, callee: &Element) -> Element {
        Element::new(self.0.leave(site, caller.typed(), callee.typed()))
    }
}

impl<A: ByParts> ByParts for Eraser<A> {
    type Part = AnyPart;

    forward! {
        fn read_datum(text: &str) -> Option<Datum>;
    }

    fn part(&self, name: &str, scope: ProcId) -> Option<AnyPart> {
        self.0.part(name, scope).map(AnyPart::new)
    }

    fn part_name(&self, part: &AnyPart, scope: ProcId) -> String {
        self.0.part_name(part.typed(), scope)
    }

    fn part_value(&self, value: &Element, part: &AnyPart) -> Datum {
        self.0.part_value(value.typed(), part.typed())
    }

    fn read_part(&self, part: &AnyPart, typed: &str, scope: ProcId) -> Option<Datum> {
        self.0.read_part(part.typed(), typed, scope)
    }

    fn assemble(&self, parts: &[(AnyPart, Datum)]) -> Result<Element, usize> {
        let mut typed = Vec::new();
        for (part, datum) in parts {
            typed.push((part.typed::<A::Part>().clone(), datum.clone()));
        }
        self.0.assemble(&typed).map(Element::new)
    }

    fn decides(&self, node: NodeId, part: &AnyPart) -> bool {
        self.0.decides(node, part.typed())
    }

    fn copied_from(&self, node: NodeId, before: &Element, part: &AnyPart) -> Option<AnyPart> {
        self.0.copied_from(node, before.typed(), part.typed()).map(AnyPart::new)
    }

    fn origin(&self, site: SiteId, leaving: bool, part: &AnyPart) -> Origin<AnyPart> {
        self.0.origin(site, leaving, part.typed()).map(AnyPart::new)
    }
}

impl<A: Presented> Presented for Eraser<A> {
    forward! {
        fn kind() -> ValueKind;
        fn formula(node: NodeId, argument: &str) -> Option<String>;
        fn join_kind() -> JoinKind;
        fn notices() -> Vec<String>;
        fn widened_height_formula() -> Option<[String; 2]>;
    }

    fn show(&self, value: &Element, scope: ProcId) -> Shown {
        self.0.show(value.typed(), scope)
    }

    fn show_again(&self, old: &Element, value: &Element, scope: ProcId, shown: &mut Shown) -> Rebound {
        self.0.show_again(old.typed(), value.typed(), scope, shown)
    }

    fn show_as_data(&self, value: &Element, scope: ProcId) -> Shown {
        self.0.show_as_data(value.typed(), scope)
    }

    fn arrows(&self, value: &Element, scope: ProcId) -> Option<Vec<[String; 2]>> {
        self.0.arrows(value.typed(), scope)
    }

    fn poset(&self, scope: ProcId, part: Option<&AnyPart>, path: &[Element]) -> Poset {
        let mut typed = Vec::new();
        for value in path {
            typed.push(value.typed::<Value<A>>().clone());
        }
        self.0.poset(scope, part.map(AnyPart::typed), &typed)
    }

    fn conditions(&self) -> Option<&dyn Conditions<Element>> {
        self.0.conditions()?;
        Some(self)
    }

    fn relational(&self) -> Option<&dyn Relating<Element>> {
        self.0.relational()?;
        Some(self)
    }

    fn classical(&self) -> Option<&dyn Classical<Element>> {
        self.0.classical()?;
        Some(self)
    }

    fn user_rules(&self) -> Option<&dyn UserRules<Element>> {
        self.0.user_rules()?;
        Some(self)
    }
}

impl<A: Presented> Conditions<Element> for Eraser<A> {
    fn allows(&self, value: &Element, condition: &Expr) -> Option<bool> {
        self.0.conditions()?.allows(value.typed(), condition)
    }

    fn admits(&self, value: &Element, variable: VarId, number: &Int) -> Option<bool> {
        self.0.conditions()?.admits(value.typed(), variable, number)
    }
}

impl<A: Presented> Relating<Element> for Eraser<A> {
    fn constrain(&self, value: &Element, relation: &Relation, scope: ProcId) -> Option<Element> {
        self.0.relational()?.constrain(value.typed(), relation, scope).map(Element::new)
    }

    fn differences(&self, value: &Element, variables: &[String], scope: ProcId) -> Option<Differences> {
        self.0.relational()?.differences(value.typed(), variables, scope)
    }

    fn reductions(&self, operation: Operation<Element>, scope: ProcId) -> Option<Vec<Reduction>> {
        let operation = match operation {
            Operation::Transfer(node, value) => Operation::Transfer(node, value.typed()),
            Operation::Filter(test, outcome, value) => Operation::Filter(test, outcome, value.typed()),
            Operation::Enter(site, value) => Operation::Enter(site, value.typed()),
            Operation::Widen(old, new, thresholds) => Operation::Widen(old.typed(), new.typed(), thresholds),
        };
        self.0.relational()?.reductions(operation, scope)
    }

    fn size_limit(&self) -> Option<String> {
        self.0.relational()?.size_limit()
    }
}

impl<A: Presented> Classical<Element> for Eraser<A> {
    fn kill_gen(&self, statements: &[NodeId]) -> Option<KillGen<Element>> {
        Some(self.0.classical()?.kill_gen(statements)?.map(Element::new))
    }

    fn conclude(&self, kind: Conclusion, node: NodeId, value: &Element) -> Option<Vec<Subject>> {
        self.0.classical()?.conclude(kind, node, value.typed())
    }
}

impl<A: Presented> UserRules<Element> for Eraser<A> {
    fn matched_rules(&self, node: NodeId, value: &Element) -> Vec<(Range<usize>, String)> {
        self.0.user_rules().map_or(Vec::new(), |rules| rules.matched_rules(node, value.typed()))
    }

    fn elements(&self, most: usize) -> Option<(Vec<Element>, bool)> {
        let (elements, is_all) = self.0.user_rules()?.elements(most)?;
        Some((elements.into_iter().map(Element::new).collect(), is_all))
    }

    fn numbers(&self) -> Vec<Int> {
        self.0.user_rules().map_or(Vec::new(), UserRules::numbers)
    }
}
