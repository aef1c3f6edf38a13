use hop::prelude::*;

effect! {
    Clock {
        fn now() -> u64 //~ expected `;`
        fn sleep(millis: u64);
    }
}

#[effectful(Clock)]
async fn work() {
    sleep(now().await).await;
}

fn main() {}
