//! A student's edges and colours, in the spellings that students use.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::words::{COLOURS, EDGES, Line, Token, cells, is_rule, lines, plain, separator};
use crate::base::error::{Error, Result};
use crate::base::text::{quoted, unknown};
use crate::report::interference::Coloured;

/// Each with its smaller end first.
pub type Edges = BTreeSet<(usize, usize)>;

const PRESENT: [&str; 12] = ["1", "x", "X", "×", "✓", "✔", "✗", "*", "•", "●", "yes", "true"];
const ABSENT: [&str; 9] = ["", "0", "-", "–", "·", ".", "no", "false", "\\"];
const NOTHING: [&str; 3] = ["none", "nothing", "empty"];
const SPILLED: [&str; 6] = ["spill", "spilled", "spills", "memory", "mem", "stack"];

pub struct Reader<'a> {
    function: &'a Coloured,
    vertices: FxHashMap<&'a str, usize>,
}

/// The words of a line, each with the column of its middle, twice over.
fn placed_words(line: &str) -> Vec<(String, usize)> {
    let letters: Vec<(usize, char)> = line.chars().enumerate().collect();
    let words = letters.split(|(_, letter)| letter.is_whitespace() || *letter == ':').filter(|word| !word.is_empty());
    words.map(|word| (word.iter().map(|&(_, letter)| letter).collect(), 2 * word[0].0 + word.len())).collect()
}

impl<'a> Reader<'a> {
    pub fn new(function: &'a Coloured) -> Self {
        Self { function, vertices: function.graph.names.iter().map(String::as_str).zip(0..).collect() }
    }

    fn find(&self, word: &str) -> Option<usize> {
        self.vertices.get(word).or_else(|| self.vertices.get(word.strip_prefix('%')?)).copied()
    }

    fn vertex(&self, word: &str) -> Result<usize> {
        self.find(word).ok_or_else(|| match self.function.in_memory.iter().find(|(name, _)| name == word) {
            Some((_, why)) => Error::new(format!("{} is not in the graph, as {why}", quoted(word))),
            None => Error::new(unknown("variable", word, self.function.graph.names.iter().map(String::as_str))),
        })
    }

    /// `(a,b)`, `a-b`, `a b`, `ab`, `a: b c`, or a matrix.
    pub fn edges(&self, text: &str) -> Result<Edges> {
        let mut pairs = Vec::new();
        match self.matrix(text) {
            Some(found) => pairs = found,
            None => {
                for line in lines(text, EDGES, |word| self.find(word).is_some())? {
                    self.pairs(&line.tokens, &mut pairs).map_err(|error| line.error(error))?;
                }
            }
        }
        Ok(pairs.into_iter().filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect())
    }

    /// `None` if the text is no matrix. Half of one will do.
    fn matrix(&self, text: &str) -> Option<Vec<(usize, usize)>> {
        let written: Vec<String> = text.lines().map(plain).filter(|line| !is_rule(line)).collect();
        let (heading, rows) = written.split_first()?;
        let mark = separator(heading).filter(|&mark| mark != '|' || heading.matches('|').count() > 1);
        let split = |line: &str| match mark {
            Some(mark) => cells(line, mark).into_iter().zip(0..).collect(),
            None => placed_words(&line.replace('|', " ")),
        };
        let mut columns = split(heading);
        columns.retain(|(word, _)| !word.is_empty());
        // The corner may hold anything.
        let corner = usize::from(self.find(&columns.first()?.0).is_none());
        let columns = columns[corner..].iter().map(|(word, at)| Some((self.find(word)?, *at)));
        let columns: Vec<(usize, usize)> = columns.collect::<Option<_>>()?;
        // A heading without a corner has one cell less than its rows.
        let shift = usize::from(mark.is_some() && columns.first()?.1 == 0);
        let mut pairs = Vec::new();
        let mut has_marks = false;
        for row in rows {
            let mut cells = split(row);
            cells.retain(|(word, _)| !word.is_empty());
            let ((name, _), cells) = cells.split_first()?;
            let vertex = self.find(name)?;
            for (nth, (word, at)) in cells.iter().enumerate() {
                has_marks |= self.find(word).is_none();
                let is_full = mark.is_none() && cells.len() == columns.len();
                let nearest = columns.iter().min_by_key(|(_, own)| (own + shift).abs_diff(*at))?;
                if PRESENT.contains(&word.as_str()) {
                    pairs.push((vertex, if is_full { columns[nth].0 } else { nearest.0 }));
                } else if !ABSENT.contains(&word.as_str()) {
                    return None;
                }
            }
        }
        (columns.len() > 1 && (has_marks || columns.len() > 2) && !rows.is_empty()).then_some(pairs)
    }

