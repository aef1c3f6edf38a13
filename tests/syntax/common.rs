use hop::prelude::*;

effect! {
    pub State<S> {
        fn get() -> S;
        fn put(value: S);
    }

    pub Abort {
        fn abort() -> !;
    }

    pub Log {
        fn log(line: &str);
    }
}

handler! {
    pub fn state<S: Clone + 'static, A>(s: S) handles State<S>: A -> (A, S) {
        get(), k => k.resume(s.clone(), pure(s)),
        put(next), k => k.resume(next, pure(())),
        return x => pure((x, s)),
    }

    pub fn attempt<A>() handles Abort: A -> Option<A> {
        abort(), _ => pure(None),
        return x => pure(Some(x)),
    }

    pub fn lines<A>(mut all: Vec<String>) handles Log: A -> (A, Vec<String>) {
        log(line), k => {
            all.push(line.to_owned());
            k.resume(all, pure(()))
        }
        return x => pure((x, all)),
    }
}
