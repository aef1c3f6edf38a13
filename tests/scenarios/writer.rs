//! A writer whose `listen` holds nothing back.

use hop::prelude::*;

effect! {
    pub Writer {
        fn tell(entry: i32);
        fn listen<A>(body: Susp<A>) -> (A, Vec<i32>);
    }
}

handler! {
    #[modes(once, multi)]
    pub fn h_writer<A>(mut log: Vec<i32>) handles Writer: A -> (A, Vec<i32>) {
        tell(entry), k => {
            log.push(entry);
            k.resume(log, pure(()))
        }
        listen(body), k => k.resume(log, body.handle(h_listen(Vec::new()))),
        return x => pure((x, log)),
    }

    /// Passes each entry outward at once, and keeps a copy.
    #[modes(once, multi)]
    pub fn h_listen<A>(mut log: Vec<i32>) handles Writer: A -> (A, Vec<i32>) uses Writer {
        tell(entry), k => {
            tell(entry).await;
            log.push(entry);
            k.resume(log, pure(()))
        }
        listen(body), k => k.resume(log, body.handle(h_listen(Vec::new()))),
        return x => pure((x, log)),
    }
}
