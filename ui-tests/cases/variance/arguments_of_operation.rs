use ui_tests::*;
use hop::__private::{Arguments, Plain};

type General = for<'a> fn(&'a str);
type Special = fn(&'static str);
type Call<Sink, const NAME: u64> = hop::Op<Log, (), Plain<Arguments<(Sink,)>, NAME>>;

fn narrow<const NAME: u64>(call: Call<General, NAME>) -> Call<Special, NAME> {
    call //~ mismatched types
}

fn main() {}
