//! x
#![allow(dead_code)]
mod base;
mod flow;
mod syntax;
mod analysis;
mod domain;
mod context;
mod solver;
mod timeline;
mod prob;
mod engine;
mod debugger;
mod report;
mod trace;
mod answer;
