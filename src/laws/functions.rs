//! That each function of the analysis is monotone, and whether it is distributive.
//!
//! Both laws are tried on pairs x and y: every comparable pair is some x and x ⊔ y.

use super::samples::{Samples, weight};
use super::{Counterexample, Law, Verdicts};
use crate::analysis::Direction;
use crate::base::progress;
use crate::domain::element::Element;
use crate::flow::{Block, NodeId, ProcId};
use crate::run::dice::Dice;

/// For each unit of effort, how many pairs are tried over all functions before only some of them are.
const CASES: usize = 30_000;
/// Of so many counterexamples, the shortest is shrunk.
const CANDIDATES: usize = 40;

type Apply<'a> = Box<dyn Fn(&Element) -> Element + 'a>;

struct Function<'a> {
    title: String,
    node: NodeId,
    /// The procedures of its argument and of its result.
    scopes: [ProcId; 2],
    apply: Apply<'a>,
}

/// The functions of the blocks, of the edges of tests, and of entering and leaving calls.
fn functions<'a>(samples: &'a Samples, dice: &mut Dice) -> Vec<Function<'a>> {
    let analysis = samples.analysis;
    let program = samples.program;
    let mut all = Vec::new();
    for (node, block) in program.nodes.enumerated() {
        let mut add = |title: &str, scopes: [ProcId; 2], apply: Apply<'a>| {
            all.push(Function { title: title.to_string(), node, scopes, apply });
        };
        let here = [block.scope; 2];
        add("The transfer function f of this block", here, Box::new(move |x| analysis.transfer(node, x)));
        match *program.block(node) {
            Block::Test(_) if analysis.direction() == Direction::Forward => {
                for outcome in [true, false] {
                    if analysis.filter(node, outcome, &analysis.bottom(block.scope)).is_some() {
                        let filter = move |x: &Element| analysis.filter(node, outcome, x).unwrap_or_else(|| x.clone());
                        add(&format!("The filter f on the {outcome} edge of this test"), here, Box::new(filter));
                    }
                }
            }
            Block::Call(site) => {
                let caller = block.scope;
                let callee = program.sites[site].callee;
                add(
                    "The function f that enters this call",
                    [caller, callee],
                    Box::new(move |x| analysis.enter(site, x)),
                );
                let Some(kept) = dice.pick(&samples.pools[caller].values) else { continue };
                let title =
                    format!("The function f that leaves this call, if the caller had {},", samples.text(kept, caller));
                add(&title, [callee, caller], Box::new(move |x| analysis.leave(site, kept, x)));
            }
            _ => {}
        }
    }
    all
}

pub fn test(samples: &Samples, effort: usize, dice: &mut Dice, verdicts: &mut Verdicts) {
    let lattice = samples.analysis.lattice();
    let mut functions = functions(samples, dice);
    let mut is_complete = samples.pools.iter().all(|pool| pool.is_complete);
    // A complete pool is closed under ⊔, so its pairs need few applications of a function.
    let heaviest = samples.pools.iter().map(|pool| weight(&pool.choices)).max().unwrap_or(1);
    let budget = if is_complete { CASES * effort } else { CASES * effort / 10 / heaviest };
    let most = (budget / samples.pools.iter().map(|pool| pool.pairs.len()).max().unwrap_or(1).max(1)).max(1);
    is_complete &= functions.len() <= most;
    dice.thin(&mut functions, most);
    let mut cases = 0;
    for (index, function) in functions.iter().enumerate() {
        progress::show(|| format!("testing: function {} of {}", index + 1, functions.len()));
        let asks_monotone = verdicts.of(Law::Monotone).is_open();
        let asks_distributive = verdicts.of(Law::Distributive).is_open();
        if !asks_monotone && !asks_distributive {
            return;
        }
        let pool = &samples.pools[function.scopes[0]];
        let images: Vec<_> = pool.values.iter().map(&function.apply).collect();
        let mut falling = Vec::new();
        let mut lossy = Vec::new();
        for &[x, y, join] in &pool.pairs {
            let apart = lattice.join(&images[x], &images[y]);
            if apart != images[join] {
                lossy.push([x, y]);
                falling
                    .extend([x, y].into_iter().filter(|&z| !lattice.leq(&images[z], &images[join])).map(|z| [z, join]));
            }
        }
        cases += pool.pairs.len();
        if asks_monotone {
            verdicts.on(Law::Monotone).counterexample = not_monotone(samples, function, &falling);
        }
        if asks_distributive {
            verdicts.on(Law::Distributive).counterexample = not_distributive(samples, function, &lossy);
        }
    }
    verdicts.on(Law::Monotone).count(cases, is_complete);
    verdicts.on(Law::Distributive).count(cases, is_complete);
}

fn smallest(
    samples: &Samples,
    scope: ProcId,
    pairs: &[[usize; 2]],
    fails: impl Fn(&Element, &Element) -> bool,
) -> Option<[Element; 2]> {
    let pairs = pairs.iter().take(CANDIDATES).map(|pair| pair.map(|at| samples.pools[scope].values[at].clone()));
    let shortest = pairs.min_by_key(|[x, y]| samples.size(x, scope) + samples.size(y, scope))?;
    Some(samples.shrink(shortest, scope, fails))
}

fn not_monotone(samples: &Samples, function: &Function, pairs: &[[usize; 2]]) -> Option<Counterexample> {
    let lattice = samples.analysis.lattice();
    let f = &function.apply;
    let [from, to] = function.scopes;
    let [a, b] = smallest(samples, from, pairs, |a, b| lattice.leq(a, b) && !lattice.leq(&f(a), &f(b)))?;
    let values = vec![
        ("X", samples.text(&a, from)),
        ("Y", samples.text(&b, from)),
        ("f(X)", samples.text(&f(&a), to)),
        ("f(Y)", samples.text(&f(&b), to)),
    ];
    let summary = format!("{} is not monotone.", function.title);
    let conclusion = "X ⊑ Y, but f(X) ⋢ f(Y). A solver may miss the least fixpoint, or never stop.";
    Some(Counterexample::new(samples.program, &summary, values, conclusion).at(samples.program, function.node))
}

fn not_distributive(samples: &Samples, function: &Function, pairs: &[[usize; 2]]) -> Option<Counterexample> {
    let lattice = samples.analysis.lattice();
    let f = &function.apply;
    let [from, to] = function.scopes;
    let [a, b] = smallest(samples, from, pairs, |a, b| f(&lattice.join(a, b)) != lattice.join(&f(a), &f(b)))?;
    let join = lattice.join(&a, &b);
    let values = vec![
        ("X", samples.text(&a, from)),
        ("Y", samples.text(&b, from)),
        ("X ⊔ Y", samples.text(&join, from)),
        ("f(X)", samples.text(&f(&a), to)),
        ("f(Y)", samples.text(&f(&b), to)),
        ("f(X) ⊔ f(Y)", samples.text(&lattice.join(&f(&a), &f(&b)), to)),
        ("f(X ⊔ Y)", samples.text(&f(&join), to)),
    ];
    let summary = format!("{} is not distributive.", function.title);
    let conclusion =
        "f(X ⊔ Y) ≠ f(X) ⊔ f(Y). That is allowed, but the fixpoint may differ from the join over all paths.";
    Some(Counterexample::new(samples.program, &summary, values, conclusion).at(samples.program, function.node))
}
