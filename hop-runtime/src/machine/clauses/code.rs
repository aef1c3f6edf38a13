//! The traits that the clauses of a handler implement.
//!
//! A clause is generic in three lifetimes: `'arg` of the caller's borrowed arguments, `'site` for
//! which the call site stays suspended, and `'h` for which its answer may run. Its signature does
//! not mention the operation's types, so that a misspelt operation is one error and not several.
//! They appear only in the closure that it passes to its invocation. For the same reason `Code` is
//! no supertrait, or a parameter that does not fit the mode would be reported again for each clause.

use super::capturing::Outcome;
use super::in_place::Reply;
use crate::machine::prompts::captured::Keep;
use crate::machine::prompts::code::Code;
use crate::machine::values::abilities::{Probe, Sends};
use crate::machine::values::thread::KNOWS_THREADS;
use crate::modes::{Kind, Mode, Multi, Once, Sendable};
use crate::protocol::handler::Handler;
use crate::protocol::operation::{Args, Operation, Output};
use crate::protocol::turn::{Name, Turn};
use core::marker::PhantomData;

pub type ResultOf<'arg, 'site, H, M, const NAME: u64> =
    Output<'arg, 'site, <H as Handler<M>>::Effect, NAME, M>;

type ArgsOf<'arg, 'site, H, M, const NAME: u64> =
    Args<'arg, 'site, <H as Handler<M>>::Effect, NAME, M>;

type ParamsOf<H, M> = (<H as Handler<M>>::Params, <H as Handler<M>>::Shared);

type ReplyOf<'arg, 'site, 'h, H, M, const NAME: u64> = Reply<
    'site,
    'h,
    <H as Handler<M>>::Params,
    ResultOf<'arg, 'site, H, M, NAME>,
    <H as Handler<M>>::Answer,
    M,
>;

type CapturedOf<'arg, 'site, 'h, H, M, const NAME: u64> =
    <<H as Handler<M>>::Keep as Keep>::Captured<
        'site,
        'h,
        ResultOf<'arg, 'site, H, M, NAME>,
        <H as Handler<M>>::Answer,
        <H as Handler<M>>::Params,
        M,
    >;

type Probes<'arg, 'site, H, M, const NAME: u64> =
    (Probe<ArgsOf<'arg, 'site, H, M, NAME>>, Probe<ResultOf<'arg, 'site, H, M, NAME>>);

type Proofs<'arg, 'site, H, M, const NAME: u64> = (
    Option<Sends<ArgsOf<'arg, 'site, H, M, NAME>>>,
    Option<Sends<ResultOf<'arg, 'site, H, M, NAME>>>,
);

/// Which values of an operation may go to another thread.
pub struct Travels {
    pub(in crate::machine) arguments: bool,
    pub(in crate::machine) result: bool,
}

/// An invocation that does not run the clause, and only asks which of its values are `Send`.
pub struct Asking<H>(PhantomData<H>);

