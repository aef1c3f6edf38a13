use super::Tree;
use hop::prelude::*;
use std::hint::black_box;

effect! {
    Yield {
        fn give(value: i64);
    }
}

enum Stream<'a, R> {
    Finished,
    Next(i64, Susp<'a, Self, R>),
}

handler! {
    fn stream<'a, R>() handles Yield: () -> Stream<'a, R> uses ..R within 'a {
        give(value), k => pure(Stream::Next(value, k.resume(pure(())))),
        return () => pure(Stream::Finished),
    }
}

#[effectful(Yield)]
async fn walk(tree: &Tree) {
    if let Tree::Node(left, label, right) = tree {
        walk(left).await;
        give(*label).await;
        walk(right).await;
    }
}

pub fn with_hop(n: i64) -> i64 {
    let tree = Tree::shared(n);
    let (mut total, mut next) = (0, walk(&tree).handle(stream()).run());
    while let Stream::Next(value, rest) = next {
        total += value;
        next = rest.run();
    }
    total
}

/// With a callback: plain Rust cannot pause the walk.
pub fn plain(n: i64) -> i64 {
    fn walk(tree: &Tree, give: &mut dyn FnMut(i64)) {
        if let Tree::Node(left, label, right) = tree {
            walk(left, give);
            give(*label);
            walk(right, give);
        }
    }

    let mut total = 0;
    walk(&Tree::shared(n), black_box(&mut |value| total += value));
    total
}
