use hop::prelude::*;
use ui_tests::*;

handler! {
    fn stop() handles Pick: () -> () {
        either(left, _), k => k.resume(susp! {
            escape(susp! { drop(left) }).await //~ `left` belongs to the call site, which `escape` drops
        }),
    }
}

fn main() {}
