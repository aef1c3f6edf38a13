use hop::prelude::*;

effect! { Fill { fn fill<'a>(slot: &'a mut &'a str); } }

handler! {
    fn dangle<A>() handles Fill: A -> A {
        fill(slot), k => {
            let text = String::from("local");
            *slot = &text; //~ `text` does not live long enough
            k.resume(pure(()))
        }
    }
}

fn main() {}
