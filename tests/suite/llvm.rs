//! LLVM's text, and φ in LLVM and Bril.

use dfa_tui::{Program, Session};
use fastrand::Rng;
use serde_json::json;

use crate::support::{Desk, holds, result, show, solve};

const SUM: &str = "; dfa: --analysis lv
define dso_local i32 @sum(i32 noundef %n) #0 {
entry:
  br label %head
head:                                   ; preds = %body, %entry
  %i = phi i32 [ 0, %entry ], [ %next, %body ]
    #dbg_value(i32 %i, !12, !DIExpression(), !13)
  %more = icmp samesign slt i32 %i, 10, !dbg !14
  br i1 %more, label %body, label %done
body:
  %next = add nuw nsw i32 %i, 1
  br label %head, !llvm.loop !15
done:
  %r = add nsw i32 %i, %n
  ret i32 %r
}
attributes #0 = { nounwind \"frame-pointer\"=\"all\" }
!15 = distinct !{!15, !DILocation(line: 3, flags: A | B)}
";

const RECORDS: &str = r#"%struct.Node = type { i32, [2 x i32], %struct.Node* }
@format = private constant [4 x i8] c"%d\0A\00"
@first = constant %struct.Node { i32 1, [2 x i32] [i32 2, i32 3], %struct.Node* null }
@rows = global [2 x [3 x i32]] [[3 x i32] zeroinitializer, [3 x i32] [i32 4, i32 5, i32 6]]
@unused = global i32 7

define void @show(i32 %0) {
  %2 = call i32 (i8*, ...) @printf(i8* getelementptr inbounds ([4 x i8], [4 x i8]* @format, i64 0, i64 0), i32 %0)
  ret void
}

define i32 @main() {
  %node = alloca %struct.Node, align 8
  %f = alloca void (i32)*
  %bytes = bitcast %struct.Node* %node to i8*
  call void @llvm.lifetime.start.p0i8(i64 24, i8* nonnull %bytes)
  call void @llvm.memcpy.p0i8.p0i8.i64(i8* align 8 %bytes, i8* bitcast (%struct.Node* @first to i8*), i64 24, i1 false)
  %at = getelementptr inbounds %struct.Node, %struct.Node* %node, i32 0, i32 1, i64 1
  %three = load i32, i32* %at, align 4, !tbaa !5
  store void (i32)* @show, void (i32)** %f
  %g = load void (i32)*, void (i32)** %f
  call void %g(i32 %three)
  %five = load i32, i32* getelementptr ([2 x [3 x i32]], [2 x [3 x i32]]* @rows, i64 0, i64 1, i64 1)
  switch i32 %five, label %other [
    i32 4, label %last
    i32 5, label %last
  ]
other:
  unreachable
last:
  %chosen = phi i32 [ %five, %0 ], [ %five, %0 ]
  call void @show(i32 %chosen)
  ret i32 0
}
declare i32 @printf(i8*, ...)
"#;

/// A `main` with these instructions, in which `print %x` prints an `i32`.
fn main_of(top: &str, body: &str) -> String {
    let line = |line: &str| match line.trim().strip_prefix("print ") {
        Some(value) => format!("call i32 (ptr, ...) @printf(ptr @format, i32 {value})\n"),
        None => format!("{line}\n"),
    };
    let body: String = body.lines().map(line).collect();
    format!("@format = constant [3 x i8] c\"%d\\00\"\n{top}\ndefine i32 @main() {{\nentry:\n{body}ret i32 0\n}}\n")
}

#[track_caller]
fn prints(source: &str, wanted: &[&str]) {
    let output = Desk::new(source).run("run p --format json");
    assert_eq!(output.json()["output"], json!(wanted), "{}", output.err);
}

#[test]
fn an_operand_of_a_phi_is_live_only_on_its_edge() {
    holds(
        &solve(SUM, "--nodes blocks"),
        "dialect llvm | blocks/entry/entry [n] | blocks/body/entry [i,n] | blocks/done/entry [i,n]",
    );
}

