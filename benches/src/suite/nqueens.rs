use super::List;
use hop::prelude::*;

effect! {
    Search {
        fn pick(size: i64) -> i64;
        fn fail() -> !;
    }
}

handler! {
    #[modes(multi)]
    fn count() handles Search: List -> i64 {
        pick(size), k => susp! {
            let mut total = 0;
            for row in 1..size {
                total += k.clone().resume(pure(row)).await;
            }
            // The last resumption needs no copy.
            total + k.resume(pure(size)).await
        },
        fail(), _ => pure(0),
        return _ => pure(1),
    }
}

fn is_safe(row: i64, queens: &List) -> bool {
    queens
        .iter()
        .zip(1..)
        .all(|(queen, distance)| row != queen && row != queen + distance && row != queen - distance)
}

#[effectful(Search; multi)]
async fn place(size: i64, columns: i64) -> List {
    if columns == 0 {
        return List::default();
    }
    let queens = place(size, columns - 1).await;
    let row = pick(size).await;
    if is_safe(row, &queens) { List::cons(row, queens) } else { fail().await }
}

pub fn with_hop(n: i64) -> i64 {
    place(n, n).handle(count()).run()
}

pub fn plain(n: i64) -> i64 {
    fn place(size: i64, columns: i64, k: &dyn Fn(List) -> i64) -> i64 {
        if columns == 0 {
            return k(List::default());
        }
        place(size, columns - 1, &|queens| {
            (1..=size)
                .filter(|&row| is_safe(row, &queens))
                .map(|row| k(List::cons(row, queens.clone())))
                .sum()
        })
    }

    place(n, n, &|_| 1)
}
