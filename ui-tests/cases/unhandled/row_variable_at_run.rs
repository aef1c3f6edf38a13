use hop::prelude::*;

fn finish<R>(body: Susp<'_, u32, R>) -> u32 {
    body.run() //~ `..R`
}

fn main() {}