#[test]
fn the_phis_of_a_block_act_at_once() {
    let body = "br label %loop
        loop:
        %a = phi i32 [ 1, %entry ], [ %b, %loop ]
        %b = phi i32 [ 2, %entry ], [ %a, %loop ]
        %first = phi i1 [ true, %entry ], [ false, %loop ]
        %unset = phi i32 [ undef, %entry ], [ %a, %loop ]
        br i1 %first, label %loop, label %done
        done:
        print %a
        print %b";
    prints(&main_of("", body), &["2", "1"]);
    let bril = "@main {
        .entry: one: int = const 1; two: int = const 2; yes: bool = const true; no: bool = const false;
        .loop:
          a: int = phi one b .entry .loop;
          b: int = phi two a .entry .loop;
          first: bool = phi yes no .entry .loop;
          unset: int = phi __undefined a .entry .loop;
          br first .loop .done;
        .done: print a b unset;
        }";
    prints(bril, &["2 1 1"]);
}

#[test]
fn bril_sets_and_gets() {
    let source = "@main {
          a: int = const 1; b: int = const 2; u: int = undef;
          set a b; set b a; set c u;
        .next:
          a: int = get; b: int = get; c: int = get;
          print a b;
        }";
    prints(source, &["2 1"]);
    holds(&solve(source, "-a lv --nodes blocks"), "blocks/next/entry [a$in,b$in,c$in]");
}

#[test]
fn a_late_phi_of_bril_gives_any_value() {
    let output = Desk::new("@main { .a: x: int = const 1; y: int = phi x .a; }").run("solve p -a cp");
    output.fails_with(0, "does not start its block");
}

#[test]
fn an_alloca_is_a_variable_and_no_block() {
    let source = "define i32 @main() {\n%1 = alloca i32\n%x.addr = alloca i32\nstore i32 4, ptr %x.addr
        %2 = load i32, ptr %x.addr\n%3 = mul nsw i32 %2, 3\nstore i32 %3, ptr %1\nret i32 0 }";
    holds(&solve(source, "-a cp"), "end/1 12 | end/x.addr 4");
    holds(&solve(source, "-a lv --nodes blocks"), "blocks/0/labels [1,2,3,4,5]");
}

#[test]
fn a_bare_list_reads_what_it_does_not_define() {
    let source = "%sum = add i32 %a, %b\n%v = load i32* %p\n%c = xor i1 %d, true\n";
    holds(&solve(source, "-a lv"), "dialect llvm | 1/entry [a,b,d,p]");
}

#[test]
fn sheets_and_bril_are_not_taken_for_llvm() {
    for source in ["target := 1", "store = 1; ret store", "L1: ret i1", "define := 2", "; x := 1", "@main { nop; }"] {
        assert_ne!(solve(source, "")["dialect"], "llvm", "{source}");
    }
}

#[test]
fn records_arrays_and_function_pointers_run() {
    prints(RECORDS, &["3", "5"]);
    let labels = show(RECORDS, "labels").to_string();
    assert!(labels.contains("rows[4] := 5") && !labels.contains("unused") && !labels.contains("first"), "{labels}");
}

#[test]
fn an_opaque_pointer_reaches_fields_by_their_offsets() {
    let top = "%struct.P = type { i32, i32, [2 x i64] }
        define void @fill(ptr captures(none) initializes((0, 8)) %p) {
          store i32 5, ptr %p
          %y = getelementptr inbounds nuw i8, ptr %p, i64 4
          store i32 6, ptr %y
          ret void
        }";
    let body = "%r = alloca %struct.P
        call void @llvm.memset.p0.i64(ptr %r, i8 0, i64 24, i1 false)
        tail call void @fill(ptr %r)
        %x = load i32, ptr %r
        %at = getelementptr %struct.P, ptr %r, i32 0, i32 1
        %y = load i32, ptr %at
        %end = getelementptr i8, ptr %r, i64 16
        %wide = load i64, ptr %end
        %z = trunc nsw i64 %wide to i32
        print %x
        print %y
        print %z";
    prints(&main_of(top, body), &["5", "6", "0"]);
}

