use hop::prelude::*;

struct Ref<T>(usize, std::marker::PhantomData<T>);

effect! {
    Heap { fn read<T>(place: Ref<T>) -> T; } //~ declare a raw operation
}

fn main() {}
