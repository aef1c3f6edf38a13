//! The effects and handlers that the cases share. A case imports them with `use ui_tests::*;`.

use hop::prelude::*;

effect! {
    pub State<S> {
        fn get() -> S;
        fn put(value: S);
    }

    pub Catch {
        fn throw() -> !;
        fn catch<A>(body: Susp<A>, fallback: Susp<A>) -> A;
    }

    pub Log {
        fn log(line: &str);
    }

    pub Ask {
        fn ask() -> u32;
    }

    pub Scoped {
        fn scoped<A>(body: Susp<A>) -> A;
    }

    pub Twice {
        fn twice(body: Susp<u32>) -> u32;
    }

    pub Pick {
        fn either<A>(left: A, right: A) -> A;
    }

    pub Flip {
        fn flip() -> bool;
    }

    pub Apply {
        fn apply(change: impl FnOnce(u32) -> u32) -> u32;
    }
}

handler! {
    #[modes(once, sendable, multi)]
    pub fn state<S: Clone + 'static, A>(s: S) handles State<S>: A -> (A, S) {
        get(), k => k.resume(s.clone(), pure(s)),
        put(next), k => k.resume(next, pure(())),
        return x => pure((x, s)),
    }

    pub fn attempt<A>() handles Catch: A -> Option<A> {
        throw(), _ => pure(None),
        catch(body, fallback), k => k.resume(susp! {
            match body.handle(attempt()).await {
                Some(x) => x,
                None => fallback.await,
            }
        }),
        return x => pure(Some(x)),
    }

    #[modes(once, sendable, multi)]
    pub fn quiet<A>() handles Log: A -> A {
        log(_), k => k.resume(pure(())),
    }

    #[modes(multi)]
    pub fn all<A>() handles Flip: A -> Vec<A> {
        flip(), k => susp! {
            let mut all = k.clone().resume(pure(true)).await;
            all.extend(k.resume(pure(false)).await);
            all
        },
        return x => pure(vec![x]),
    }

    /// Answers `ask` by performing `get` itself.
    pub fn ask_outside<A>() handles Ask: A -> A uses State<u32> {
        ask(), k => k.resume(pure(get().await)),
    }

    /// Answers `ask` by a `get` at the call site.
    pub fn ask_at_site<A>() handles Ask: A -> A latent State<u32> {
        ask(), k => k.resume(get()),
    }
}
