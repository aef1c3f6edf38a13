//! Runs a program in the modes that have branches. Every frame holds a [`Loan`] from its caller.

use super::cuts::{Cut, Planned, chance, until_cut};
use super::duty::{Abrupt, Duty, Work, leak, waive};
use super::executor::{block_on, sleep};
use super::grammar::{Fate, Kind, Layer, Program};
use crate::registry::{Loan, Owner, Value, allow_leaks, has_fuel, require};
use futures::future::{Either, select};
use futures::stream::{self, FuturesUnordered};
use futures::{FutureExt, StreamExt};
use hop::concurrent::{all, join, race};
use hop::prelude::*;
use hop::{bracket, finally, future};
use std::future::poll_fn;
use std::task::{Context, Poll};

effect! {
    Ask { fn ask(value: Value) -> Value; }
    Show { fn show(seen: Loan<'_>); }
    Scope { fn scoped(body: Susp<()>); }
    Pause { fn pause(); }
}

/// What a handler has for a count while its body is being cancelled.
const CANCELLED: u32 = u32::MAX;

type Job<'a, M, R = Row![]> = Susp<'a, (), Row![Ask, Show, Scope, Pause, Async, ..R], Row![], M>;
type Rest<'a, R, M> = Susp<'a, Step<'a, R, M>, R, Row![], M>;

/// The rest of a body, if it has paused.
struct Step<'a, R, M>(Option<Rest<'a, R, M>>);

handler! {
    #[modes(M in once, sendable)]
    fn steps<'a, R, M>() handles Pause: () -> Step<'a, R, M> uses ..R within 'a {
        pause(), k => pure(Step(Some(k.resume(pure(()))))),
        return _ => pure(Step(None)),
    }

    #[modes(once, sendable)]
    fn echo() handles Ask: () -> () { ask(value), k => k.resume(pure(value)) }

    #[modes(once, sendable)]
    fn no_show() handles Show: () -> () { show(_), k => k.resume(pure(())) }

    #[modes(once, sendable)]
    fn no_pause() handles Pause: () -> () { pause(), k => k.resume(pure(())) }

    #[modes(once, sendable)]
    fn inline() handles Scope: () -> () { scoped(body), k => k.resume(body) }
}

fn fate(node: &Program) -> Fate {
    let (Kind::Under(_, fate) | Kind::Move(_, fate)) = node.kind() else {
        unreachable!("handlers get their own node")
    };
    fate
}

fn duty(clean_up: &Program) -> (Work, Duty) {
    Duty::new(
        clean_up
            .has_only(|kind| !matches!(kind, Kind::Ask | Kind::Show | Kind::Scoped | Kind::Pause)),
    )
}

