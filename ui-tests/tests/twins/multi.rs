use hop::prelude::*;
use ui_tests::*;

#[test]
fn what_is_alive_across_an_await_is_owned_and_clone() {
    #[derive(Clone)]
    struct Ticket(usize);

    #[effectful(Flip; multi)]
    async fn work() -> usize {
        let (ticket, text) = (Ticket(1), String::from("local"));
        if flip().await { ticket.0 } else { text.len() }
    }

    let body = work().handle(all());
    assert_eq!([body.clone().run(), body.run()], [[1, 5], [1, 5]]);
}
