use hop::prelude::*;
use std::hint::black_box;

const DOLLAR: i64 = 36;
const NEWLINE: i64 = 10;

effect! {
    Read {
        fn read() -> i64;
    }

    Emit {
        fn emit(count: i64);
    }

    Stop {
        fn stop() -> !;
    }
}

handler! {
    fn feed(n: i64, line: i64, left: i64) handles Read: () -> () uses Stop {
        read(), k => if line > n {
            stop().await
        } else if left == 0 {
            k.resume(n, line + 1, line + 1, pure(NEWLINE))
        } else {
            k.resume(n, line, left - 1, pure(DOLLAR))
        },
    }

    fn until_stopped() handles Stop: () -> () {
        stop(), _ => pure(()),
    }

    fn sum(total: i64) handles Emit: () -> i64 {
        emit(count), k => k.resume(total + count, pure(())),
        return () => pure(total),
    }
}

#[effectful(Read, Emit, Stop)]
async fn parse() {
    let mut count = 0;
    loop {
        match read().await {
            DOLLAR => count += 1,
            NEWLINE => {
                emit(count).await;
                count = 0;
            }
            _ => stop().await,
        }
    }
}

pub fn with_hop(n: i64) -> i64 {
    parse().handle(feed(n, 0, 0)).handle(until_stopped()).handle(sum(0)).run()
}

/// The characters, and then `None`.
fn source(n: i64) -> impl FnMut() -> Option<i64> {
    let (mut line, mut left) = (0, 0);
    move || {
        if line > n {
            None
        } else if left == 0 {
            line += 1;
            left = line;
            Some(NEWLINE)
        } else {
            left -= 1;
            Some(DOLLAR)
        }
    }
}

pub fn plain(n: i64) -> i64 {
    fn parse(read: &mut dyn FnMut() -> Option<i64>, emit: &mut dyn FnMut(i64)) {
        let mut count = 0;
        loop {
            match read() {
                Some(DOLLAR) => count += 1,
                Some(NEWLINE) => emit(std::mem::take(&mut count)),
                _ => return,
            }
        }
    }

    let mut total = 0;
    parse(black_box(&mut source(n)), black_box(&mut |count| total += count));
    total
}

/// Its handlers cannot perform effects, so the one for `Read` cancels where it would stop.
pub fn with_corophage(n: i64) -> i64 {
    use corophage::{Control, Never};

    #[corophage::effect(i64)]
    struct Read;
    #[corophage::effect(())]
    struct Emit(i64);
    #[corophage::effect(Never)]
    struct Stop;

    #[corophage::effectful(Read, Emit, Stop)]
    fn parse() {
        let mut count = 0;
        loop {
            match yield_!(Read) {
                DOLLAR => count += 1,
                NEWLINE => yield_!(Emit(std::mem::take(&mut count))),
                _ => match yield_!(Stop) {},
            }
        }
    }

    let (mut source, mut total) = (source(n), 0);
    let program = parse().handle(|_: Read| source().map_or_else(Control::cancel, Control::resume));
    let program = program.handle(|_: Stop| Control::cancel()).handle(|Emit(count)| {
        total += count;
        Control::resume(())
    });
    program.run_sync().expect_err("the body ends only by being cancelled");
    total
}
