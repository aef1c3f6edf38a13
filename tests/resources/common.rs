//! Effects and handlers that serve every mode.

use hop::prelude::*;

effect! {
    pub State {
        fn get() -> u64;
        fn put(value: u64);
        fn modify(change: impl FnOnce(u64) -> u64);
    }

    pub Catch {
        fn throw() -> !;
        fn catch<A>(body: Susp<A>, fallback: Susp<A>) -> A;
    }

    pub Log { fn log(line: &str); }
    pub Pause { fn pause(); }
}

/// What is left of a body that has paused, or else its value.
pub struct Step<'a, R, M>(pub Result<u64, Susp<'a, Self, R, Row![], M>>);

impl<'a, R, M> Step<'a, R, M> {
    pub fn paused(self) -> Susp<'a, Self, R, Row![], M> {
        self.0.expect_err("the body has finished")
    }

    pub fn done(self) -> u64 {
        self.0.expect("the body has paused")
    }
}

handler! {
    #[modes(once, sendable, multi)]
    pub fn state<A>(s: u64) handles State: A -> A {
        get(), k => k.resume(s, pure(s)),
        put(next), k => k.resume(next, pure(())),
        modify(change), k => k.resume(change(s), pure(())),
    }

    #[modes(once, sendable, multi)]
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
    pub fn count_bytes<A>() handles Log: A -> A uses State {
        log(line), k => {
            let total = get().await + line.len() as u64;
            put(total).await;
            k.resume(pure(()))
        }
    }

    #[modes(M in once, sendable, multi)]
    pub fn steps<'a, R, M>() handles Pause: u64 -> Step<'a, R, M> uses ..R within 'a {
        pause(), k => pure(Step(Err(k.resume(pure(()))))),
        return x => pure(Step(Ok(x))),
    }
}
