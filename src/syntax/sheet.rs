//! Finds what exercise sheets add to a program: numbers in front of lines, places and jumps.
//!
//! None of their words is reserved, so each is known by its neighbours. Line numbers leave the tokens, because they may
//! stand anywhere, even before an `else`. The flow graph matches them to blocks by their position in the text.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Fault;
use super::ast::{LineNumber, definition_digits};
use super::lexer::label_number;
use super::outline::{STAR, is_type_colon, is_type_word};
use super::token::{Key, Tok, Token, is_among, is_assigned, may_start_statement, tok_at, touches_next};

const GOTOS: &[&str] = &["goto", "jump", "jmp"];

/// Words that are a statement alone.
#[rustfmt::skip]
pub const LONE_WORDS: &[&str] =
    &["stop", "halt", "abort", "break", "continue", "return", "ret", "entry", "exit", "fail", "print_all", "esac", "ro"];

/// How many tokens after `br` its targets are looked for.
const MAX_BRANCH: usize = 200;

pub struct Sheet {
    pub tokens: Vec<Token>,
    pub numbers: Vec<LineNumber>,
}

pub fn read(text: &str, tokens: &[Token]) -> Result<Sheet, Fault> {
    let mut sheet = take_numbers(text, tokens)?;
    sheet.tokens = mark_places(text, &sheet.tokens);
    sheet.tokens = mark_jumps(text, &sheet.tokens);
    indent_places(text, &mut sheet.tokens);
    Ok(sheet)
}

/// The digits of the line number that starts at `index`, and how many tokens it has.
fn number_at<'s>(text: &'s str, tokens: &[Token], index: usize, kept: &[Token]) -> Option<(&'s str, usize)> {
    let first = tokens[index];
    let next = *tokens.get(index + 1)?;
    let word = first.span.of(text);
    let at_statement = may_start_statement(kept.last(), first);
    let in_margin = at_statement && (first.starts_line || kept.last().is_some_and(|last| last.tok == Tok::Colon));
    match (first.tok, next.tok) {
        (Tok::Number, Tok::Colon) if first.starts_line || at_statement => Some((word, 2)),
        (Tok::Name, Tok::Colon) if at_statement && !is_type_colon(text, tokens, index + 1) => {
            Some((definition_digits(word)?, 2))
        }
        _ if !in_margin => None,
        (Tok::LParen, Tok::Number) if tok_at(tokens, index + 2) == Tok::RParen => {
            Some((next.span.of(text), 3 + usize::from(tok_at(tokens, index + 3) == Tok::Colon)))
        }
        (Tok::Number, Tok::Dot | Tok::RParen) if first.span.end == next.span.start => Some((word, 2)),
        (Tok::Number, _) if next.starts_line => Some((word, 1)),
        (Tok::Number, STAR) if first.span.end < next.span.start && touches_next(tokens, index + 1) => Some((word, 1)),
        (Tok::Number, Tok::Arith(_) | Tok::Compare(_) | Tok::Comma | Tok::Range | Tok::Semicolon) => None,
        (Tok::Number, Tok::Assign | Tok::Equals) => None,
        (Tok::Number, _) if first.span.end < next.span.start => Some((word, 1)),
        _ => None,
    }
}

/// The column in which the byte at `at` stands.
fn column(text: &str, at: usize) -> u32 {
    let before = text[..at].rsplit('\n').next().unwrap_or("");
    before.chars().fold(0, |column, c| column + if c == '\t' { 4 - column % 4 } else { 1 })
}

/// A numbered line: the index of its first token, and the columns where its number ends and that token starts.
struct Margin {
    first: usize,
    number_end: u32,
    text_start: u32,
}

/// Whether the `of` at `index` is that of `case x of 1: …`.
fn opens_cases(text: &str, tokens: &[Token], index: usize) -> bool {
    let value =
        index + 1 + usize::from(matches!(tok_at(tokens, index + 1), Tok::Arith(_) | Tok::Box | Tok::Key(Key::Or)));
    match tok_at(tokens, value) {
        Tok::Number => true,
        Tok::Name | Tok::Key(Key::True | Key::False) => {
            matches!(tok_at(tokens, value + 1), Tok::Colon | Tok::Comma | Tok::Arrow)
                && !is_type_word(text, tokens[value])
        }
        _ => false,
    }
}

