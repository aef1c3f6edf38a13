//! A function without effects need not be `#[effectful]`. This one is, to show what a call costs.

use hop::prelude::*;

#[effectful]
async fn fibonacci(n: i64) -> i64 {
    if n < 2 { n } else { fibonacci(n - 1).await + fibonacci(n - 2).await }
}

pub fn with_hop(n: i64) -> i64 {
    fibonacci(n).run()
}

pub fn plain(n: i64) -> i64 {
    if n < 2 { n } else { plain(n - 1) + plain(n - 2) }
}
