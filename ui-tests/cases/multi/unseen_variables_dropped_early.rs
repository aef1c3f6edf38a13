use hop::prelude::*;
use std::rc::Rc;
use ui_tests::*;

macro_rules! share {
    ($value:expr) => {
        let _shared = Rc::new($value);
    };
}

macro_rules! share_and_count {
    ($value:expr) => {
        let _shared = Rc::new($value);
        println!("shared")
    };
}

macro_rules! bind {
    ($name:ident = $value:expr) => {
        let $name = $value;
    };
}

#[effectful(Flip; multi)]
#[allow(non_snake_case)]
async fn work(number: u8) -> bool {
    macro_rules! own {
        ($value:expr) => {
            let _shared = Rc::new($value);
            println!("shared")
        };
    }
    share!(number);
    share_and_count!(number);
    own!(number);
    bind!(bound = Rc::new(0_u8));
    let _ones = bound.count_ones();
    #[cfg(all())]
    let _twin = Rc::new(1);
    #[cfg(any())]
    let _twin = Rc::new(2);
    match Some(Rc::new(0_u8)) {
        Some(Shared) => Shared.is_power_of_two() && flip().await,
        None => false,
    }
}

// This case is here for its warnings. It has to fail, and only a lint leaves those in place.
#[deny(unused_variables)]
fn main() {
    let unused = work; //~ unused variable
}
