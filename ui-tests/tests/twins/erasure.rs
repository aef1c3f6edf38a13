use hop::prelude::*;
use std::fmt::Display;
use std::marker::PhantomData;
use std::str::FromStr;

effect! {
    Heap { fn read_raw(address: usize) -> String; }
    Show { fn show(value: impl Display + 'static); }
}

struct Ref<T>(usize, PhantomData<T>);

#[effectful(Heap; once, sendable, multi)]
async fn read<T: FromStr>(place: &Ref<T>) -> Option<T>
where
    T: Sync,
{
    read_raw(place.0).await.parse().ok()
}

handler! {
    #[modes(once, sendable, multi)]
    fn addresses<A>() handles Heap: A -> A {
        read_raw(address), k => k.resume(pure(address.to_string())),
    }

    fn first<A>() handles Show: A -> Option<Box<dyn Display>> {
        show(value), _ => pure(Some(value.into_box())),
        return _ => pure(None),
    }
}

#[test]
fn a_typed_function_stands_over_a_raw_operation() {
    let place = &Ref::<u8>(7, PhantomData);
    assert_eq!(read(place).handle(addresses()).run(), Some(7));
    assert_eq!(susp!(in Heap; multi => read(place).await).handle(addresses()).run(), Some(7));
}

#[test]
fn a_static_value_is_kept() {
    assert_eq!(show(7).handle(first()).run().unwrap().to_string(), "7");
}

#[test]
fn a_vec_of_ones_own_treats_all_items_alike() {
    use std::collections::VecDeque as Vec;

    effect! { Wrap { fn wrap<A: 'static>(value: &A) -> Vec<&A>; } }
    handler! {
        fn wrapping<T>() handles Wrap: T -> T { wrap(value), k => k.resume(pure([value].into())) }
    }

    assert_eq!(wrap(&7).handle(wrapping()).run(), [&7]);
}

#[test]
fn a_reference_in_a_container_becomes_one_to_a_trait_object() {
    effect! { Maybe { fn text(value: Option<&impl Display>) -> Option<String>; } }
    handler! {
        fn showing<T>() handles Maybe: T -> T {
            text(value), k => k.resume(pure(value.map(ToString::to_string))),
        }
    }

    assert_eq!(text(Some(&7)).handle(showing()).run().as_deref(), Some("7"));
}
