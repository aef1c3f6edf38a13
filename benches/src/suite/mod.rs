//! The eleven programs of the Effect Handlers Benchmarks Suite, whose inputs and outputs are the
//! work of its contributors (`effect-handlers/effect-handlers-bench`).
//!
//! Each is written with hop, in plain Rust with a `dyn` call for each operation, and with corophage
//! if that can express it.

mod countdown;
mod fibonacci_recursive;
mod generator;
mod handler_sieve;
mod iterator;
mod nqueens;
mod parsing_dollars;
mod product_early;
mod resume_nontail;
mod tree_explore;
mod triples;

use crate::Run;
use std::rc::Rc;

pub struct Program {
    pub name: &'static str,
    #[cfg(test)]
    small: (i64, i64),
    /// An input and its output.
    pub large: (i64, i64),
    pub hop: Run,
    pub plain: Run,
    pub corophage: Option<Run>,
}

macro_rules! programs {
    ($($name:ident: $small:expr, $large:expr $(, $corophage:ident)?;)*) => {
        pub const PROGRAMS: &[Program] = &[$(Program {
            name: stringify!($name),
            #[cfg(test)]
            small: $small,
            large: $large,
            hop: $name::with_hop,
            plain: $name::plain,
            corophage: programs!(@optional $($name::$corophage)?),
        }),*];
    };
    (@optional) => { None };
    (@optional $run:path) => { Some($run) };
}

programs! {
    countdown: (5, 0), (200_000_000, 0), with_corophage;
    fibonacci_recursive: (5, 5), (42, 267_914_296);
    product_early: (5, 0), (100_000, 0), with_corophage;
    iterator: (5, 15), (40_000_000, 800_000_020_000_000), with_corophage;
    nqueens: (5, 10), (12, 14_200);
    generator: (5, 57), (25, 67_108_837);
    tree_explore: (5, 946), (16, 1005);
    triples: (10, 779_312), (300, 460_212_934);
    parsing_dollars: (10, 55), (20_000, 200_010_000), with_corophage;
    resume_nontail: (5, 37), (10_000, 860);
    handler_sieve: (10, 17), (60_000, 171_848_738);
}

fn mix(x: i64, y: i64) -> i64 {
    (x + 37 - 503 * y).abs() % 1009
}

/// An immutable linked list.
#[derive(Clone, Default)]
struct List(Option<Rc<(i64, List)>>);

impl List {
    fn cons(head: i64, tail: Self) -> Self {
        Self(Some(Rc::new((head, tail))))
    }

    fn split(&self) -> Option<(i64, &Self)> {
        self.0.as_deref().map(|(head, tail)| (*head, tail))
    }

    fn iter(&self) -> impl Iterator<Item = i64> {
        std::iter::successors(self.split(), |(_, tail)| tail.split()).map(|(head, _)| head)
    }
}

enum Tree {
    Leaf,
    Node(Rc<Tree>, i64, Rc<Tree>),
}

impl Tree {
    fn shared(height: i64) -> Rc<Self> {
        (1..=height).fold(Rc::new(Self::Leaf), |child, label| {
            Rc::new(Self::Node(child.clone(), label, child))
        })
    }
}

#[test]
fn every_version_gives_the_small_output() {
    // corophage recurses on the native stack, which takes this much in a debug build.
    let thread = std::thread::Builder::new().stack_size(32 << 20).spawn(|| {
        for &Program { name, small: (input, output), hop, plain, corophage, .. } in PROGRAMS {
            for run in [hop, plain].into_iter().chain(corophage) {
                assert_eq!(run(input), output, "{name}");
            }
        }
    });
    thread.unwrap().join().unwrap();
}
