//! The paper's effects and handlers, but for lambda.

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

    pub Local<R> {
        fn ask() -> R;
        fn local<A>(change: impl FnOnce(R) -> R, body: Susp<A>) -> A;
    }

    pub NonDet {
        fn flip() -> bool;
    }

    pub Rand {
        fn rand() -> i32;
    }

    pub Stack {
        fn push(value: i32);
        fn pop() -> i32;
    }
}

handler! {
    #[modes(once, multi)]
    pub fn h_state<S: Clone + 'static, A>(s: S) handles State<S>: A -> (A, S) {
        get(), k => k.resume(s.clone(), pure(s)),
        put(next), k => k.resume(next, pure(())),
        return x => pure((x, s)),
    }

    /// Runs both sub-computations at the call site, so it leaves other effects alone.
    #[modes(once, multi)]
    pub fn h_catch<A>() handles Catch: A -> Option<A> {
        throw(), _ => pure(None),
        catch(m1, m2), k => k.resume(susp! {
            match m1.handle(h_catch()).await {
                None => m2.await,
                Some(x) => x,
            }
        }),
        return x => pure(Some(x)),
    }

    /// Rolls back one effect that it knows of.
    #[modes(once, multi)]
    pub fn h_catch1<A>() handles Catch: A -> Option<A> latent State<i32> {
        throw(), _ => pure(None),
        catch(m1, m2), k => k.resume(susp! {
            let s = get().await;
            match m1.handle(h_catch1()).await {
                None => {
                    put(s).await;
                    m2.await
                }
                Some(x) => x,
            }
        }),
        return x => pure(Some(x)),
    }

    /// Rolls back every handler inside it, by going on from a copy of the continuation.
    #[modes(multi)]
    pub fn h_catch2<A>() handles Catch: A -> Option<A> {
        throw(), _ => pure(None),
        catch(m1, m2), k => {
            let restart = k.clone().resume(m2);
            k.resume(susp! {
                match m1.handle(h_catch2()).await {
                    None => escape(restart).await,
                    Some(x) => x,
                }
            })
        }
        return x => pure(Some(x)),
    }

    #[modes(once, multi)]
    pub fn h_local<R: Clone + 'static, A>(r: R) handles Local<R>: A -> A {
        ask(), k => k.resume(r.clone(), pure(r)),
        local(f, m), k => k.resume(r.clone(), m.handle(h_local(f(r)))),
    }

    #[modes(multi)]
    pub fn h_nd<A>() handles NonDet: A -> Vec<A> {
        flip(), k => susp! {
            let mut heads = k.clone().resume(pure(true)).await;
            let tails = k.resume(pure(false)).await;
            heads.extend(tails);
            heads
        },
        return x => pure(vec![x]),
    }

    #[modes(once, multi)]
    pub fn h_rand<A>() handles Rand: A -> A {
        rand(), k => k.resume(pure(1337)),
    }

    /// An empty stack throws at the call site of `pop`, wherever `Catch` is handled.
    #[modes(once, multi)]
    pub fn h_stack<A>(mut stack: Vec<i32>) handles Stack: A -> A latent Catch {
        push(x), k => {
            stack.push(x);
            k.resume(stack, pure(()))
        }
        pop(), k => match stack.pop() {
            Some(x) => k.resume(stack, pure(x)),
            None => k.resume(stack, susp! { throw().await }),
        },
    }
}
