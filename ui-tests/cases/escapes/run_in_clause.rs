use hop::prelude::*;
use ui_tests::*;

handler! {
    fn eager<A>() handles Catch: A -> Option<A> {
        throw(), _ => pure(None),
        catch(body, _), k => {
            let value = body.handle(eager()).run(); //~ sub-computation
            k.resume(pure(value.unwrap()))
        }
        return x => pure(Some(x)),
    }
}

fn main() {}