fn take_numbers(text: &str, tokens: &[Token]) -> Result<Sheet, Fault> {
    let mut kept = Vec::<Token>::new();
    let mut numbers = Vec::<LineNumber>::new();
    let mut margins = Vec::new();
    let mut index = 0;
    let mut in_choice = false;
    let mut number_end = None;
    // For each open `case … of`, whether its line has a number.
    let mut cases: Vec<bool> = Vec::new();
    while let Some(&(mut token)) = tokens.get(index) {
        if token.starts_line {
            number_end = None;
        }
        let word = token.span.of(text);
        if word.eq_ignore_ascii_case("of")
            && kept.last().is_some_and(|last| last.tok.ends_operand())
            && opens_cases(text, tokens, index)
        {
            cases.push(numbers.last().is_some_and(|last| last.line_end > token.span.start));
        } else if word.eq_ignore_ascii_case("esac") {
            cases.pop();
        }
        // The `1:` of an arm is a value or a weight, unless it stands where the lines round it have their numbers.
        let is_arm = match cases.last() {
            Some(&is_numbered) => !(is_numbered && token.starts_line),
            None => {
                !token.starts_line && kept.last().is_some_and(|last| is_among(last.span.of(text), &["choose", "or"]))
            }
        };
        // The `0:` in `x ?= {0: 1/2, 1: 1/2}` is a value.
        in_choice = token.tok == Tok::Choose || (in_choice && token.tok != Tok::RBrace);
        if !in_choice
            && !is_arm
            && let Some((digits, length)) = number_at(text, tokens, index, &kept)
        {
            let span = token.span.to(tokens[index + length - 1].span);
            let line_end = match numbers.last() {
                Some(last) if last.line_end > span.end => last.line_end,
                _ => text[span.end..].find('\n').map_or(text.len(), |length| span.end + length),
            };
            numbers.push(LineNumber { number: label_number(digits, span.start)?, span, line_end });
            if token.starts_line {
                number_end = Some(column(text, span.end));
            }
            index += length;
            continue;
        }
        if let Some(number_end) = number_end.take() {
            token.starts_line = true;
            margins.push(Margin { first: kept.len(), number_end, text_start: column(text, token.span.start) });
        }
        kept.push(token);
        index += 1;
    }
    // A bare number on a line of its own is a blank line of a listing only if other lines have numbers too.
    if let [only] = numbers[..]
        && margins.is_empty()
        && only.span.of(text).bytes().all(|digit| digit.is_ascii_digit())
    {
        return Ok(Sheet { tokens: tokens.to_vec(), numbers: Vec::new() });
    }
    indent_numbered(&mut kept, &margins);
    Ok(Sheet { tokens: kept, numbers })
}

/// Some listings align their text in columns, and others indent it from the end of the number, so that it shifts
/// between lines 9 and 10. The measure that gives fewer different depths is the one that the author used.
fn indent_numbered(tokens: &mut [Token], margins: &[Margin]) {
    let by_column: FxHashSet<u32> = margins.iter().map(|margin| margin.text_start).collect();
    let by_gap: FxHashSet<u32> =
        margins.iter().map(|margin| margin.text_start.saturating_sub(margin.number_end)).collect();
    let from_number = by_gap.len() < by_column.len();
    let Some(&least) = if from_number { by_gap } else { by_column }.iter().min() else { return };
    let mut upcoming = margins.iter().peekable();
    let mut shift = 0;
    let mut indent = 0;
    for (index, token) in tokens.iter_mut().enumerate() {
        if let Some(margin) = upcoming.next_if(|margin| margin.first == index) {
            shift = if from_number { margin.number_end } else { 0 };
            token.indent = margin.text_start;
        }
        if token.starts_line {
            indent = token.indent.saturating_sub(shift + least);
        }
        token.indent = indent;
    }
}

