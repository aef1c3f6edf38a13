//! Operations whose type parameters have bounds, or stand behind references.

use hop::Dynamic;
use hop::prelude::*;
use std::any::{Any, TypeId};
use std::cell::Cell;
use std::collections::HashMap;
use std::fmt::{Debug, Display, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

trait Counter {
    fn bump(&mut self) -> u32;
}

impl Counter for u32 {
    fn bump(&mut self) -> u32 {
        *self += 1;
        *self
    }
}

effect! {
    Tools {
        fn show(value: impl Display, more: Option<impl Debug + Display>) -> String;
        fn pair<A: Clone>(value: A) -> (A, A);
        fn bumped<C>(counter: C) -> C where C: Counter;
        fn sum<'a>(words: impl Iterator<Item = &'a str>) -> usize;
        fn elsewhere<A: Send + Debug>(value: A) -> (A, String);
        fn spawn(job: impl Send + 'static + Display) -> String;
        fn describe(value: &impl Debug) -> String;
        fn sort<A>(items: Vec<A>, key: impl Fn(&A) -> usize) -> Vec<A>;
        fn longer<A>(left: &A, right: &A, length: impl Fn(&A) -> usize) -> &A;
        fn made<A: Display>(make: Susp<A>) -> (String, A);
    }

    Places {
        fn print(out: &mut impl Write);
        fn exchange<A>(left: &mut A, right: &mut A);
        fn update<A>(place: &mut A, new: A, then: impl FnOnce(&mut A)) -> A;
        fn second<A>(left: &mut A, right: &mut A) -> &mut A;
        fn look<A>(value: &A, view: impl Fn(&A));
    }

    Store {
        fn set<T: Any>(value: T);
        fn take<T: Any>(#[implicit(TypeId::of::<T>())] key: TypeId) -> Option<T>;
        fn any<T: Any>() -> Option<T>;
    }
}

handler! {
    #[modes(once, sendable, multi)]
    fn tools<T>() handles Tools: T -> T {
        show(value, more), k => {
            let more = more.map(|more| format!("{more} {more:?}"));
            k.resume(pure(format!("{value} {}", more.unwrap_or_default())))
        }
        pair(value), k => k.resume(pure((value.clone(), value))),
        bumped(mut counter), k => {
            counter.bump();
            k.resume(pure(counter))
        }
        sum(words), k => k.resume(pure(words.map(str::len).sum())),
        elsewhere(value), k => {
            let job = move || {
                let text = format!("{value:?}");
                (value, text)
            };
            k.resume(pure(std::thread::scope(|scope| scope.spawn(job).join().unwrap())))
        }
        spawn(job), k => k.resume(pure(std::thread::spawn(move || job.to_string()).join().unwrap())),
        describe(value), k => k.resume(pure(format!("{value:?}"))),
        sort(mut items, key), k => {
            items.sort_by_key(key);
            k.resume(pure(items))
        }
        longer(left, right, length), k => {
            k.resume(pure(if length(&left) < length(&right) { right } else { left }))
        }
        made(make), k => k.resume(susp! {
            let value = make.await;
            (value.to_string(), value)
        }),
    }

    #[modes(once, sendable)]
    fn places<T>() handles Places: T -> T {
        print(out), k => {
            out.write_str("printed").unwrap();
            k.resume(pure(()))
        }
        exchange(mut left, mut right), k => {
            left.with(|left| right.with(|right| std::mem::swap(left, right)));
            k.resume(pure(()))
        }
        update(mut place, new, then), k => k.resume(pure(place.with(|value| {
            let old = std::mem::replace(value, new);
            then(value);
            old
        }))),
        second(_, right), k => k.resume(pure(right)),
        look(value, view), k => {
            view(&value);
            view(&value);
            k.resume(pure(()))
        }
    }

    fn looking_on<T>() handles Places: T -> T uses Places {
        print(mut out), k => {
            print(&mut out).await;
            k.resume(pure(()))
        }
        look(value, view), k => {
            look(&*value, view).await;
            k.resume(pure(()))
        }
        update(_, new, _), k => k.resume(pure(new)),
        exchange(_, _), k => k.resume(pure(())),
        second(left, _), k => k.resume(pure(left)),
    }

    fn store<T>(mut kept: HashMap<TypeId, Dynamic<dyn Any>>) handles Store: T -> Vec<Box<dyn Any>> {
        set(value), k => {
            kept.insert((*value).type_id(), value);
            k.resume(kept, pure(()))
        }
        take(key), k => {
            let value = kept.remove(&key);
            k.resume(kept, pure(value))
        }
        any(), k => k.resume(HashMap::new(), pure(kept.into_values().next())),
        return _ => pure(kept.into_values().map(Dynamic::into_box).collect()),
    }
}

in_every_mode! {
    #[test]
    fn a_clause_uses_the_bounds_of_a_type_parameter() {
        let text = &String::from("a bc");
        let body = body!(Tools => {
            assert_eq!(show(text, Some('c')).await, "a bc c 'c'");
            assert_eq!(pair(vec![text]).await, (vec![text], vec![text]));
            assert_eq!(bumped(1).await, 2);
            assert_eq!(sum(text.split(' ')).await, 3);
            assert_eq!(elsewhere(text).await, (text, "\"a bc\"".into()));
            assert_eq!(spawn(7).await, "7");
            assert_eq!(made(susp! { [1.5; 4][0] }).await, ("1.5".into(), 1.5));
        });
        body.handle(tools()).run();
    }

    #[test]
    fn a_type_parameter_stands_behind_a_shared_reference() {
        let (short, long) = (&vec![1], &vec![1, 2]);
        let body = body!(Tools => {
            assert_eq!(describe(long).await, "[1, 2]");
            assert_eq!(sort(vec!["ccc", "a", "bb"], |text| text.len()).await, ["a", "bb", "ccc"]);
            longer(short, long, Vec::len).await
        });
        assert!(std::ptr::eq(body.handle(tools()).run(), long));
    }
}

#[test]
fn a_type_parameter_stands_behind_a_unique_reference() {
    let (mut left, mut right) = (String::new(), String::from("right"));
    let body = susp!(in Places; sendable => {
        print(&mut left).await;
        exchange(&mut left, &mut right).await;
        second(&mut left, &mut right).await.push('!');
        update(&mut left, "new".into(), |text| text.push('?')).await
    });
    assert_eq!(body.handle(places()).run(), "right");
    assert_eq!([left, right], ["new?", "printed!"]);
}

#[test]
fn a_shared_reference_is_to_the_callers_own_value_also_when_it_is_passed_on() {
    let (count, mut text) = (Cell::new(0), String::new());
    let body = susp!(in Places => {
        print(&mut text).await;
        look(&count, |count| count.set(count.get() + 1)).await;
    });
    body.handle(looking_on()).handle(looking_on()).handle(places()).run();
    assert_eq!((count.get(), &*text), (2, "printed"));
}

#[test]
fn a_panic_while_a_place_is_lent_leaves_one_value_in_it() {
    let (old, new) = (Rc::new(1), Rc::new(2));
    let mut place = (old.clone(), [0_u64; 4]);
    let call = update(&mut place, (new.clone(), [1; 4]), |_| panic!("in the closure"));
    assert!(catch_unwind(AssertUnwindSafe(|| call.handle(places()).run())).is_err());
    assert_eq!((*place.0, Rc::strong_count(&old), Rc::strong_count(&new)), (2, 1, 2));
}

#[test]
fn a_handler_keeps_a_value_that_is_any() {
    let body = susp!(in Store => {
        set(String::from("kept")).await;
        set(7_u8).await;
        assert_eq!((take::<u8>().await, take::<u8>().await), (Some(7), None));
    });
    let left = body.handle(store(HashMap::new())).run();
    assert_eq!(
        left.iter().map(|value| value.downcast_ref::<String>().unwrap()).collect::<Vec<_>>(),
        ["kept"]
    );
}

#[test]
#[should_panic = "hop: a handler gave a kept value of another type to a call that expects a `char`"]
fn a_kept_value_of_another_type_is_refused() {
    let body = susp!(in Store => {
        set(7_u32).await;
        any::<char>().await;
    });
    body.handle(store(HashMap::new())).run();
}
