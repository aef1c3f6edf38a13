use ui_tests::*;

fn main() {
    ask().run(); //~ the effect `Ask` has no handler
}
