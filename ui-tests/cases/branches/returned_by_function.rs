use hop::prelude::*;
use ui_tests::*;

#[effectful(Log)]
async fn work() -> std::pin::Pin<Box<dyn Future<Output = ()>>> {
    Box::pin(hop::future! { log("").await }) //~ a_future_cannot_leave_its_body
}

fn main() {}
