use hop::Continuation;

fn shorten<'a>(k: Continuation<'a, 'a, &'static str, ()>) -> Continuation<'a, 'a, &'a str, ()> {
    k //~ lifetime may not live long enough
}

fn main() {}
