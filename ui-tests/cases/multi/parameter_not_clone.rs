use hop::prelude::*;
use ui_tests::*;

handler! {
    #[modes(once, multi)]
    fn collect<A>(lines: &mut Vec<String>) handles Log: A -> A { //~ mut Vec<String>: Clone`
        log(line), k => {
            lines.push(line.to_owned());
            k.resume(lines, pure(()))
        }
    }
}

fn main() {}