#[test]
fn one_access_may_span_two_fields() {
    let body = "%a = alloca { i32, i32 }
        %b = alloca [2 x i32]
        store i64 -8589934593, ptr %a
        %both = load i64, ptr %a
        store i64 %both, ptr %b
        %low = load i32, ptr %b
        %at = getelementptr i32, ptr %b, i64 1
        %high = load i32, ptr %at
        print %low
        print %high";
    prints(&main_of("", body), &["-1", "-3"]);
}

#[test]
fn a_local_does_not_hide_the_global_or_function_of_its_name() {
    let top = "@n = global i32 4\ndefine i32 @twice(i32 %n) {\n%twice = shl i32 %n, 1\nret i32 %twice\n}";
    let body = "%n = load i32, ptr @n\n%twice = call i32 @twice(i32 %n)\nstore i32 1, ptr @n\nprint %n\nprint %twice";
    prints(&main_of(top, body), &["4", "8"]);
}

#[test]
fn signs_are_read_as_the_instruction_says() {
    let body = "%byte = zext i8 -1 to i32
        %all = sext i1 true to i32
        %less = icmp ult i32 %byte, -1
        %picked = select i1 %less, i32 7, i32 8
        %most = call i32 @llvm.smax.i32(i32 %all, i32 -5)
        print %byte
        print %picked
        print %most";
    prints(&main_of("", body), &["255", "7", "-1"]);
}

#[test]
fn a_check_of_a_range_takes_negative_numbers_as_large() {
    let mut body = String::new();
    let mut wanted = Vec::new();
    for x in [-9_i32, -2, 0, 3, 9] {
        for limit in [-2_i32, 3] {
            let order = x.cast_unsigned().cmp(&limit.cast_unsigned());
            for (predicate, holds) in [("ult", order.is_lt()), ("ule", order.is_le()), ("ugt", order.is_gt())] {
                body += &format!("%c = icmp {predicate} i32 {x}, {limit}\n%n = zext i1 %c to i32\nprint %n\n");
                wanted.push(if holds { "1" } else { "0" });
            }
        }
    }
    prints(&main_of("", &body), &wanted);
}

#[test]
fn a_long_memset_or_memcpy_is_a_loop() {
    let body = "%a = alloca [300 x i32]
        %b = alloca i32, i64 300
        call void @llvm.memset.p0.i64(ptr %a, i8 -1, i64 1200, i1 false)
        %size = shl i64 300, 2
        call void @llvm.memcpy.p0.p0.i64(ptr %b, ptr %a, i64 %size, i1 false)
        br label %next
        next:
        %index = phi i64 [ 299, %entry ]
        %at = getelementptr i32, ptr %b, i64 %index
        %last = load i32, ptr %at
        print %last";
    prints(&main_of("", body), &["-1"]);
}

#[test]
fn the_padding_of_a_global_is_no_field() {
    let top = "%S = type { i8, i16 }\n@s = global [1 x { i8, i8, i16 }] [{ i8, i8, i16 } { i8 1, i8 0, i16 2 }]";
    let source = main_of(top, "%at = getelementptr %S, ptr @s, i64 0, i32 1\n%v = load i16, ptr %at");
    let labels = show(&source, "labels").to_string();
    assert!(labels.contains("s.f0[0] := 1") && labels.contains("s.f1[0] := 2") && !labels.contains(":= 0"), "{labels}");
}

#[test]
fn a_variable_of_bril_does_not_hide_a_function() {
    prints("@f(f: int): int { ret f; } @main { f: int = const 3; f: int = call @f f; print f; }", &["3"]);
}

