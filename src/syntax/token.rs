//! Tokens, and every spelling of each.

use super::ast::Span;
use super::expr::{Arith, Compare, Predicate};

/// A word that may be a keyword. Unless it is reserved, `bracketing` decides by its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    If,
    Then,
    Else,
    Elif,
    Fi,
    While,
    Do,
    Od,
    For,
    To,
    Downto,
    By,
    Repeat,
    Until,
    Begin,
    End,
    Program,
    Proc,
    Is,
    Val,
    Res,
    Call,
    Return,
    Declare,
    Skip,
    Stop,
    Break,
    Continue,
    Read,
    Print,
    Assume,
    Assert,
    And,
    Or,
    Not,
    True,
    False,
    Mod,
    Rand,
    Infinity,
    Predicate(Predicate),
    /// Only `compounds` makes it.
    Phi,
    // Only `sheet` makes the next three.
    Goto,
    /// The `br` of `br b P Q`.
    Branch,
    /// The `if` of `if b goto P`, with the outcome on which it jumps.
    JumpIf(bool),
    // Only `bracketing` makes the rest, from names and keywords in their places.
    Function,
    /// The `if` of `if b -> S fi`.
    GuardedIf,
    /// The `do` of `do b -> S od`.
    GuardedDo,
    Switch,
    CaseOf,
    Choose,
    Fail,
    PrintAll,
    Free,
    Null,
    /// `alloc a`
    Alloc,
    /// An allocation that has arguments.
    Malloc,
    Calloc,
    /// An allocation that has none.
    New,
}

#[rustfmt::skip]
pub const RESERVED: &[(&str, Key)] = &[
    ("if", Key::If), ("then", Key::Then), ("else", Key::Else), ("fi", Key::Fi),
    ("while", Key::While), ("do", Key::Do), ("od", Key::Od),
    ("begin", Key::Begin), ("end", Key::End), ("skip", Key::Skip),
    ("and", Key::And), ("or", Key::Or), ("not", Key::Not), ("true", Key::True), ("false", Key::False),
];

