use hop::prelude::*;
use ui_tests::*;

fn main() {
    let _: Susp<'_, (), Row![Log]> = susp!(in Log, Ask => ()).widen(); //~ `Ask`
}
