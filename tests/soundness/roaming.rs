//! A kept continuation can hold code of a handler's, whose effects its row does not show. Wherever it is
//! resumed, that code reaches no namesake of a handler that it was promised.

use crate::common::*;
use crate::executor::{finish, yield_now};
use crate::ledger::leak;
use futures::FutureExt;
use hop::future;
use hop::prelude::*;
use std::cell::Cell;
use std::rc::Rc;

type Kept<R> = Rest<'static, (), R, Once>;
type Long = Env<&'static str>;

effect! {
    Env<#[borrows] T> { fn env() -> T; }
    Work { fn work(); }
    Tick { fn tick(); }
    Finish { fn finish_it(rest: Option<Box<dyn FnOnce() -> Kept<Row![Work]>>>); }
}

handler! {
    fn giving<#[borrows] T: Copy, A>(value: T) handles Env<T>: A -> A {
        env(), k => k.resume(value, pure(value)),
    }

    fn idle<A>() handles Work: A -> A { work(), k => k.resume(pure(())) }

    fn still<A>() handles Tick: A -> A { tick(), k => k.resume(pure(())) }

    fn unpaused<A>() handles Pause: A -> A { pause(), k => k.resume(pure(())) }

    fn using<'a, A>(out: &'a Cell<&'static str>) handles Work: A -> A uses Long, Pause {
        work(), k => k.resume(out, susp! { pause().await; out.set(env().await) }),
    }

    fn with_latent<'a, A>(out: &'a Cell<&'static str>) handles Work: A -> A uses Pause latent Long {
        work(), k => k.resume(out, susp! { pause().await; out.set(env().await) }),
    }

    fn at_once<'a, A>(out: &'a Cell<&'static str>) handles Work: A -> A latent Long {
        work(), k => k.resume(out, susp! { out.set(env().await) }),
    }

    fn working_later<A>() handles Tick: A -> A uses Pause, Work {
        tick(), k => k.resume(susp! { pause().await; work().await }),
    }

    fn finishing<A>(own: Box<u8>) handles Finish: A -> A {
        finish_it(rest), k => {
            if let Some(rest) = rest {
                under_a_namesake(rest().handle(idle()).widen()).await;
            }
            k.resume(own, pure(()))
        }
    }

    fn long_then_rest() handles Long: Susp<'static, ()> -> () {
        env(), k => k.resume(pure("long")),
        return rest => rest,
    }

    /// Its body gives the rest of a computation, which it runs when it has ended itself.
    fn long_until_return() handles Long: Susp<'static, ()> -> () {
        env(), k => k.resume(pure("long")),
        return rest => under_a_namesake(rest),
    }
}

#[effectful]
async fn under_a_namesake<T>(rest: Susp<'static, T>) {
    let short = String::from("short");
    rest.allow::<Env<&str>>().handle(giving(&*short)).await;
}

#[effectful(Work)]
async fn paused_at_work() -> Kept<Row![Work]> {
    susp!(in Pause, Work => work().await).handle(steps()).await.paused()
}

#[effectful(Work, Finish)]
async fn finish_in_a_clause() {
    let rest = paused_at_work().await;
    finish_it(Some(Box::new(|| rest))).await
}

#[test]
fn it_does_not_run_in_a_clause_that_hides_its_host() {
    let out = Cell::new("");
    let body = susp!(in Work, Pause, Long, Finish => finish_in_a_clause().await);
    let hosted = body.handle(using(&out)).handle(unpaused()).handle(giving("long"));
    assert_panics_with("outside that handler", || hosted.handle(finishing(Box::new(0))).run());
}

