#![allow(non_upper_case_globals)]
use hop::prelude::*;

const a_future_cannot_leave_its_body_so_handle_a_susp_and_spawn_or_return_its_into_future: () = ();

fn main() {
    let _ = susp! { drop(hop::future! { 1 }) }; //~ cannot shadow constants
}
