use hop::Continuation;

type Taking<'a, P> = Continuation<'a, 'a, (), (), (P,)>;

fn shorten<'a>(k: Taking<'a, &'static str>) -> Taking<'a, &'a str> {
    k //~ lifetime may not live long enough
}

fn main() {}