#[test]
fn memory_of_two_types_gets_a_warning() {
    let source = main_of("", "%x = alloca i32\nstore i32 258, ptr %x\n%low = load i8, ptr %x");
    Desk::new(&source).run("solve p -a cp").fails_with(0, "used as two types");
    assert_ne!(result(&source, "analysis=cp")["end"]["low"], "258");
}

#[test]
fn errors_name_their_cause() {
    let deep = format!("%x = alloca {}i8{}", "[1 x ".repeat(5000), "]".repeat(5000));
    let cases = [
        ("%t = call i32 @pthread_create(ptr null)", "threads"),
        ("call void @longjmp(ptr null, i32 1)", "`longjmp`"),
        ("invoke void @f() to label %a unwind label %b", "`invoke`"),
        ("%u = alloca %union.U", "unions"),
        ("%x = add i32 %y, 1", "`%y` is not defined"),
        ("%x = add i32 1, 2 3", "the end of the instruction"),
        ("%x = add i32 1, 2\n%y = phi i32 [ 1, %entry ]", "must come before"),
        ("%x = add i32 1, 2\nnext:", "must end with"),
        ("stor i32 1, ptr null", "did you mean `store`?"),
        ("%x = getelementptr { i32 }, ptr null, i32 0, i32 1", "do not fit"),
        ("%x = alloca %Loop", "limit of 100"),
        (&deep, "limit of 100"),
    ];
    for (body, message) in cases {
        let source = main_of("%union.U = type { i32 }\n%Loop = type { %Loop }", body);
        let error = Program::parse("p", &source).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(error.contains(message), "wanted {message:?}: {error}");
    }
}

#[test]
fn a_log_of_liveness_is_followed_up_to_its_slip() {
    // Label 6 is the `ret`, and 5 the `add` before it.
    let log = r#"{"node": 6, "in": ["r"], "out": []}
        {"node": 5, "in": ["i"], "out": ["r"]}"#;
    let desk = Desk::new(SUM).with("log.jsonl", log);
    let marks = desk.run("check p log.jsonl --steps");
    assert!(marks.out.contains("step 2") && marks.out.contains("missing: n"), "{}{}", marks.out, marks.err);
    let followed = desk.run("export p --follow log.jsonl");
    assert!(followed.status == 0 && followed.out.contains("%more"), "{}", followed.err);
}

#[test]
fn a_record_on_the_heap_needs_no_named_type() {
    let body = "%a = call ptr @malloc(i64 16)
        store i32 3, ptr %a
        %link = getelementptr inbounds i8, ptr %a, i64 8
        store ptr %a, ptr %link
        %next = load ptr, ptr %link
        %value = load i32, ptr %next
        print %value";
    prints(&main_of("", body), &["3"]);
}

#[test]
fn mangled_text_is_read_or_refused() {
    let mut loaded = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let source = if rng.bool() { SUM } else { RECORDS };
        let all: Vec<&str> = source.split_inclusive([' ', '\n', '(', ',', '*']).collect();
        let mut words = all.clone();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..words.len());
            let first = words[at].chars().next();
            let alike: Vec<&str> = all.iter().copied().filter(|word| word.chars().next() == first).collect();
            words[at] = match rng.u8(..4) {
                0 => "",
                1 => ["0 ", "-1 ", "9223372036854775807 ", "i1 ", "{} ", "é", "\""][rng.usize(..7)],
                _ => rng.choice(alike).unwrap_or(""),
            };
        }
        let text = format!("; dfa: dialect llvm\n{}", words.concat());
        match Program::parse("p", &text).and_then(|program| Session::open(&program, &[("analysis", "interval")])) {
            Ok(mut session) => {
                session.run("goto end").unwrap();
                loaded += 1;
            }
            Err(error) => assert!(error.to_string().contains("p:"), "seed {seed}: {error}"),
        }
    }
    assert!((100..1400).contains(&loaded), "{loaded}");
}
