use hop::prelude::*;
use ui_tests::*;

fn guarded<R>(_: Susp<'_, u32, Row![Catch, ..R]>) {}

fn main() {
    guarded(susp!(in Log => 1).fit()); //~ does not have the effect `Catch`
}
