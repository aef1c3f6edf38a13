use hop::prelude::*;

fn main() {
    let body = susp! { 1 };
    std::thread::spawn(|| body.run()); //~ only a `sendable` suspension
}
