use hop::mode::Mode;
use hop::prelude::*;

effect! { pub Ask { fn ask() -> u32; } }

handler! {
    fn seven<A>() handles Ask: A -> A { ask(), k => k.resume(pure(7)) }
}

/// Runs a body of any mode, and answers `ask` with 7.
pub fn run<T, M: Mode>(body: Susp<'_, T, Row![Ask], Row![], M>) -> T {
    body.into_once().handle(seven()).run()
}
