//! x
#![allow(dead_code)]
mod base;
mod flow;
mod syntax;