macro_rules! interpreter {
    ($mode:ident, $Mode:ident $(, $Send:ident)?) => {
        pub fn run(program: Program) {
            block_on(task(program, Loan::forever(), None));
        }

        fn roaming<F: Future<Output = ()> + Unpin $(+ $Send)?>(task: &mut F) -> impl Future<Output = ()> {
            poll_fn(|cx| {
                let waker = cx.waker();
                crate::threads::$mode::elsewhere(|| task.poll_unpin(&mut Context::from_waker(waker)))
            })
        }

        async fn task(program: Program, loan: Loan<'_>, cut: Planned) {
            let body = interpret(program, loan).handle(inline()).handle(echo());
            let mut task = Abrupt::new(body.handle(no_show()).handle(no_pause()).into_future());
            let cut = until_cut(&mut roaming(task.get()), cut).await;
            match cut {
                None | Some(Cut::Drop) => {}
                Some(Cut::Cancel) => roaming(Abrupt::new(task.into_inner().cancel()).get()).await,
                Some(Cut::Leak) => leak(task),
            }
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn interpret(program: Program, loan: Loan<'_>) {
            let owner = Owner::new();
            let part = |index| interpret(program.part(index), owner.lend());
            match if has_fuel() { program.kind() } else { Kind::Nothing } {
                Kind::Nothing => {}
                Kind::Sleep(time) => sleep(time).await,
                Kind::Ask => {
                    let value = Value::new();
                    let id = value.id();
                    require(ask(value).await.id() == id, "a result went to another operation");
                }
                Kind::Show => show(owner.lend()).await,
                Kind::Pause => pause().await,
                Kind::Both => {
                    part(0).await;
                    part(1).await;
                }
                Kind::Scoped => scoped(part(0)).await,
                Kind::Finally => {
                    let (work, duty) = duty(&program.part(1));
                    finally(working(work, part(0)), cleaning(duty, part(1))).await;
                }
                Kind::Bracket => {
                    let ((work, duty), body) = (duty(&program.part(1)), program.part(0));
                    let clean_up = part(1);
                    let release = move |resource: Owner| {
                        drop(resource);
                        cleaning(duty, clean_up)
                    };
                    bracket(Owner::new(), |lent| working(work, interpret(body, lent.lend())), release).await;
                }
                Kind::Join => _ = join(part(0), part(1)).await,
                Kind::Race => race(part(0), part(1)).await,
                Kind::All(limit) => {
                    let values = all([part(0), part(1), part(2)], limit).await;
                    require(values.len() == 3, "`all` lost a value");
                }
                Kind::ForeignJoin | Kind::Nested | Kind::Select | Kind::Aside | Kind::Overtaken => {
                    foreign(program.kind(), part(0), part(1)).await;
                }
                Kind::Buffered => buffered(program.clone(), owner.lend()).await,
                Kind::Branch(cut) => branch(program.part(0), cut).await,
                Kind::Task(cut) => Box::pin(task(program.part(0), owner.lend(), cut)).await,
                Kind::Keep(cut) => keep(program.clone(), owner.lend(), cut).await,
                Kind::Move(..) => keep(program.clone(), owner.lend(), None).await,
                Kind::Under(layer, _) => under(layer, program.clone(), owner.lend(), part(0)).await,
            }
            loan.read();
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn working(work: Work, body: Job<'_, $Mode>) {
            work.start();
            body.await;
            work.finish();
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn cleaning(duty: Duty, body: Job<'_, $Mode>) {
            duty.begin();
            body.await;
            duty.end();
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn foreign(kind: Kind, first: Job<'_, $Mode>, second: Job<'_, $Mode>) {
            match kind {
                Kind::ForeignJoin => {
                    futures::future::join(future! { first.await }, future! { second.await }).await;
                }
                Kind::Nested => {
                    let outer = future! { future! { first.await }.await };
                    let running = FuturesUnordered::from_iter([outer, future! { second.await }]);
                    running.count().await;
                }
                Kind::Select => {
                    let (Either::Left(((), loser)) | Either::Right(((), loser))) =
                        select(future! { first.await }, future! { second.await }).await;
                    drop(Abrupt::new(loser));
                }
                _ => {
                    let mut aside = Abrupt::new(future! { first.await });
                    let has_ended = poll_fn(|cx| Poll::Ready(aside.get().poll_unpin(cx))).await.is_ready();
                    if kind == Kind::Aside { second.await } else { future! { second.await }.await }
                    if !has_ended {
                        aside.into_inner().await;
                    }
                }
            }
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn buffered(node: Program, loan: Loan<'_>) {
            let (node, loan) = (&node, &loan);
            let part = |index| future!(move => interpret(node.part(index), loan.clone()).await);
            let mut values = Abrupt::new(stream::iter([part(0), part(1)]).buffered(2));
            while values.get().next().await.is_some() {
                part(2).await;
            }
        }

        /// What the branch borrows ends right after the cut.
        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn branch(program: Program, cut: Planned) {
            let owner = Owner::new();
            let mut branch = future! { interpret(program, owner.lend()).await };
            match until_cut(&mut branch, cut).await {
                None => {}
                Some(Cut::Cancel) => branch.cancel().await,
                Some(Cut::Drop) => drop(Abrupt::new(branch)),
                Some(Cut::Leak) => leak(branch),
            }
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn keep(node: Program, loan: Loan<'_>, mut cut: Planned) {
            let mut rest = Abrupt::new(interpret(node.part(0), loan.clone()).handle(steps()));
            loop {
                let mut paused = None;
                let stretch = susp! { paused = rest.into_inner().await.0.map(Abrupt::new) };
                if let Kind::Move(layer, _) = node.kind() {
                    allow_leaks();
                    waive();
                    let owner = Owner::new();
                    under(layer, node.clone(), owner.lend(), stretch).await;
                } else {
                    stretch.await;
                }
                let Some(next) = paused else { return };
                interpret(node.part(1), loan.clone()).await;
                match chance(&mut cut) {
                    None => rest = next,
                    Some(Cut::Cancel) => return next.into_inner().cancel().await,
                    Some(Cut::Drop) => return,
                    Some(Cut::Leak) => return leak(next),
                }
            }
        }

        fn under<'a>(layer: Layer, node: Program, loan: Loan<'a>, body: Job<'a, $Mode>) -> Job<'a, $Mode> {
            match layer {
                Layer::Owned => body.handle(owned(node, loan)),
                Layer::Copied => body.handle(copied(node, loan, 0)),
                Layer::Shared => body.handle(shared(node, loan)),
                Layer::Aborting => body.handle(aborting(node, loan)),
                Layer::Escaping => body.handle(escaping(node, loan)),
                Layer::CapturingAsk => body.handle(capturing_ask(node, loan, 0)),
                Layer::Glancing => body.handle(glancing(node)),
                Layer::CapturingShow => body.handle(capturing_show(node, loan)),
                Layer::Lingering => body.handle(lingering(node, loan)),
                Layer::Racing => body.handle(racing(node, loan)),
                Layer::Guarding => body.handle(guarding(node, loan)),
            }
        }

        #[effectful(Ask, Show, Scope, Pause, Async; $mode)]
        async fn giving(program: Program, loan: Loan<'_>, value: Value) -> Value {
            interpret(program, loan).await;
            value
        }

        /// The answer of a capturing clause.
        fn settle<'a, R: 'a>(node: Program, loan: Loan<'a>, rest: Job<'a, $Mode, R>) -> Job<'a, $Mode, R> {
            let script = instead(node.part(2), loan.clone());
            match fate(&node) {
                Fate::Resume => rest,
                Fate::ResumeLater => in_order(script, rest),
                Fate::GoOn => in_order(rest, script),
                Fate::Rehandle => rest.handle(shared(node, loan)),
                Fate::Drop => script,
                Fate::Cancel => in_order(rest.cancel(), script),
                Fate::Leak => {
                    leak(rest);
                    script
                }
            }
        }

        #[effectful(Ask, Show, Scope, Pause, Async, ..R; $mode)]
        async fn instead<R>(program: Program, loan: Loan<'_>) {
            interpret(program, loan).await;
        }

        #[effectful(Ask, Show, Scope, Pause, Async, ..R; $mode)]
        async fn in_order<R>(first: Job<'_, $Mode, R>, second: Job<'_, $Mode, R>) {
            first.await;
            second.await;
        }

        handler! {
            #[modes($mode)]
            fn owned<'b>(node: Program, loan: Loan<'b>) handles Ask: () -> () uses Ask, Show, Scope, Pause, Async {
                ask(value), k => {
                    interpret(node.part(2), loan.clone()).await;
                    k.resume(node.clone(), loan.clone(), giving(node.part(1), loan, value))
                }
            }

            #[modes($mode)]
            fn copied<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>, served: u32)
                handles Ask: () -> () uses Ask, Show, Scope, Pause, Async
            {
                ask(value), k => {
                    interpret(node.part(2), loan).await;
                    k.resume(served + 1, pure(value))
                }
            }

            #[modes($mode)]
            fn shared<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>)
                handles Ask: () -> () uses Ask, Show, Scope, Pause, Async
            {
                ask(value), k => {
                    interpret(node.part(2), loan.clone()).await;
                    k.resume(giving(node.part(1), loan, value))
                }
            }

            #[modes($mode)]
            fn aborting<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>)
                handles Ask: () -> () uses Ask, Show, Scope, Pause, Async
            {
                ask(_), _ => interpret(node.part(2), loan),
            }

            #[modes($mode)]
            fn escaping<'b>(node: Program, loan: Loan<'b>) handles Ask: () -> () uses Ask, Show, Scope, Pause, Async {
                ask(_), k => k.resume(node.clone(), loan.clone(), susp! {
                    interpret(node.part(1), loan.clone()).await;
                    escape(interpret(node.part(2), loan)).await
                }),
            }

            #[modes($mode)]
            fn capturing_ask<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>, served: u32)
                handles Ask: () -> () uses Ask, Show, Scope, Pause, Async
            {
                ask(value), k => {
                    if fate(&node) == Fate::Cancel {
                        k.cancel(CANCELLED)
                    } else {
                        let rest = k.resume(served + 1, giving(node.part(1), loan.clone(), value));
                        settle(node, loan, rest)
                    }
                }
                return () => {
                    // A keeper or a leak can take a cancellation away with the clean-up that it waits for.
                    let is_orderly = node.has_only(|kind| {
                        !matches!(kind, Kind::Keep(_) | Kind::Move(..) | Kind::Under(_, Fate::Leak))
                    });
                    require(served != CANCELLED || !is_orderly, "a cancelled body went on to its end");
                    pure(())
                }
            }

            #[modes($mode)]
            fn glancing(node: Program) handles Show: () -> () uses Ask, Show, Scope, Pause, Async {
                show(seen), k => {
                    interpret(node.part(2), seen.clone()).await;
                    k.resume(node.clone(), interpret(node.part(1), seen))
                }
            }

            #[modes($mode)]
            fn capturing_show<'b>(node: Program, loan: Loan<'b>) handles Show: () -> () uses Ask, Show, Scope, Pause, Async {
                show(seen), k => {
                    let rest = k.resume(node.clone(), loan.clone(), interpret(node.part(1), seen));
                    settle(node, loan, rest)
                }
            }

            /// It awaits while it has both the argument and the continuation.
            #[modes($mode)]
            fn lingering<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>)
                handles Show: () -> () uses Ask, Show, Scope, Pause, Async
            {
                show(seen), k => {
                    interpret(node.part(1), seen.clone()).await;
                    let script = interpret(node.part(2), seen);
                    settle(node, loan, k.resume(script))
                }
            }

            #[modes($mode)]
            fn racing<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>)
                handles Scope: () -> () uses Ask, Show, Scope, Pause, Async
            {
                scoped(body), k => k.resume(susp! { race(body, interpret(node.part(1), loan)).await }),
            }

            #[modes($mode)]
            fn guarding<'b>(#[shared] node: Program, #[shared] loan: Loan<'b>)
                handles Scope: () -> () uses Ask, Show, Scope, Pause, Async
            {
                scoped(body), k => k.resume(susp! {
                    let (work, duty) = duty(&node.part(1));
                    let body = susp! { work.start(); body.await; work.finish() };
                    finally(body, cleaning(duty, interpret(node.part(1), loan))).await
                }),
            }
        }
    };
}

pub mod once {
    use super::*;

    interpreter!(once, Once);
}

pub mod sendable {
    use super::*;

    interpreter!(sendable, Sendable, Send);
}
