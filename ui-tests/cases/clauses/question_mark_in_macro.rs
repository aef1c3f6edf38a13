use hop::prelude::*;
use ui_tests::*;

handler! {
    fn first<A>() handles Log: A -> Option<A> {
        log(line), k => {
            println!("{}", line.chars().next()?); //~ bind the value with `let` first
            k.resume(pure(()))
        }
        return x => pure(Some(x)),
    }
}

fn main() {}
