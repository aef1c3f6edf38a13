use hop::prelude::*;

effect! { Words<'s> { fn word() -> &'s str; } }

fn main() {
    let _ = susp!(in Words => word().await); //~ missing lifetime specifier
}
