//! The chain of effectful calls and handlers that the present code runs in.
//!
//! A suspended call lives on the heap, so Rust's own backtrace shows little of that chain. Start
//! `main` with this line, and each panic in effectful code prints it:
//!
//! ```
//! hop::backtrace::print_on_panic();
//! ```
//!
//! ```text
//! effectful backtrace, innermost first:
//!    0: function shop::price
//!         at src/main.rs:21:4
//!    1: function shop::Cart::total
//!         at src/main.rs:34:8
//!    2: handler shop::with_prices
//!         at src/main.rs:12:8
//! ```

use crate::machine::running_places;
use crate::protocol::place::{Place, Written};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::panic::Location;
use std::io::Write;
use std::panic;

/// The effectful calls and handlers that a thread was running at one moment.
///
/// It needs no debug information, and is the same in an optimised build.
///
/// ```
/// use hop::backtrace::Backtrace;
/// use hop::prelude::*;
///
/// #[effectful]
/// async fn inner() -> Backtrace {
///     Backtrace::capture()
/// }
///
/// #[effectful]
/// async fn outer() -> Backtrace {
///     inner().await
/// }
///
/// let backtrace = outer().run();
/// let [first, second] = backtrace.entries() else { panic!("{backtrace}") };
/// assert!(first.name().ends_with("::inner") && second.name().ends_with("::outer"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Backtrace(Vec<Entry>);

impl Backtrace {
    /// The chain on this thread, from any code that effectful code has called, and from a panic hook.
    /// Elsewhere it is empty.
    #[must_use]
    pub fn capture() -> Self {
        Self(running_places().into_iter().map(Entry::of).collect())
    }

    /// Its links, the innermost first.
    #[must_use]
    pub fn entries(&self) -> &[Entry] {
        &self.0
    }
}

/// A numbered list, in which a recursion takes one item.
impl fmt::Display for Backtrace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut depth = 0;
        for run in self.0.chunk_by(PartialEq::eq) {
            let Entry { kind, name, location } = run[0];
            write!(f, "{depth:4}: {} {name}", kind.words())?;
            if run.len() > 1 {
                write!(f, " ({} times)", run.len())?;
            }
            writeln!(f, "\n        at {location}")?;
            depth += run.len();
        }
        Ok(())
    }
}

/// One link of a [`Backtrace`].
///
/// ```
/// use hop::backtrace::{Backtrace, Kind};
///
/// let (backtrace, line) = (hop::susp! { Backtrace::capture() }.run(), line!());
/// let block = backtrace.entries()[0];
/// assert_eq!((block.kind(), block.location().line()), (Kind::Block, line));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    kind: Kind,
    name: &'static str,
    location: &'static Location<'static>,
}

impl Entry {
    fn of(&Place { written, location }: &Place) -> Self {
        let (kind, name) = match written {
            Written::Function(local) => (Kind::Function, function_around(local())),
            Written::Block(module) => (Kind::Block, module),
            Written::Clause(handler) => (Kind::Clause, handler),
            Written::Handler(name) => (Kind::Handler, name),
        };
        Self { kind, name, location }
    }

    /// What it is.
    #[must_use]
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The path of the function or handler, or of a block's module. Like a
    /// [type's name](core::any::type_name), it is for people to read.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Where the function, block, clause or handler is written.
    #[must_use]
    pub fn location(&self) -> &'static Location<'static> {
        self.location
    }
}

/// Cuts off the end of a path what the macros have declared, and closures.
fn function_around(mut path: &str) -> &str {
    while let Some((around, last)) = path.rsplit_once("::")
        && ["__Place", "__hop", "{{"].iter().any(|start| last.starts_with(start))
    {
        path = around;
    }
    path
}

/// What an [`Entry`] stands for.
///
/// ```
/// use hop::backtrace::{Backtrace, Kind};
/// use hop::effects::reader;
///
/// let body = hop::susp!(in reader::Reader<u8> => Backtrace::capture());
/// let backtrace = body.handle(reader::with(1)).run();
/// let kinds: Vec<Kind> = backtrace.entries().iter().map(|entry| entry.kind()).collect();
/// assert_eq!(kinds, [Kind::Block, Kind::Handler]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A call of an `#[effectful]` function.
    Function,
    /// A `susp!` or a `future!`.
    Block,
    /// A clause that awaits. One that does not is a plain call, and shows in Rust's own backtrace.
    Clause,
    /// A handler around the entries before it.
    Handler,
}

impl Kind {
    fn words(self) -> &'static str {
        match self {
            Self::Function => "function",
            Self::Block => "block in",
            Self::Clause => "clause of",
            Self::Handler => "handler",
        }
    }
}

/// Makes each panic in effectful code print its [`Backtrace`] to standard error, after whatever the
/// present panic hook prints. Call it once.
///
/// ```
/// hop::backtrace::print_on_panic();
/// assert!(std::panic::catch_unwind(|| hop::susp! { panic!("no price") }.run()).is_err());
/// ```
pub fn print_on_panic() {
    let earlier = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        earlier(info);
        let backtrace = Backtrace::capture();
        if !backtrace.entries().is_empty() {
            // `eprint!` would panic again if standard error is closed.
            _ = write!(
                std::io::stderr().lock(),
                "effectful backtrace, innermost first:\n{backtrace}"
            );
        }
    }));
}
