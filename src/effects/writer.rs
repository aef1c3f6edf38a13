//! Output that a computation adds to, item by item.
//!
//! Each item goes outward as soon as it is told, also from inside [`listen`] and [`censor`]. So none
//! is lost if their body throws, and [`for_each`] shows a long computation's output as it comes.
//!
//! ```
//! use hop::effects::writer::{self, Writer, censor, listen, tell};
//! use hop::prelude::*;
//!
//! #[effectful(Writer<u32>)]
//! async fn count_to(last: u32) {
//!     for n in 1..=last {
//!         tell(n).await;
//!     }
//! }
//!
//! let body = susp!(in Writer<u32> => {
//!     tell(0).await;
//!     listen(censor(|n| (n != 2).then_some(n), count_to(3))).await.1
//! });
//! assert_eq!(body.handle(writer::collect()).run(), (vec![1, 3], vec![0, 1, 3]));
//! ```

use crate::prelude::*;
use alloc::vec::Vec;

effect! {
    /// Writing items of type `W`. See [`effects`](super#tags) for `Tag`.
    ///
    /// ```
    /// use hop::effects::{Writer, writer};
    /// use hop::prelude::*;
    ///
    /// #[effectful(Writer<String>)]
    /// async fn greet(name: &str) {
    ///     writer::tell(format!("hello, {name}")).await;
    /// }
    ///
    /// assert_eq!(greet("you").handle(writer::collect()).run().1, ["hello, you"]);
    /// ```
    pub Writer<#[borrows] W, Tag = ()> {
        /// Writes one item.
        ///
        /// ```
        /// use hop::effects::writer::{self, tell};
        ///
        /// assert_eq!(tell('a').handle(writer::collect()).run(), ((), vec!['a']));
        /// ```
        fn tell(item: W);

        /// Runs `body`, and gives its value with a clone of each item that it wrote.
        ///
        /// ```
        /// use hop::effects::writer::{self, listen, tell};
        ///
        /// let (((), heard), all) = listen::<char, _, _>(tell('a')).handle(writer::collect()).run();
        /// assert_eq!((heard, all), (vec!['a'], vec!['a']));
        /// ```
        fn listen<A>(body: Susp<A>) -> (A, Vec<W>);

        /// Runs `body`, and replaces each item that it writes by what `edit` gives, if anything.
        ///
        /// ```
        /// use hop::effects::writer::{self, censor, tell};
        ///
        /// let upper = censor(|c: char| Some(c.to_ascii_uppercase()), tell('a'));
        /// assert_eq!(upper.handle(writer::collect()).run().1, ['A']);
        /// ```
        fn censor<A>(edit: impl FnMut(W) -> Option<W>, body: Susp<A>) -> A;
    }
}

handler! {
    /// Answers with the body's value and all that it wrote.
    ///
    /// ```
    /// use hop::effects::writer;
    ///
    /// assert_eq!(writer::tell(1).handle(writer::collect()).run(), ((), vec![1]));
    /// ```
    #[modes(once, sendable, multi)]
    pub fn collect<#[borrows] W: Clone, Tag: 'static, A>(#[implicit(Vec::new())] mut items: Vec<W>)
        handles Writer<W, Tag>: A -> (A, Vec<W>)
    {
        tell(item), k => {
            items.push(item);
            k.resume(items, pure(()))
        }
        listen(body), k => k.resume(items, body.handle(listening::<W, Tag, _>(Vec::new()))),
        censor(edit, body), k => k.resume(items, body.handle(censoring::<W, Tag, _, _>(edit))),
        return value => pure((value, items)),
    }

    /// Passes each item to `write` at once.
    ///
    /// ```
    /// use hop::effects::writer;
    ///
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// writer::tell(1).handle(writer::for_each(move |n| sender.send(n).unwrap())).run();
    /// assert_eq!(receiver.recv(), Ok(1));
    /// ```
    #[modes(once, sendable, multi)]
    pub fn for_each<#[borrows] W: Clone, Tag: 'static, A, F: FnMut(W) + 'static>(mut write: F)
        handles Writer<W, Tag>: A -> A
    {
        tell(item), k => {
            write(item);
            k.resume(write, pure(()))
        }
        listen(body), k => k.resume(write, body.handle(listening::<W, Tag, _>(Vec::new()))),
        censor(edit, body), k => k.resume(write, body.handle(censoring::<W, Tag, _, _>(edit))),
    }

    #[modes(once, sendable, multi)]
    fn listening<#[borrows] W: Clone, Tag: 'static, A>(mut heard: Vec<W>)
        handles Writer<W, Tag>: A -> (A, Vec<W>) uses Writer<W, Tag>
    {
        tell(item), k => {
            heard.push(item.clone());
            Writer::<W, Tag>::tell(item).await;
            k.resume(heard, pure(()))
        }
        listen(body), k => k.resume(heard, body.handle(listening::<W, Tag, _>(Vec::new()))),
        censor(edit, body), k => k.resume(heard, body.handle(censoring::<W, Tag, _, _>(edit))),
        return value => pure((value, heard)),
    }

    #[modes(once, sendable, multi)]
    fn censoring<#[borrows] W: Clone, Tag: 'static, A, F: FnMut(W) -> Option<W>>(mut outer: F)
        handles Writer<W, Tag>: A -> A uses Writer<W, Tag>
    {
        tell(item), k => {
            if let Some(item) = outer(item) {
                Writer::<W, Tag>::tell(item).await;
            }
            k.resume(outer, pure(()))
        }
        listen(body), k => k.resume(outer, body.handle(listening::<W, Tag, _>(Vec::new()))),
        censor(edit, body), k => k.resume(outer, body.handle(censoring::<W, Tag, _, _>(edit))),
    }
}
