use ui_tests::*;

async fn serve() {
    log("hello").await; //~ the effect `Log` has no handler
}

fn main() {}
