use super::{Tree, mix};
use hop::prelude::*;
use std::cell::Cell;
use std::collections::LinkedList;

effect! {
    Choose {
        fn choose() -> bool;
    }
}

handler! {
    #[modes(multi)]
    fn paths() handles Choose: i64 -> LinkedList<i64> {
        choose(), k => susp! {
            let mut first = k.clone().resume(pure(true)).await;
            let mut second = k.resume(pure(false)).await;
            first.append(&mut second);
            first
        },
        return value => pure(LinkedList::from([value])),
    }
}

#[effectful(Choose; multi)]
async fn explore(tree: &Tree, cell: &Cell<i64>) -> i64 {
    match tree {
        Tree::Leaf => cell.get(),
        Tree::Node(left, label, right) => {
            let child = if choose().await { left } else { right };
            cell.set(mix(cell.get(), *label));
            mix(*label, explore(child, cell).await)
        }
    }
}

fn ten_rounds(n: i64, paths: impl Fn(&Tree, &Cell<i64>) -> LinkedList<i64>) -> i64 {
    let (tree, cell) = (Tree::shared(n), Cell::new(0));
    for _ in 0..10 {
        cell.set(paths(&tree, &cell).into_iter().max().expect("a tree has a path"));
    }
    cell.get()
}

pub fn with_hop(n: i64) -> i64 {
    ten_rounds(n, |tree, cell| explore(tree, cell).handle(paths()).run())
}

pub fn plain(n: i64) -> i64 {
    fn explore(
        tree: &Tree,
        cell: &Cell<i64>,
        k: &dyn Fn(i64) -> LinkedList<i64>,
    ) -> LinkedList<i64> {
        let Tree::Node(left, label, right) = tree else { return k(cell.get()) };
        let [mut first, mut second] = [left, right].map(|child| {
            cell.set(mix(cell.get(), *label));
            explore(child, cell, &|value| k(mix(*label, value)))
        });
        first.append(&mut second);
        first
    }

    ten_rounds(n, |tree, cell| explore(tree, cell, &|value| LinkedList::from([value])))
}