#[test]
fn nor_in_one_that_is_ended_for_a_leaked_branch() {
    handler! {
        fn reading<'a, A>(text: &'a str) handles Work: A -> A uses Pause, Async {
            work(), k => k.resume(text, susp! { pause().await; yield_now().await; assert_eq!(text, "text") }),
        }

        fn finishing_later<A>(own: Box<u8>) handles Finish: A -> A uses Async {
            finish_it(rest), k => {
                yield_now().await;
                if let Some(rest) = rest {
                    rest().handle(idle()).await;
                }
                k.resume(own, pure(()))
            }
        }
    }

    let body = susp!(in Finish, Async => {
        let text = String::from("text");
        let inner = susp!(in Work, Pause, Finish, Async => finish_in_a_clause().await);
        let inner = inner.handle(reading(&text)).handle(unpaused());
        let mut aside = future! { inner.await };
        assert!((&mut aside).now_or_never().is_none());
        leak(aside);
        drop(text);
        finish_it(None).await;
    });
    let handled = body.handle(finishing_later(Box::new(0)));
    assert_panics_with("outside that handler", || finish(handled));
}

fn erased<T: 'static>(rest: Susp<'static, T, Row![], impl Sized + 'static>) -> Susp<'static, ()> {
    susp!(move => drop(rest.await))
}

#[test]
fn a_latent_effect_is_refused_after_its_handler_has_ended() {
    let out = Cell::new("");
    let body = susp!(in Long, Work, Pause => erased(paused_at_work().await.handle(idle())));
    let hosted = body.handle(long_until_return()).handle(with_latent(&out)).handle(unpaused());
    assert_panics_with("may differ in a lifetime", || hosted.run());
}

#[test]
fn also_if_the_operation_comes_only_then() {
    let first = susp!(in Tick, Work, Pause => {
        let rest: Kept<Row![Tick]> = susp!(in Pause, Tick => tick().await).handle(steps()).await.paused();
        rest
    });
    let rest = first.handle(working_later()).handle(idle()).handle(unpaused()).run();

    let out = Cell::new("");
    let body = susp!(move in Long, Work => erased(rest.handle(still())));
    let hosted = body.handle(long_until_return()).handle(at_once(&out));
    assert_panics_with("may differ in a lifetime", || hosted.run());
}

#[test]
fn it_is_served_if_the_continuation_stays_inside_its_handlers() {
    handler! {
        fn cleaning<'a, A>(out: &'a Cell<&'static str>) handles Work: A -> A uses Pause latent Long {
            work(), k => k.resume(out, susp! {
                hop::finally(susp! { pause().await }, susp! { out.set(env().await) }).await
            }),
        }
    }

    for way in 0..3 {
        let out = Cell::new("");
        let body = susp!(in Long, Work, Pause => {
            let rest = paused_at_work().await;
            match way {
                0 => rest.await.done(),
                1 => rest.cancel().await,
                _ => rest.allow::<Tick>().handle(still()).await.done(),
            }
        });
        body.handle(giving("long")).handle(cleaning(&out)).handle(unpaused()).run();
        assert_eq!(out.get(), "long");
    }
}

#[test]
fn and_if_a_clone_does() {
    handler! {
        #[modes(multi)]
        fn long<A>() handles Long: A -> A { env(), k => k.resume(pure("long")) }

        #[modes(multi)]
        fn reading<A>(out: Rc<Cell<usize>>) handles Work: A -> A uses Pause latent Long {
            work(), k => k.resume(out.clone(), susp!(move => {
                pause().await;
                let text = env().await;
                out.update(|length| length + text.len())
            })),
        }

        #[modes(multi)]
        fn twice<R>() handles Pause: () -> () uses ..R {
            pause(), k => susp! {
                k.clone().resume(pure(())).await;
                k.resume(pure(())).await
            },
        }
    }

    let out = Rc::new(Cell::new(0));
    let body = susp!(in Long, Work, Pause; multi => {
        susp!(in Pause, Work => work().await).handle(twice()).await
    });
    body.handle(long()).handle(reading(out.clone())).handle(twice()).run();
    assert_eq!(out.get(), 8);
}

