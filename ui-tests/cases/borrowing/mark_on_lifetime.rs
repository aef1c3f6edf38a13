use hop::prelude::*;

effect! {
    Words<#[borrows] 's> { fn word() -> &'s str; } //~ only a type parameter takes `#[borrows]`
}

fn main() {}
