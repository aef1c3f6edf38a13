use hop::Continuation;

fn shorten<'a>(k: Continuation<'static, 'static, (), ()>) -> Continuation<'a, 'static, (), ()> {
    k //~ lifetime may not live long enough
}

fn main() {}
