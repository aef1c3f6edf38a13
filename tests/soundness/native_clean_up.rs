//! An abort goes on after a clean-up, through native calls and the handlers between them.

use crate::common::{Abort, Ask, abort, answer, attempt};
use crate::ledger::Ledger;
use hop::finally;
use hop::prelude::*;
use std::cell::Cell;

#[effectful(Abort, Ask)]
async fn innermost(ledger: &Ledger) {
    finally(susp! { abort().await }, susp! { drop(ledger.track("clean-up")) }).await
}

#[effectful(Abort, Ask)]
async fn inside_handler(ledger: &Ledger) {
    let _local = ledger.track("inner");
    innermost(ledger).await;
}

#[effectful(Abort)]
async fn outside_handler(ledger: &Ledger) {
    let _local = ledger.track("outer");
    inside_handler(ledger).handle(answer(1)).await;
}

/// Only `.ci/memory` sees it if the rest of the abort reads that handler.
#[test]
fn it_does_not_start_from_a_handler_that_it_has_dropped() {
    let ledger = Ledger::default();
    let body = susp!(in Abort => outside_handler(&ledger).await);
    assert_eq!(body.handle(attempt()).run(), None);
    assert_eq!(ledger.dropped(), ["clean-up", "inner", "outer"]);
}

/// It would not end in reasonable time if each clean-up walked the stack.
#[test]
fn it_passes_many_clean_ups_beyond_the_native_stack() {
    #[effectful(Abort)]
    async fn descend(depth: u32, cleaned: &Cell<u32>) {
        if depth == 0 {
            abort().await
        }
        finally(descend(depth - 1, cleaned), susp! { cleaned.update(|count| count + 1) }).await
    }

    let cleaned = Cell::new(0);
    assert_eq!(descend(20_000, &cleaned).handle(attempt()).run(), None);
    assert_eq!(cleaned.get(), 20_000);
}