    fn pairs(&self, tokens: &[Token], pairs: &mut Vec<(usize, usize)>) -> Result<()> {
        let mut head = None;
        // The names that nothing joins so far.
        let mut loose = Vec::new();
        let close = |loose: &mut Vec<usize>, pairs: &mut Vec<(usize, usize)>| match std::mem::take(loose)[..] {
            [] | [_] => Ok(()),
            [a, b] => {
                pairs.push((a, b));
                Ok(())
            }
            _ => Err(Error::new("an edge has two ends").hint("write `(a,b)`, `a-b` or `a: b c`")),
        };
        for (at, token) in tokens.iter().enumerate() {
            let Token::Word(word) = token else {
                if matches!(token, Token::Open | Token::Close) {
                    close(&mut loose, pairs)?;
                }
                continue;
            };
            let letters: Option<Vec<usize>> = word.chars().map(|letter| self.find(&letter.to_string())).collect();
            match (self.find(word), letters.as_deref(), head) {
                (None, _, _) if NOTHING.contains(&word.to_lowercase().as_str()) => continue,
                (None, Some(&[a, b]), None) => {
                    pairs.push((a, b));
                    continue;
                }
                _ => {}
            }
            let vertex = self.vertex(word)?;
            match (&tokens[..at], &tokens[at + 1..], head) {
                (_, [Token::Lead, ..] | [Token::Dash, Token::Open, ..], _) => head = Some(vertex),
                ([.., Token::Word(other), Token::Dash], rest, _) => {
                    pairs.push((self.vertex(other)?, vertex));
                    // In `a - b, c` the first name leads a list.
                    head = Some(self.vertex(other)?).filter(|_| matches!(rest, [Token::Word(_), ..]));
                }
                (_, [Token::Dash, ..], _) => head = None,
                (_, _, Some(head)) => pairs.push((head, vertex)),
                (_, _, None) => loose.push(vertex),
            }
        }
        close(&mut loose, pairs)
    }

    /// `a: r1`, `r1 = {a, c}`, or just `{a, c}`. A colour is any word, and `None` for a spill.
    pub fn colours(&self, text: &str) -> Result<BTreeMap<usize, Option<String>>> {
        let mut colours = BTreeMap::new();
        let mut classes = 0;
        for line in lines(text, &[COLOURS, &["colours", "colors"]].concat(), |word| self.find(word).is_some())? {
            for (vertex, colour) in self.coloured(&line, &mut classes).map_err(|error| line.error(error))? {
                let colour = Some(colour.to_lowercase()).filter(|own| !SPILLED.contains(&own.as_str()));
                // `1` and `r1` are one register.
                let colour = colour.map(|own| if own.parse::<u32>().is_ok() { format!("r{own}") } else { own });
                if colours.insert(vertex, colour.clone()).is_some_and(|earlier| earlier != colour) {
                    return Err(line.error(format!("{} has two colours", self.function.graph.names[vertex])));
                }
            }
        }
        Ok(colours)
    }

    fn coloured(&self, line: &Line, classes: &mut usize) -> Result<Vec<(usize, String)>> {
        let tokens = &line.tokens;
        let is_filler = |word: &str| ["reg", "gets", "in", "is", "and"].contains(&word) || COLOURS.contains(&word);
        let is_register = |word: &str| word.strip_prefix(['r', 'R']).is_some_and(|rest| rest.parse::<u32>().is_ok());
        let mut words = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            let Token::Word(word) = token else { continue };
            // A program's own variables may be named like registers.
            let is_colour = is_register(word)
                && (matches!(tokens[at + 1..], [Token::Lead, Token::Open, ..])
                    || matches!(&tokens[..at], [.., Token::Word(own), Token::Lead] if self.find(own).is_some()));
            let vertex = self.find(word).filter(|_| !is_colour);
            if vertex.is_some() || !is_filler(&word.to_lowercase()) {
                words.push((word, vertex, at));
            }
        }
        let mut found = Vec::new();
        if words.iter().all(|(_, vertex, _)| vertex.is_some()) {
            // A variable with nothing after its colon has been left out.
            for &(_, vertex, at) in words.iter().filter(|_| !tokens.contains(&Token::Lead)) {
                *classes += usize::from(found.is_empty() || tokens[at - 1] == Token::Open);
                found.extend(vertex.map(|vertex| (vertex, format!("set {classes}"))));
            }
            return Ok(found);
        }
        // Such a line only says how many there are.
        if matches!(words[..], [(word, None, _)] if word.parse::<u32>().is_ok()) {
            return Ok(found);
        }
        if words[0].1.is_some() {
            words.reverse();
        }
        for run in words.chunk_by(|_, next| next.1.is_some()) {
            let ((colour, own, _), members) = (run[0], &run[1..]);
            match own {
                Some(_) => return Err(Error::new(format!("{colour} has no colour"))),
                None if members.is_empty() && !is_register(colour) => drop(self.vertex(colour)?),
                None => found.extend(members.iter().filter_map(|member| Some((member.1?, colour.clone())))),
            }
        }
        Ok(found)
    }
}