#[rustfmt::skip]
pub const IN_PLACE: &[(&str, Key)] = &[
    ("elif", Key::Elif), ("elsif", Key::Elif), ("elseif", Key::Elif), ("endif", Key::Fi),
    ("done", Key::Od), ("endwhile", Key::Od), ("endfor", Key::Od),
    ("for", Key::For), ("to", Key::To), ("downto", Key::Downto), ("by", Key::By), ("step", Key::By),
    ("repeat", Key::Repeat), ("until", Key::Until), ("break", Key::Break), ("continue", Key::Continue),
    ("program", Key::Program), ("proc", Key::Proc), ("procedure", Key::Proc), ("is", Key::Is),
    ("val", Key::Val), ("res", Key::Res), ("call", Key::Call), ("return", Key::Return),
    ("var", Key::Declare), ("int", Key::Declare), ("integer", Key::Declare), ("bool", Key::Declare), ("void", Key::Declare),
    ("stop", Key::Stop), ("halt", Key::Stop), ("read", Key::Read), ("input", Key::Read),
    ("print", Key::Print), ("write", Key::Print), ("output", Key::Print), ("assume", Key::Assume), ("assert", Key::Assert),
    ("mod", Key::Mod), ("rand", Key::Rand), ("random", Key::Rand),
    ("inf", Key::Infinity), ("infinity", Key::Infinity), ("oo", Key::Infinity),
    ("even", Key::Predicate(Predicate::Even)), ("odd", Key::Predicate(Predicate::Odd)),
    ("prime", Key::Predicate(Predicate::Prime)),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tok {
    Name,
    /// A reserved word, or a keyword that `bracketing` has found in its place.
    Key(Key),
    /// A keyword or a name, depending on its place.
    Maybe(Key),
    Number,
    Decimal,
    /// A string, with its quotes.
    Text,
    Label(u32),
    Assign,
    /// A lone `=`: an assignment or a comparison, depending on its place.
    Equals,
    Choose,
    /// `++`, `--`
    Bump(Arith),
    /// `+=` and the like
    Update(Arith),
    Arith(Arith),
    Compare(Compare),
    Any,
    LParen,
    RParen,
    LBracket,
    RBracket,
    LBrace,
    RBrace,
    Comma,
    Semicolon,
    Colon,
    Dot,
    Range,
    /// `->`
    Arrow,
    /// `[]`
    Box,
    Eof,
    // Only `compounds` makes the next five.
    /// The `->` of `p->f`.
    Through,
    /// The `.` of `(e).f`.
    Member,
    /// The colon in `{f: 1}` and `φ(B1: x)`.
    Tag,
    /// The braces of `{f: 1}`.
    RecordOpen,
    RecordClose,
    /// `L1:`, with its colon. Only `sheet` makes it.
    Place,
    // Only `bracketing` makes the rest.
    Memory,
    /// The name in `f(a)`.
    Callee,
    /// Stands before the arguments of a call through a value, as in `(*p)(a)`.
    Apply,
    /// The `&` of `&x`.
    Address,
    /// The `++` of `i++` inside an expression.
    Postfix(Arith),
    /// Text whose value is not modelled, such as `sizeof(int)`.
    Unknown,
    /// The start of `x, y := a, b` or `(q, r) = f(a)`.
    Targets,
    /// The start of a variable's declaration.
    Variable,
    /// The start of a record's declaration.
    Record,
    /// The start of a group that is the scope of what it declares.
    Scope,
    /// The brackets of `[S]^ℓ`.
    BlockOpen,
    BlockClose,
    /// The bounds of a body, however it was written.
    Open,
    Close,
}

impl Tok {
    pub fn is_word(self) -> bool {
        matches!(self, Self::Name | Self::Maybe(_))
    }

    pub fn key(self) -> Option<Key> {
        match self {
            Self::Key(key) | Self::Maybe(key) => Some(key),
            _ => None,
        }
    }

    pub fn opens_group(self) -> bool {
        matches!(self, Self::LParen | Self::LBrace | Self::Key(Key::Begin))
    }

    /// Whether the word before this token is being assigned.
    pub fn assigns(self) -> bool {
        matches!(self, Self::Assign | Self::Equals | Self::Choose | Self::Bump(_) | Self::Update(_))
    }

    pub fn ends_operand(self) -> bool {
        matches!(self, Self::Name | Self::Number | Self::Any | Self::RParen | Self::RBracket | Self::Unknown)
            || matches!(self, Self::RecordClose | Self::Postfix(_))
            || matches!(self, Self::Key(Key::True | Key::False | Key::Null | Key::New))
    }

    pub fn may_stand_in_test(self) -> bool {
        match self {
            Self::Key(key) => matches!(key, Key::And | Key::Or | Key::Not | Key::True | Key::False | Key::Infinity),
            Self::Semicolon | Self::LBrace | Self::RBrace | Self::Place | Self::Assign => false,
            Self::Arrow | Self::Box | Self::Eof => false,
            _ => true,
        }
    }

    /// Whether an operand must come next.
    pub fn wants_operand(self) -> bool {
        matches!(self, Self::Assign | Self::Equals | Self::Update(_) | Self::Arith(_) | Self::Compare(_) | Self::Comma)
            || matches!(self, Self::Key(Key::And | Key::Or | Key::Not | Key::If | Key::While))
    }
}

/// Longer spellings come before their prefixes.
#[rustfmt::skip]
pub const SYMBOLS: &[(&str, Tok)] = &[
    (";", Tok::Semicolon), (":=", Tok::Assign), ("≔", Tok::Assign), ("∶=", Tok::Assign), ("←", Tok::Assign), ("?=", Tok::Choose),
    ("->", Tok::Arrow), ("→", Tok::Arrow), ("[]", Tok::Box), ("□", Tok::Box), ("▯", Tok::Box), ("⫿", Tok::Box),
    ("(", Tok::LParen), (")", Tok::RParen), ("[", Tok::LBracket), ("]", Tok::RBracket), ("{", Tok::LBrace), ("}", Tok::RBrace),
    ("++", Tok::Bump(Arith::Add)),
    ("+=", Tok::Update(Arith::Add)), ("-=", Tok::Update(Arith::Sub)), ("*=", Tok::Update(Arith::Mul)),
    ("/=", Tok::Update(Arith::Div)), ("%=", Tok::Update(Arith::Rem)),
    ("+", Tok::Arith(Arith::Add)), ("-", Tok::Arith(Arith::Sub)), ("−", Tok::Arith(Arith::Sub)), ("–", Tok::Arith(Arith::Sub)),
    ("*", Tok::Arith(Arith::Mul)), ("×", Tok::Arith(Arith::Mul)), ("∗", Tok::Arith(Arith::Mul)), ("·", Tok::Arith(Arith::Mul)),
    ("⋅", Tok::Arith(Arith::Mul)), ("/", Tok::Arith(Arith::Div)), ("÷", Tok::Arith(Arith::Div)), ("%", Tok::Arith(Arith::Rem)),
    ("<<=", Tok::Update(Arith::ShiftLeft)), (">>=", Tok::Update(Arith::ShiftRight)),
    ("<<", Tok::Arith(Arith::ShiftLeft)), (">>", Tok::Arith(Arith::ShiftRight)),
    ("==", Tok::Compare(Compare::Eq)), ("=", Tok::Equals),
    ("!=", Tok::Compare(Compare::Ne)), ("<>", Tok::Compare(Compare::Ne)), ("≠", Tok::Compare(Compare::Ne)),
    ("<=", Tok::Compare(Compare::Le)), ("≤", Tok::Compare(Compare::Le)), ("⩽", Tok::Compare(Compare::Le)),
    (">=", Tok::Compare(Compare::Ge)), ("≥", Tok::Compare(Compare::Ge)), ("⩾", Tok::Compare(Compare::Ge)),
    ("<", Tok::Compare(Compare::Lt)), (">", Tok::Compare(Compare::Gt)),
    ("&&", Tok::Key(Key::And)), ("&", Tok::Key(Key::And)), ("∧", Tok::Key(Key::And)),
    ("||", Tok::Key(Key::Or)), ("|", Tok::Key(Key::Or)), ("∨", Tok::Key(Key::Or)),
    ("!", Tok::Key(Key::Not)), ("¬", Tok::Key(Key::Not)),
    ("∞", Tok::Key(Key::Infinity)), ("?", Tok::Any), (",", Tok::Comma), (":", Tok::Colon),
    ("...", Tok::Range), ("..", Tok::Range), ("…", Tok::Range), ("⋯", Tok::Range), (".", Tok::Dot),
];

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub tok: Tok,
    pub span: Span,
    pub line: u32,
    /// The indentation of the token's line.
    pub indent: u32,
    pub starts_line: bool,
}

