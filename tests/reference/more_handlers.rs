//! The twins of `handlers.hop` that the example does not have.

use crate::handlers::*;
use crate::writer::{Writer, tell};
use hop::prelude::*;

effect! {
    pub Abort { fn abort() -> !; }
    pub Read { fn read() -> i32; }
}

handler! {
    #[modes(once, multi)]
    pub fn h_abort<A>() handles Abort: A -> Option<A> {
        abort(), _ => pure(None),
        return x => pure(Some(x)),
    }

    #[modes(once, multi)]
    pub fn h_read<A>(r: i32) handles Read: A -> A {
        read(), k => k.resume(r, pure(r)),
    }

    /// Performs outer effects, then resumes.
    #[modes(once, multi)]
    pub fn h_coin<A>() handles NonDet: A -> A uses State<i32> {
        flip(), k => {
            let s: i32 = get().await;
            put(s.wrapping_add(1)).await;
            k.resume(pure(s % 2 != 0))
        }
    }

    /// Its clause may itself be cloned or dropped, inside a higher-order operation.
    #[modes(once, multi)]
    pub fn h_read_outside<A>() handles Read: A -> A uses Local<i32>, NonDet, Catch {
        read(), k => {
            let ask_or_throw = susp! { if flip().await { ask().await } else { throw().await } };
            let x = local(|r: i32| r + 1, ask_or_throw).await;
            k.resume(pure(x))
        }
    }

    /// Resumes, then performs outer effects. So does its return clause.
    #[modes(once, multi)]
    pub fn h_read_then_tell<A>(r: i32) handles Read: A -> A uses Writer {
        read(), k => susp! {
            let answer = k.resume(r + 1, pure(r)).await;
            tell(r).await;
            answer
        },
        return x => susp! {
            tell(r).await;
            x
        },
    }

    /// Escapes after the fallback, without a second resumption.
    #[modes(once, multi)]
    pub fn h_give_up<A>() handles Catch: A -> Option<A> uses Writer {
        throw(), _ => pure(None),
        catch(m1, m2), k => {
            let give_up = susp! {
                tell(0).await;
                None
            };
            k.resume(susp! {
                match m1.handle(h_give_up()).await {
                    None => {
                        m2.await;
                        escape(give_up).await
                    }
                    Some(x) => x,
                }
            })
        }
        return x => pure(Some(x)),
    }
}
