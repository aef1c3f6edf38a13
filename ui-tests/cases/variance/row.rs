use hop::prelude::*;
use ui_tests::*;

type General = State<for<'a> fn(&'a str)>;
type Special = State<fn(&'static str)>;

fn relabel(body: Susp<'_, (), Row![General]>) -> Susp<'_, (), Row![Special]> {
    body //~ mismatched types
}

fn main() {}
