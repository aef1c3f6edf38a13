//! Settings that are read from a borrowed text. Each function is written once, for all modes.

use hop::effects::{Error, error};
use hop::prelude::*;
use std::fmt::Display;
use std::str::FromStr;

effect! {
    /// Settings whose values borrow for `'s`.
    pub Settings<'s> {
        /// The text of a setting.
        fn raw(key: &str) -> Option<&'s str>;
        /// Changes a setting.
        fn set(key: &'s str, value: &'s str);
        /// Runs `body`, and then undoes its changes.
        fn trying<A>(body: Susp<A>) -> A;
    }

    /// Remarks on the settings.
    pub Audit {
        /// Notes a remark.
        fn remark(text: impl Display);
    }
}

/// A setting that is missing, or a text that is not of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Invalid<'s>(pub &'s str);

/// The value of a setting.
#[effectful(Settings<'s>, Error<Invalid<'s>>; once, sendable, multi)]
pub async fn get<'s, T: FromStr>(key: &'s str) -> T {
    let text = raw(key).await;
    error::from_result(
        text.ok_or(Invalid(key)).and_then(|text| text.parse().map_err(|_| Invalid(text))),
    )
    .await
}

/// The value of a setting, or else `default` and a remark.
#[effectful(Settings<'s>, Audit; once, sendable, multi)]
pub async fn get_or<'s, T: FromStr>(key: &'s str, default: T) -> T {
    match get(key).handle(error::to_result()).await {
        Ok(value) => value,
        Err(Invalid(text)) => {
            remark(text).await;
            default
        }
    }
}

/// The value of `body`, unless that is over `limit`. What `body` itself throws goes to the caller.
#[effectful(..R; M in once, sendable, multi)]
pub async fn at_most<R, M>(limit: u32, body: Susp<'_, u32, R, Row![], M>) -> Option<u32> {
    let checked = susp!(in Error<u32>, ..R => {
        let value = body.mask::<Error<u32>>().await;
        if value <= limit { value } else { error::throw(value).await }
    });
    checked.handle(error::to_result()).await.ok()
}

/// Keys with their values, the latest last.
pub type Entries<'s> = Vec<(&'s str, &'s str)>;

/// The entries of lines `key=value`.
#[must_use]
pub fn parse(text: &str) -> Entries<'_> {
    text.lines().filter_map(|line| line.split_once('=')).collect()
}

handler! {
    /// Keeps the settings in memory, and collects the remarks. Setting an empty key ends the body.
    #[modes(once, sendable, multi)]
    pub fn in_memory<'s, A>(mut entries: Entries<'s>, #[implicit(Vec::new())] mut remarks: Vec<String>)
        handles Settings<'s>, Audit: A -> Option<(A, Vec<String>)>
    {
        Settings::raw(key), k => {
            let found = entries.iter().rfind(|entry| entry.0 == key).map(|entry| entry.1);
            k.resume(entries, remarks, pure(found))
        }
        Settings::set(key, value), k => {
            key.chars().next()?;
            entries.push((key, value));
            k.resume(entries, remarks, pure(()))
        }
        Settings::trying(body), k => k.resume(entries, remarks, body.handle(overlay(Vec::new()))),
        Audit::remark(text), k => {
            remarks.push(format!("{text} ({} entries)", entries.len()));
            k.resume(entries, remarks, pure(()))
        }
        return value => pure(Some((value, remarks))),
    }

    #[modes(once, sendable, multi)]
    fn overlay<'s, A>(mut entries: Entries<'s>) handles Settings<'s>: A -> A uses Settings<'s> {
        raw(key), k => {
            let own = entries.iter().rfind(|entry| entry.0 == key).map(|entry| entry.1);
            let found = match own {
                None => raw(key).await,
                own => own,
            };
            k.resume(entries, pure(found))
        }
        set(key, value), k => {
            entries.push((key, value));
            k.resume(entries, pure(()))
        }
        ..
    }
}