#[test]
fn a_handler_without_within_can_run_its_continuation_elsewhere_too() {
    handler! {
        fn giving_away<R>(to: for<'a> fn(Susp<'a, (), R>)) handles Pause: () -> () uses ..R {
            pause(), k => {
                to(k.resume(to, pure(())));
                pure(())
            }
        }
    }

    fn elsewhere(rest: Susp<'_, (), Row![Work]>) {
        let short = String::from("short");
        rest.handle(idle()).allow::<Env<&str>>().handle(giving(&*short)).run();
    }

    let out = Cell::new("");
    let body = susp!(in Work, Pause, Long => {
        susp!(in Pause, Work => work().await).handle(giving_away(elsewhere)).await
    });
    let hosted = body.handle(using(&out)).handle(unpaused()).handle(giving("long"));
    assert_panics_with("outside that handler", || hosted.run());
}

#[test]
fn a_latent_effect_may_be_a_namesake_of_one_that_is_handled() {
    handler! {
        fn with_both<'a, #[borrows] T: Copy, #[borrows] U, A>(own: T, out: &'a Cell<U>)
            handles Work, Env<T>: A -> A uses Pause latent Env<U>
        {
            Work::work(), k => k.resume(own, out, susp! { pause().await; out.set(env::<U>().await) }),
            Env<T>::env(), k => k.resume(own, out, pure(own)),
        }
    }

    let (out, short) = (Cell::new(""), String::from("short"));
    let body = susp!(in Long, Work, Pause => erased(paused_at_work().await.handle(idle())));
    let hosted =
        body.handle(long_then_rest()).allow::<Env<&str>>().handle(with_both(&*short, &out));
    let hosted = hosted.handle(unpaused());
    assert_panics_with("may differ in a lifetime", || hosted.run());
}

#[test]
fn a_resumption_that_passes_a_mask_finds_that_a_latent_handler_has_ended() {
    handler! {
        fn working<A>() handles Tick: A -> A uses Work { tick(), k => k.resume(work()) }
    }

    let out = Cell::new("");
    let masked = susp!(in Tick => tick().await).mask::<Work>().handle(working()).handle(idle());
    let body = susp!(move in Long, Work => erased(masked));
    let hosted = body.handle(long_until_return()).handle(at_once(&out));
    assert_panics_with("may differ in a lifetime", || hosted.run());
}

#[test]
fn a_resumption_cannot_mask_its_way_round_that_refusal() {
    handler! {
        fn masking<'a, A>(out: &'a Cell<&'static str>) handles Work: A -> A uses Pause latent Long {
            work(), k => k.resume(out, susp! {
                pause().await;
                out.set(susp!(in Long => env().await).mask::<Long>().widen::<Row![Long], _>().await)
            }),
        }
    }

    let (out, short) = (Cell::new(""), String::from("short"));
    let body = susp!(in Long, Work, Pause => erased(paused_at_work().await.handle(idle())));
    let hosted = body.handle(long_then_rest()).handle(masking(&out)).handle(unpaused());
    let outside = hosted.allow::<Env<&str>>().handle(giving(&*short));
    assert_panics_with("may differ in a lifetime", || outside.run());
}

#[test]
fn a_handler_inside_one_that_uses_effects_is_not_promised() {
    handler! {
        fn working<A>() handles Tick: A -> A uses Work {
            tick(), k => { work().await; k.resume(pure(())) }
        }
    }

    let out = Cell::new("");
    let inner =
        susp!(in Long, Tick, Work => tick().await).handle(giving("inner")).handle(working());
    inner.allow::<Long>().handle(at_once(&out)).handle(giving("outer")).run();
    assert_eq!(out.get(), "outer");
}

#[test]
fn each_mask_skips_a_handler_and_not_the_guard_of_another() {
    handler! {
        fn shadowing<A>(value: &'static str) handles Long: A -> A uses Long {
            env(), k => k.resume(value, pure(value)),
        }
    }

    let once_masked = || susp!(in Long => env().await).mask::<Long>().widen::<Row![Long], _>();
    let twice_masked = once_masked().mask::<Long>().widen::<Row![Long], _>();
    let body = susp!(move in Long => (once_masked().await, twice_masked.await));
    let handled = body.handle(shadowing("3")).handle(shadowing("2")).handle(giving("1"));
    assert_eq!(handled.run(), ("2", "1"));
}
