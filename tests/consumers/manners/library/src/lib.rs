//! Effects whose handlers are in other crates.
#![no_std]

extern crate alloc;

use alloc::vec::Vec;

pub use fx;

fx::effect! {
    /// Operations of every shape.
    pub Everything<T> {
        /// Takes nothing.
        fn read() -> T;
        /// Borrows.
        fn measure(text: &str) -> usize;
        /// Does not come back.
        fn give_up() -> !;
        /// Takes sub-computations, one of them from a closure.
        fn attempt<A>(body: Susp<A>, otherwise: impl FnOnce(u8) -> Susp<A>) -> A;
        /// Has its type parameters in each container.
        fn sort_out<A, B>(items: Vec<Result<A, B>>, extra: Option<(A, u8)>) -> Vec<A>;
        /// Takes a shared closure.
        fn apply<A>(value: A, change: impl Fn(A) -> A) -> A;
    }

    /// A choice.
    pub Choice {
        /// Either answer.
        fn flip() -> bool;
    }
}

/// Reads twice.
#[fx::effectful(Everything<u32>; multi; crate = fx)]
pub async fn read_twice() -> u32 {
    read().await + read().await
}
