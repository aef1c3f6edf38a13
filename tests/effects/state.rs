use hop::effects::state::{self, State, get, get_with, modify, put};
use hop::prelude::*;
use std::sync::Mutex;

in_every_mode! {
    #[test]
    fn get_gives_what_was_put_last() {
        let body = body!(State<i32> => {
            put(1).await;
            put(2).await;
            get().await
        });
        assert_eq!(body.handle(state::with(0)).run(), (2, 2));
    }

    #[test]
    fn reading_and_putting_back_change_nothing() {
        let body = body!(State<String> => {
            put(get().await).await;
            (get().await, get_with(String::len).await, get().await)
        });
        let (seen, last) = body.handle(state::with("ab".into())).run();
        assert_eq!((seen, last), (("ab".into(), 2, "ab".into()), "ab".into()));
    }

    #[test]
    fn modify_is_get_and_then_put() {
        let whole = body!(State<i32> => modify(|n: &mut i32| std::mem::replace(n, *n * 3)).await);
        let parts = body!(State<i32> => {
            let old = get().await;
            put(old * 3).await;
            old
        });
        assert_eq!(whole.handle(state::with(2)).run(), (2, 6));
        assert_eq!(parts.handle(state::with(2)).run(), (2, 6));
    }
}

#[test]
fn a_state_that_is_not_clone_is_replaced_edited_read_and_sent() {
    let body = susp!(in State<Mutex<String>>; sendable => {
        put(Mutex::new(String::from("a"))).await;
        let suffix = String::from("bc");
        modify(|text: &mut Mutex<String>| text.get_mut().unwrap().push_str(&suffix)).await;
        get_with(|text: &Mutex<String>| text.lock().unwrap().len()).await
    });
    let handled = body.handle(state::with(Mutex::default()));
    let (length, text) = std::thread::spawn(|| handled.run()).join().unwrap();
    assert_eq!((length, text.into_inner().unwrap()), (3, "abc".into()));
}

#[test]
fn only_get_clones_and_only_once() {
    struct Generation(u32);

    impl Clone for Generation {
        fn clone(&self) -> Self {
            Self(self.0 + 1)
        }
    }

    let body = susp!(in State<Generation> => {
        modify(|_| ()).await;
        get_with(|_| ()).await;
        [get().await.0, get().await.0]
    });
    let (copies, original) = body.handle(state::with(Generation(0))).run();
    assert_eq!((copies, original.0), ([1, 1], 0));
}
