use hop::prelude::*;
use hop::__private::{Closed, Nil, Scope};

fn main() {
    let operand = pure(std::rc::Rc::new(1)).__hop_enact(Scope::<Nil, Closed, Once>::NEW);
    std::thread::spawn(move || drop(operand)); //~ cannot be sent between threads
}
