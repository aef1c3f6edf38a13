use hop::prelude::*;
use ui_tests::*;

type Body<R> = Susp<'static, (), Row![..R, Log]>; //~ the row variable must come last

fn main() {}