/// Whether `<-` starts at `index`. It is two tokens, because `x<-1` in a condition compares x with −1.
pub fn is_arrow(tokens: &[Token], index: usize) -> bool {
    let Some([less, minus]) = tokens.get(index..index + 2) else { return false };
    (less.tok, minus.tok) == (Tok::Compare(Compare::Lt), Tok::Arith(Arith::Sub)) && less.span.end == minus.span.start
}

/// Whether a statement that starts with the word at `index` assigns to it.
pub fn is_assigned(tokens: &[Token], index: usize) -> bool {
    tokens.get(index + 1).is_some_and(|next| next.tok.assigns()) || is_arrow(tokens, index + 1)
}

pub fn tok_at(tokens: &[Token], index: usize) -> Tok {
    tokens.get(index).map_or(Tok::Eof, |token| token.tok)
}

/// Whether the token at `index` touches the next one.
pub fn touches_next(tokens: &[Token], index: usize) -> bool {
    tokens.get(index + 1).is_some_and(|next| tokens[index].span.end == next.span.start)
}

/// Whether the text has a `==`, so that its author may expect C's rules.
pub fn compares_as_c(text: &str, tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.tok == Tok::Compare(Compare::Eq) && token.span.of(text) == "==")
}

pub fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a statement may start with `token`, as far as the token before it tells.
pub fn may_start_statement(before: Option<&Token>, token: Token) -> bool {
    let Some(before) = before else { return true };
    matches!(before.tok, Tok::Semicolon | Tok::Colon | Tok::Place | Tok::LBrace | Tok::RBrace)
        || matches!(before.tok.key(), Some(Key::Then | Key::Else | Key::Do | Key::Begin | Key::Repeat | Key::Is))
        || (token.starts_line && !before.tok.wants_operand())
}
