#[test]
fn threads_take_turns_and_share_a_state() {
    let expected = "\
the waiter orders soup and salad
the slow cook starts the soup
the quick cook starts the salad
the waiter orders pie and tart
the quick cook serves the salad
the quick cook starts the pie
the waiter is done
the quick cook serves the pie
the quick cook starts the tart
the slow cook serves the soup
the slow cook is done
the quick cook serves the tart
the quick cook is done";
    assert_eq!(crate::run("scheduler", &[""; 0]), crate::succeeds(expected));
}
