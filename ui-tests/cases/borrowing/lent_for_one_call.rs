use hop::prelude::*;

effect! {
    Show<#[borrows] T> { fn show(value: &T); } //~ cannot lend it for one call
}

fn main() {}
