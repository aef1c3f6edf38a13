use hop::effects::{Reader, reader};
use hop::prelude::*;

#[effectful(Reader<&'a str>, Reader<&'b str>)]
async fn first<'a, 'b>() -> &'a str {
    reader::ask::<&'a str>().await //~ type annotations needed
}

fn main() {}
