//! The functions of C's library and of test suites that have a meaning of their own, in C and in LLVM's text.

use super::types::Integer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    /// Asserts its one argument.
    Assert,
    /// Asserts that its two arguments are equal.
    AssertEqual,
    Assume,
    /// Asserts that it is never called.
    Fail,
    /// Ends the run.
    Exit,
    /// Gives any `int`, `long` or pointer.
    Any,
    /// Gives any value of this type.
    Within(Integer),
    /// Gives a value that is not modelled.
    Float,
    /// `rand()`
    Natural,
    Malloc,
    Calloc,
    Free,
}

/// The greatest value of `rand()`.
pub const RAND_MAX: i64 = 2_147_483_647;

/// What the suites' own functions mean. A file may define them, but they are judged at the call.
pub fn of_suites(name: &str) -> Option<Known> {
    let prefixes = ["__VERIFIER_", "__goblint_", "__CRAB_", "__CPROVER_", "__SEA_", "__ikos_", "svf_", "klee_"];
    let Some(rest) = prefixes.into_iter().find_map(|prefix| name.strip_prefix(prefix)) else {
        return match name {
            "sassert" => Some(Known::Assert),
            "assume_abort_if_not" | "__builtin_assume" => Some(Known::Assume),
            "reach_error" | "__assert_fail" | "__assert_rtn" => Some(Known::Fail),
            _ => None,
        };
    };
    let within = |bits: u8, is_signed: bool| Known::Within(Integer { bits, is_signed });
    Some(match rest {
        "assert" | "check" => Known::Assert,
        "assert_eq" => Known::AssertEqual,
        "assume" => Known::Assume,
        "error" => Known::Fail,
        _ => match rest.strip_prefix("nondet_")? {
            "bool" | "_Bool" => within(1, false),
            "char" => within(8, true),
            "uchar" | "u8" => within(8, false),
            "short" => within(16, true),
            "ushort" | "u16" => within(16, false),
            "uint" | "unsigned" | "unsigned_int" | "u32" => within(32, false),
            "ulong" | "ulonglong" | "size_t" | "u64" => within(64, false),
            "float" | "double" => Known::Float,
            _ => Known::Any,
        },
    })
}

/// What the library's functions mean, unless the file defines them.
pub fn of_library(name: &str) -> Option<Known> {
    Some(match name {
        "assert" => Known::Assert,
        "assume" => Known::Assume,
        "exit" | "_exit" | "_Exit" | "abort" | "__builtin_trap" | "__builtin_unreachable" => Known::Exit,
        "rand" | "random" => Known::Natural,
        "malloc" | "alloca" | "__builtin_alloca" => Known::Malloc,
        "calloc" => Known::Calloc,
        "free" => Known::Free,
        _ => return None,
    })
}

/// What the function belongs to, if that cannot be modelled at all.
pub fn unsupported(name: &str) -> Option<&'static str> {
    if ["pthread_", "thrd_", "mtx_"].iter().any(|prefix| name.starts_with(prefix)) {
        return Some("threads");
    }
    (name.ends_with("setjmp") || name.ends_with("longjmp")).then_some("`setjmp` and `longjmp`")
}

/// Whether the library's function writes through a pointer, in a way that no run here follows.
pub fn writes_memory(name: &str) -> bool {
    let writers = ["memset", "memcpy", "memmove", "strcpy", "strncpy", "strcat", "strncat", "sprintf", "snprintf"];
    let readers = ["scanf", "sscanf", "fscanf", "fgets", "gets", "fread", "qsort", "realloc", "bzero"];
    writers.contains(&name) || readers.contains(&name)
}

/// Whether it is one of the library's common functions, which know nothing of a program's globals.
pub fn is_standard(name: &str) -> bool {
    let names =
        ["printf", "fprintf", "puts", "putchar", "getchar", "fflush", "abs", "labs", "strlen", "strcmp", "atoi"];
    names.contains(&name) || (writes_memory(name) && name != "qsort")
}
