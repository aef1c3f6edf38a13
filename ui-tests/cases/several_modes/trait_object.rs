use hop::prelude::*;

trait Job {
    #[effectful(; once, multi)]
    async fn work(&self) -> u32;
}

fn takes(_: &dyn Job) {} //~ not dyn compatible

fn main() {}
