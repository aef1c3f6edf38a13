use hop::prelude::*;
use ui_tests::*;

#[effectful(Catch)]
async fn work() {
    catch(put(0_i32), pure(())).await; //~ the effect `State<i32>` is not declared
}

fn main() {}
