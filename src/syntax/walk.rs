//! What a statement of the tree consists of, for passes that treat most kinds alike.

use super::ast::{Action, Stmt, Term};

/// Defines a method for shared parts and its twin for parts that are to be changed.
macro_rules! parts {
    ($terms:ident, $bodies:ident, $iter:ident $(, $mutable:tt)?) => {
        impl<'s> Stmt<'s> {
            /// Its own terms, without those of its bodies.
            pub fn $terms(&$($mutable)? self) -> Vec<&$($mutable)? Term<'s>> {
                match self {
                    Self::Block(_, action) => action.$terms(),
                    Self::If { test, .. } | Self::While { test, .. } | Self::Repeat { test, .. } => {
                        vec![&$($mutable)? test.condition]
                    }
                    Self::Guarded { arms, .. } => {
                        arms.$iter().flat_map(|(guard, _)| guard).map(|guard| &$($mutable)? guard.condition).collect()
                    }
                    Self::Switch { value, cases, .. } => {
                        [value].into_iter().chain(cases.$iter().flat_map(|case| case.values.$iter())).collect()
                    }
                    Self::Declare { .. } | Self::Scope(_) | Self::Proc(_) | Self::Place(..) | Self::Range { .. } => Vec::new(),
                }
            }

            pub fn $bodies(&$($mutable)? self) -> Vec<&$($mutable)? Vec<Self>> {
                match self {
                    Self::If { then, otherwise, .. } => vec![then, otherwise],
                    Self::While { before, body, step, .. } => vec![before, body, step],
                    Self::Repeat { body, .. } | Self::Scope(body) | Self::Declare { initial: body, .. } => vec![body],
                    Self::Guarded { arms, .. } => arms.$iter().map(|(_, body)| body).collect(),
                    Self::Switch { cases, .. } => cases.$iter().map(|case| &$($mutable)? case.body).collect(),
                    Self::Proc(procedure) => vec![&$($mutable)? procedure.body],
                    Self::Block(..) | Self::Place(..) | Self::Range { .. } => Vec::new(),
                }
            }
        }

        impl<'s> Action<'s> {
            pub fn $terms(&$($mutable)? self) -> Vec<&$($mutable)? Term<'s>> {
                match self {
                    Self::Assign(_, a) | Self::Print(a) | Self::Use(a) | Self::Assume(a) | Self::Assert(a) => vec![a],
                    Self::Store(a, b) | Self::StoreIndex(_, a, b) | Self::StoreThrough(a, b) => vec![a, b],
                    Self::AssignAll(pairs) => pairs.$iter().flat_map(|(place, value)| [place, value]).collect(),
                    Self::Phi(_, operands) => operands.$iter().map(|(_, value)| value).collect(),
                    Self::Call(_, arguments) => arguments.$iter().collect(),
                    Self::Invoke(_, call) => call.through.$iter().chain(call.arguments.$iter()).collect(),
                    Self::Return(value) => value.$iter().collect(),
                    Self::Skip | Self::Stop | Self::Break | Self::Continue | Self::PrintAll => Vec::new(),
                    Self::Choose(..) | Self::Read(_) | Self::Goto(_) => Vec::new(),
                }
            }
        }
    };
}

parts!(terms, bodies, iter);
parts!(terms_mut, bodies_mut, iter_mut, mut);
