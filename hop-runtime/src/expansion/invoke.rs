//! The traits that the clauses of a handler implement.
//!
//! A clause is generic in three lifetimes: `'arg` of the caller's borrowed arguments, `'site` for
//! which the call site stays suspended, and `'h` for which its answer may run. Its signature does
//! not mention the operation's types, so that a misspelt operation is one error and not several.
//! They appear only in the closure that it passes to its invocation.

use crate::expansion::turn::{ContinuationOf, Name, ReplyOf, Turn};
use crate::machine::Outcome;
use crate::modes::{Mode, Multi, Once, Sendable};
use crate::protocol::handler::Handler;
use crate::protocol::operation::{Args, Operation};

macro_rules! kind_of_clause {
    (@run $Invocation:ident, $Run:ident, $Mode:ident, $Clause:path) => {
        impl<H: $Clause, const NAME: u64> $Run<H, NAME> for $Mode {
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
        /// One call of a clause. Only by running the clause's code can it be made `Done`.
        pub trait $Invocation<'arg, 'site, 'h, H: Handler<M>, M: Mode, const NAME: u64> {
            type Done;

            fn run(
                self,
                code: impl FnOnce(H::Params, Args<'arg, 'site, H::Effect, NAME, M>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> Self::Done
            where
                H::Effect: Operation<NAME>;
        }

        impl<'arg, 'site, 'h, H: Handler<M, Effect: Operation<NAME>>, M: Mode, const NAME: u64>
            $Invocation<'arg, 'site, 'h, H, M, NAME> for (H::Params, Args<'arg, 'site, H::Effect, NAME, M> $(, $K)?)
        {
            type Done = $Result;

            #[inline(always)]
            fn run(
                self,
                code: impl FnOnce(H::Params, Args<'arg, 'site, H::Effect, NAME, M>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> $Result {
                let (params, args $(, $k)?) = self;
                code(params, args, Turn::new() $(, $k)?)
            }
        }

        $(#[$doc])*
        pub trait $Clause<M: Mode, const NAME: u64>: Handler<M> {
            fn run<'arg: 'site, 'site, 'h: 'site, I: $Invocation<'arg, 'site, 'h, Self, M, NAME>>(invocation: I) -> I::Done
            where
                Self: 'h;
        }

        $(#[$doc])*
        /// In the mode `multi`, its call site lasts as long as its answer.
        pub trait $MultiClause<const NAME: u64>: Handler<Multi> {
            fn run<'arg: 'site, 'site: 'h, 'h: 'site, I: $Invocation<'arg, 'site, 'h, Self, Multi, NAME>>(invocation: I) -> I::Done
            where
                Self: 'h;
        }

        /// Calls the clause of `H` for this mode, with its three lifetimes alike.
        pub trait $Run<H: Handler<Self>, const NAME: u64>: Mode {
            fn run<'x, I: $Invocation<'x, 'x, 'x, H, Self, NAME>>(invocation: I) -> I::Done
            where
                H: 'x;
        }

        kind_of_clause!(@run $Invocation, $Run, Once, $Clause<Once, NAME>);
        kind_of_clause!(@run $Invocation, $Run, Sendable, $Clause<Sendable, NAME>);
        kind_of_clause!(@run $Invocation, $Run, Multi, $MultiClause<NAME>);

        impl<const NAME: u64> Name<NAME> {
            #[inline(always)]
            pub fn $method<'arg, 'site, 'h, H: Handler<M, Effect: Operation<NAME>>, M: Mode, I: $Invocation<'arg, 'site, 'h, H, M, NAME>>(
                self,
                invocation: I,
                code: impl FnOnce(H::Params, Args<'arg, 'site, H::Effect, NAME, M>, Turn<'arg, 'site, 'h, H, M, NAME> $(, $K)?) -> $Result,
            ) -> I::Done {
                invocation.run(code)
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
    run_capturing(k: ContinuationOf<'arg, 'site, 'h, H, M, NAME>) -> Outcome<'site, 'h, H::Answer, M>
}