/// Makes one token of each `name:`.
fn mark_places(text: &str, tokens: &[Token]) -> Vec<Token> {
    // `end:` is a place only if some jump names it, so that a stray colon after `else` stays an error.
    let mut named = FxHashSet::default();
    for pair in tokens.windows(2) {
        let is_goto = is_among(pair[0].span.of(text), GOTOS);
        if is_goto || pair[0].tok == Tok::Comma || pair[0].tok.key() == Some(Key::To) {
            named.insert(pair[1].span.of(text));
        }
    }
    for index in 0..tokens.len() {
        let targets = branch_targets(text, tokens, index).unwrap_or_default();
        named.extend(tokens[targets].iter().map(|target| target.span.of(text)));
    }
    let mut kept = Vec::new();
    let mut index = 0;
    while let Some(&token) = tokens.get(index) {
        let word = token.span.of(text);
        let is_name = token.tok.is_word() || (word.starts_with(char::is_alphabetic) && named.contains(word));
        let after_bracket = kept.last().is_some_and(|last: &Token| matches!(last.tok, Tok::LParen | Tok::RParen));
        if is_name
            && tok_at(tokens, index + 1) == Tok::Colon
            && text[token.span.end..tokens[index + 1].span.start].trim().is_empty()
            && (after_bracket || may_start_statement(kept.last(), token))
            && !is_type_colon(text, tokens, index + 1)
        {
            kept.push(Token { tok: Tok::Place, span: token.span.to(tokens[index + 1].span), ..token });
            index += 2;
        } else {
            kept.push(token);
            index += 1;
        }
    }
    kept
}

/// If `br b P Q` or `br P` starts at `index`, the indices from its first target to its last.
fn branch_targets(text: &str, tokens: &[Token], index: usize) -> Option<Range<usize>> {
    if tokens[index].tok != Tok::Name || !is_among(tokens[index].span.of(text), &["br", "branch"]) {
        return None;
    }
    let goes_on = |token: &&Token| !token.starts_line && !matches!(token.tok, Tok::Semicolon | Tok::RBrace);
    let end = index + 1 + tokens[index + 1..].iter().take(MAX_BRANCH).take_while(goes_on).count();
    let is_target = |at: usize| at > index && tokens[at].span.of(text).starts_with(char::is_alphanumeric);
    if is_assigned(tokens, index) || !is_target(end - 1) {
        return None;
    } else if end == index + 2 {
        return Some(end - 1..end);
    }
    let first = end - 2 - usize::from(tokens[end - 2].tok == Tok::Comma);
    let is_statement = tokens[index..end].iter().any(|token| token.tok == Tok::Assign);
    (first > index + 1 && is_target(first) && !is_statement).then_some(first..end)
}

/// Whether the word at `index` is all of a branch of an `if`, as both are in `then P else Q`.
fn is_whole_arm(tokens: &[Token], index: usize) -> bool {
    let Some([before, word, after]) = index.checked_sub(1).and_then(|before| tokens.get(before..index + 2)) else {
        return false;
    };
    let ends = matches!(after.tok, Tok::Semicolon | Tok::RParen | Tok::RBrace)
        || matches!(after.tok.key(), Some(Key::Else | Key::Elif | Key::Fi | Key::Od | Key::End))
        || (after.starts_line && !after.tok.assigns());
    matches!(before.tok, Tok::Key(Key::Then | Key::Else)) && (word.tok.is_word() || word.tok == Tok::Number) && ends
}

/// Whether the arm at `index` is a place to go to. One such as `stop` or `fail` is that only beside another place.
fn is_arm_target(text: &str, tokens: &[Token], index: usize, places: &FxHashSet<&str>) -> bool {
    let is_place = |at: usize| places.contains(tokens[at].span.of(text));
    let is_plain = |at: usize| match tokens[at].tok {
        _ if !is_whole_arm(tokens, at) || is_among(tokens[at].span.of(text), LONE_WORDS) => false,
        Tok::Name => !places.is_empty() && !is_among(tokens[at].span.of(text), GOTOS),
        Tok::Number => true,
        _ => is_place(at),
    };
    if !is_whole_arm(tokens, index) {
        return false;
    }
    let other = if tokens[index - 1].tok == Tok::Key(Key::Then) { index + 2 } else { index.saturating_sub(2) };
    let is_exit = tokens[index].span.of(text).eq_ignore_ascii_case("exit");
    is_plain(index) || ((is_place(index) || is_exit) && other < tokens.len() && is_plain(other))
}