macro_rules! kind_of_clause {
    (@run $Invocation:ident, $Run:ident, $Mode:ident, $Clause:path) => {
        impl<H: $Clause + Code<$Mode>, const NAME: u64> $Run<H, NAME> for $Mode {
            #[inline(always)]
            fn run<'x, I: $Invocation<'x, 'x, 'x, H, Self, NAME>>(invocation: I) -> I::Done
            where
                H: 'x,
            {
                <H as $Clause>::run(invocation)
            }
        }
    };
    ($(#[$doc:meta])* $Invocation:ident, $Clause:ident, $MultiClause:ident, $Run:ident, $method:ident($($k:ident: $K:ty)?) -> $Result:ty) => {
        /// One call of a clause. The clause cannot make it `Done` but by running it.
        pub trait $Invocation<'arg, 'site, 'h, H: Code<M>, M: Mode, const NAME: u64> {
            type Done;

            fn run(
                self,
                sends: impl FnOnce(Probes<'arg, 'site, H, M, NAME>) -> Proofs<'arg, 'site, H, M, NAME>,
                code: impl FnOnce(ParamsOf<H, M>, ArgsOf<'arg, 'site, H, M, NAME>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> Self::Done
            where
                H::Effect: Operation<NAME>;
        }

        impl<'arg, 'site, 'h, H: Code<M, Effect: Operation<NAME>>, M: Mode, const NAME: u64>
            $Invocation<'arg, 'site, 'h, H, M, NAME> for (ParamsOf<H, M>, ArgsOf<'arg, 'site, H, M, NAME> $(, $K)?)
        {
            type Done = $Result;

            #[inline(always)]
            fn run(
                self,
                sends: impl FnOnce(Probes<'arg, 'site, H, M, NAME>) -> Proofs<'arg, 'site, H, M, NAME>,
                code: impl FnOnce(ParamsOf<H, M>, ArgsOf<'arg, 'site, H, M, NAME>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> $Result {
                let ((params, args $(, $k)?), _) = (self, sends);
                code(params, args, Turn::new() $(, $k)?)
            }
        }

        impl<'arg, 'site, 'h, H: Code<M, Effect: Operation<NAME>>, M: Mode, const NAME: u64>
            $Invocation<'arg, 'site, 'h, H, M, NAME> for Asking<H>
        {
            type Done = Travels;

            fn run(
                self,
                sends: impl FnOnce(Probes<'arg, 'site, H, M, NAME>) -> Proofs<'arg, 'site, H, M, NAME>,
                _: impl FnOnce(ParamsOf<H, M>, ArgsOf<'arg, 'site, H, M, NAME>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> Travels {
                let (arguments, result) = sends((Probe::NEW, Probe::NEW));
                Travels { arguments: arguments.is_some(), result: result.is_some() }
            }
        }

        $(#[$doc])*
        pub trait $Clause<M: Mode, const NAME: u64>: Sized {
            fn run<'arg: 'site, 'site, 'h: 'site, I: $Invocation<'arg, 'site, 'h, Self, M, NAME>>(invocation: I) -> I::Done
            where
                Self: Code<M> + 'h;
        }

        $(#[$doc])*
        /// In the mode `multi`, its call site lasts as long as its answer.
        pub trait $MultiClause<const NAME: u64>: Sized {
            fn run<'arg: 'site, 'site: 'h, 'h: 'site, I: $Invocation<'arg, 'site, 'h, Self, Multi, NAME>>(invocation: I) -> I::Done
            where
                Self: Code<Multi> + 'h;
        }

        /// Calls the clause of `H` for this mode, with its three lifetimes alike.
        pub trait $Run<H: Code<Self>, const NAME: u64>: Mode {
            fn run<'x, I: $Invocation<'x, 'x, 'x, H, Self, NAME>>(invocation: I) -> I::Done
            where
                H: 'x;

            /// What of the operation's may wait in a branch that moves to another thread. Even under
            /// a handler of another mode a branch can be `sendable`, but only if threads are known.
            fn sends() -> Travels
            where
                H::Effect: Operation<NAME>,
            {
                if Self::KIND == Kind::Sendable { Self::run(Asking(PhantomData)) } else { Travels { arguments: !KNOWS_THREADS, result: !KNOWS_THREADS } }
            }
        }

        kind_of_clause!(@run $Invocation, $Run, Once, $Clause<Once, NAME>);
        kind_of_clause!(@run $Invocation, $Run, Sendable, $Clause<Sendable, NAME>);
        kind_of_clause!(@run $Invocation, $Run, Multi, $MultiClause<NAME>);

        impl<const NAME: u64> Name<NAME> {
            #[inline(always)]
            pub fn $method<'arg, 'site, 'h, H: Code<M, Effect: Operation<NAME>>, M: Mode, I: $Invocation<'arg, 'site, 'h, H, M, NAME>>(
                self,
                invocation: I,
                sends: impl FnOnce(Probes<'arg, 'site, H, M, NAME>) -> Proofs<'arg, 'site, H, M, NAME>,
                code: impl FnOnce(ParamsOf<H, M>, ArgsOf<'arg, 'site, H, M, NAME>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> I::Done {
                invocation.run(sends, code)
            }
        }
    };
}

kind_of_clause! {
    /// A clause that resumes last or not at all, and so runs on top of its call site.
    InPlaceInvocation, InPlaceClause, InPlaceMultiClause, RunInPlace,
    run_in_place() -> ReplyOf<'arg, 'site, 'h, H, M, NAME>
}

kind_of_clause! {
    /// A clause that gets its continuation.
    CapturingInvocation, CapturingClause, CapturingMultiClause, RunCapturing,
    run_capturing(k: CapturedOf<'arg, 'site, 'h, H, M, NAME>) -> Outcome<'site, 'h, H::Answer, M>
}
