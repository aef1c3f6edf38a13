use hop::prelude::*;
use ui_tests::*;

type Body = Susp<'static, (), Row![Ask, Ask]>; //~ `Ask` stands twice

fn main() {}