/// Finds `goto` in its spellings, the `if` that belongs to it, `br` and `ret`.
fn mark_jumps(text: &str, tokens: &[Token]) -> Vec<Token> {
    let places = tokens.iter().filter(|token| token.tok == Tok::Place);
    let places: FxHashSet<&str> = places.map(|place| place.span.of(text).trim_end_matches(':').trim_end()).collect();
    let mut kept = Vec::<Token>::new();
    let mut index = 0;
    // The word that may start a conditional jump, while only a test has followed it.
    let mut condition: Option<(usize, bool)> = None;
    let mut in_targets = false;
    let mut branch = 0..0;
    while let Some(&(mut token)) = tokens.get(index) {
        let word = token.span.of(text).to_ascii_lowercase();
        let before = kept.last().map_or(Tok::Semicolon, |last| last.tok);
        let is_operand = before.wants_operand() || matches!(before, Tok::Key(Key::JumpIf(_)));
        if token.starts_line {
            condition = None;
        }
        let wants_target = in_targets && matches!(before, Tok::Key(Key::Goto) | Tok::Comma | Tok::LParen);
        in_targets &= wants_target || matches!(token.tok, Tok::Comma | Tok::RParen);
        let two_words = word == "go" && tok_at(tokens, index + 1) == Tok::Maybe(Key::To);
        let at_statement = may_start_statement(kept.last(), token);
        let is_jump_word = matches!(word.as_str(), "jump" | "jmp") && {
            let next = tokens[index + 1];
            let is_known =
                next.tok == Tok::Number || places.contains(next.span.of(text)) || next.span.of(text) == "exit";
            !next.starts_line
                && !is_assigned(tokens, index + 1)
                && (is_known || (at_statement && next.tok == Tok::Name))
        };
        if wants_target || branch.contains(&index) {
            if matches!(token.tok, Tok::Maybe(_)) || places.contains(token.span.of(text)) {
                token.tok = Tok::Name;
            }
        } else if is_arm_target(text, tokens, index, &places) {
            kept.push(Token { tok: Tok::Key(Key::Goto), ..token });
            token = Token { tok: Tok::Name, starts_line: false, ..token };
        } else if at_statement && let Some(targets) = branch_targets(text, tokens, index) {
            token.tok = Tok::Key(if targets.len() == 1 { Key::Goto } else { Key::Branch });
            branch = targets;
        } else if (word == "goto" || two_words || is_jump_word)
            && !is_operand
            && is_jump(tokens, index + usize::from(two_words), before)
        {
            index += usize::from(two_words);
            token = Token { tok: Tok::Key(Key::Goto), span: token.span.to(tokens[index].span), ..token };
            if let Some((header, outcome)) = condition.take() {
                kept[header].tok = Tok::Key(Key::JumpIf(outcome));
            }
            in_targets = true;
        } else if word == "ret" {
            token.tok = Tok::Maybe(Key::Return);
        } else if !is_operand && matches!(word.as_str(), "if" | "iftrue" | "ifnz" | "ifn" | "ifnot" | "iffalse" | "ifz")
        {
            condition = Some((kept.len(), matches!(word.as_str(), "if" | "iftrue" | "ifnz")));
        } else if !token.tok.may_stand_in_test() {
            condition = None;
        }
        kept.push(token);
        index += 1;
    }
    kept
}

/// Whether the word `goto` at `index` is no variable.
fn is_jump(tokens: &[Token], index: usize, before: Tok) -> bool {
    let next = tokens[index + 1];
    let has_target = !next.starts_line && (next.tok.is_word() || matches!(next.tok, Tok::Number | Tok::LParen));
    let is_named = matches!(before, Tok::LParen | Tok::LBracket | Tok::Maybe(_)) && !tokens[index].starts_line;
    !is_assigned(tokens, index) && (has_target || !is_named || next.tok == Tok::Key(Key::End))
}

/// A place that stands further left than the line before it hangs in the margin, and so does one at the left edge.
/// Its line is as deep as the statement after it.
fn indent_places(text: &str, tokens: &mut [Token]) {
    let mut index = 0;
    let mut previous = 0;
    while index < tokens.len() {
        let first = tokens[index];
        let length = 1 + tokens[index + 1..].iter().take_while(|token| !token.starts_line).count();
        let line = &mut tokens[index..index + length];
        if first.tok == Tok::Place
            && (first.indent < previous || first.indent == 0)
            && let Some(statement) = line.iter().find(|token| token.tok != Tok::Place)
        {
            let hang = column(text, statement.span.start).saturating_sub(column(text, first.span.start));
            for token in line {
                token.indent = first.indent + hang;
            }
        }
        previous = tokens[index].indent;
        index += length;
    }
}
