use hop::prelude::*;
use ui_tests::*;

handler! {
    fn stop() handles Apply: u32 -> u32 {
        apply(change), k => k.resume(susp! {
            escape(susp! { change(1) }).await //~ `change` belongs to the call site, which `escape` drops
        }),
    }
}

fn main() {}
