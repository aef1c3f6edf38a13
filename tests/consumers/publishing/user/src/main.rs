//! Uses the library in each mode, and with a handler of its own.

use hop::effects::{Error, NonDet, error, nondet};
use hop::prelude::*;
use settings::{Audit, Invalid, Settings, at_most, get, get_or, in_memory, parse, set, trying};

handler! {
    fn read_only<'s, A>() handles Settings<'s>: A -> A uses Settings<'s>, Audit {
        set(key, _), k => {
            settings::remark(key).await;
            k.resume(pure(()))
        }
        ..
    }
}

#[effectful(Settings<'s>, Audit, Error<Invalid<'s>>; once, sendable, multi)]
async fn ports<'s>(other: &'s str) -> [u16; 2] {
    let tried = susp! {
        set("port", other).await;
        get("port").await
    };
    [trying(tried).await, get_or("port", 1).await]
}

fn main() {
    let text = String::from("port=80\nsize=big");
    let (other, none) = (8080.to_string(), Vec::<String>::new());

    let once = ports(&other).handle(error::to_result()).handle(in_memory(parse(&text)));
    assert_eq!(once.run(), Some((Ok([8080, 80]), none.clone())));

    let sendable = ports(&text[13..]).in_mode::<Sendable>();
    let sendable = sendable.handle(in_memory(parse(&text))).handle(error::to_result());
    let answer = std::thread::scope(|threads| threads.spawn(|| sendable.run()).join().unwrap());
    assert_eq!(answer, Err(Invalid("big")));

    let search = susp!(in Settings<'_>, Audit, NonDet; multi => {
        set(nondet::choose(["size", "other", ""]).await, "2").await;
        get_or("size", 0).await
    });
    let all = search.handle(in_memory(parse(&text))).handle(nondet::all()).run();
    assert_eq!(all, [Some((2, none)), Some((0, vec!["big (3 entries)".into()])), None]);

    let guarded = susp!(in Settings<'_>, Audit => {
        set("port", "1").await;
        trying(get_or("port", 0)).await
    });
    let answer = guarded.handle(read_only()).handle(in_memory(parse(&text))).run();
    assert_eq!(answer, Some((80, vec!["port (2 entries)".into()])));

    let run = |body| at_most(5, body).handle(error::to_result()).run();
    assert_eq!(run(susp!(in Error<u32> => 9)), Ok(None));
    assert_eq!(run(susp!(in Error<u32> => error::throw(2).await)), Err(2));
}
