//! x
#![allow(dead_code)]
mod base;
mod flow;
mod syntax;
mod analysis;
mod domain;
