//! An operand before an `.await` is read when Rust reads it, and a write reaches its place.

use crate::harness::{later, note};

#[derive(Clone, Copy)]
struct Score(i32);

impl Score {
    fn add(&mut self, n: i32) -> i32 {
        self.0 += n;
        self.0
    }

    fn plus(self, n: i32) -> i32 {
        self.0 + n
    }
}

fn roll(seed: &mut i32) -> i32 {
    *seed += 1;
    4
}

#[test]
fn a_write_is_not_lost_to_a_sibling_or_a_namesake() {
    check!({
        let mut game = (Score(0), 0);
        game.0.add(later(roll(&mut game.1)).await);
        game.0.add({
            let mut game = (Score(0), 0);
            game.0 = Score(10);
            later(game.0.0).await
        });
        game.0.add(later(game.0.plus(0)).await);
        (game.0.0, game.1)
    } => Some((28, 1)), "4 10 14");
}

#[test]
fn a_write_is_not_lost_to_an_assignment_on_a_path_that_leaves() {
    check!({
        let mut score = Score(0);
        score.add({
            if note(false) {
                score = Score(7);
                return score.0;
            }
            later(1).await
        });
        score.0
    } => Some(1), "false 1");
}

#[test]
fn a_copy_is_read_before_a_method_a_macro_or_a_destructuring_changes_it() {
    macro_rules! bump {
        ($place:expr) => {
            roll(&mut $place)
        };
    }
    check!({
        let mut score = Score(0);
        let less = score.0 < later(score.add(1)).await;
        let by_method = score.plus(later(score.add(1)).await);
        let by_macro = score.0.min(later(bump!(score.0)).await);
        let by_assignment = score.plus({
            (score, _) = (Score(100), 0);
            later(0).await
        });
        (less, by_method, by_macro, by_assignment, score.0)
    } => Some((true, 3, 2, 3, 100)), "1 2 4 0");
}

#[test]
fn a_callee_is_read_first() {
    check!({
        let mut function: Option<fn(i32) -> i32> = Some(i32::abs);
        let mut table = (function.take().unwrap(),);
        (table.0)(later(i32::from(std::mem::replace(&mut table.0, i32::signum)(-1) > 0) - 8).await)
    } => Some(7), "-7");
}

#[test]
fn what_is_not_copy_or_is_behind_a_reference_stays_in_place() {
    static SCORES: [Score; 2] = [Score(1), Score(2)];
    check!({
        let mut numbers = vec![1];
        numbers.push(later(numbers.len() as i32).await);
        let mut current = &SCORES[0];
        let larger = current.0.max(later(current.plus(1)).await);
        let earlier = *Ord::min(&current.0, {
            current = &SCORES[1];
            later(9).await;
            &9
        });
        let shown = format!("{}{}", current.0, {
            current = &SCORES[0];
            later(0).await
        });
        (numbers, larger, earlier, shown, current.0)
    } => Some((vec![1, 1], 2, 1, "20".to_owned(), 1)), "1 2 9 0");
}

#[test]
#[allow(unsafe_code)]
fn a_static_is_read_before_a_function_changes_it() {
    static mut COUNT: i32 = 0;
    fn count() -> i32 {
        // SAFETY: only this test uses the variable.
        unsafe {
            COUNT += 1;
            COUNT
        }
    }
    check!({
        // SAFETY: as above.
        unsafe {
            COUNT = 0;
            (COUNT + later(count()).await, COUNT.min(later(count()).await))
        }
    } => Some((1, 1)), "1 2");
}

#[test]
fn a_closure_captures_before_a_later_operand_assigns() {
    fn call<T>(function: impl FnOnce(i32) -> T, n: i32) -> T {
        function(n)
    }
    check!({
        let (mut word, mut n) = ("old".to_owned(), 1);
        let consumed = call(|_| word, {
            word = "new".to_owned();
            later(0).await
        });
        let copied = call(move |m| m.pow(2) + n, later(roll(&mut n)).await);
        (consumed, word, copied, n)
    } => Some(("old".to_owned(), "new".to_owned(), 17, 2)), "0 4");
}

#[test]
fn an_arm_after_a_guard_that_awaits_changes_the_scrutinee() {
    check!({
        let mut boxed = Box::new((Score(0), 0));
        match (*boxed).0 {
            Score(n) if later(n).await == 1 => {}
            ref mut score => _ = score.add(5),
        }
        boxed.0.0
    } => Some(5), "0");
}

// Not compared with `once`: rustc 1.95 loses the index in any `async` block that suspends here.
#[test]
fn an_arm_after_a_guard_that_awaits_changes_an_element() {
    let (answer, _) = multi! {
        let (mut numbers, mut index) = ([0, 1], 1);
        match numbers[index] {
            1 if { index = 0; later(0).await == 1 } => {}
            ref mut other => *other += 10,
        }
        (numbers, index)
    };
    assert_eq!(answer, Some(([0, 11], 0)));
}

#[test]
fn a_guard_clones_only_the_bindings_that_it_mentions() {
    struct Unique(i32);
    check!({
        static UNIQUE: (Unique, i32) = (Unique(1), 2);
        match UNIQUE {
            (ref unique, n) if later(n).await == 2 => unique.0,
            _ => 0,
        }
    } => Some(1), "2");
}

#[test]
fn a_variable_in_the_arguments_of_a_macro_is_read_as_early() {
    fn call(function: impl FnOnce() -> i32, n: i32) -> i32 {
        function() * 10 + n
    }
    check!({
        format!("{:?}", {
            let mut score = Score(1);
            let captured = call(move || score.plus(0), later(roll(&mut score.0)).await);
            (captured, score.plus(later(score.add(1)).await))
        })
    } => Some("(14, 5)".to_owned()), "4 3");
}

#[test]
fn a_receiver_is_read_before_another_field_that_it_lies_behind_changes() {
    #[derive(Clone)]
    struct Handle(std::rc::Rc<std::ops::Range<i32>>);

    impl std::ops::Deref for Handle {
        type Target = std::ops::Range<i32>;

        fn deref(&self) -> &Self::Target {
            &self.0
        }
    }

    check!({
        let mut handle = Handle((1..2).into());
        let most = handle.start.max({ handle.0 = (9..10).into(); later(0).await });
        (most, handle.start)
    } => Some((1, 9)), "0");
}

#[test]
#[allow(unused_parens, clippy::double_parens)]
fn it_is_read_before_a_change_however_that_is_spelled() {
    check!({
        let (mut n, mut other) = (1_i32, 0);
        let raw = n.max({ r#n = 2; later(other).await });
        let shadowed = n.max({ #[cfg(any())] let n = 0; n = 3; later(0).await });
        let grouped = n.max({ ((n, other)) = (4, 5); later(0).await });
        [raw, shadowed, grouped, n, other]
    } => Some([1, 2, 3, 4, 5]), "0 0 0");
}

#[test]
fn a_closure_copies_what_its_local_macro_names_where_it_stands() {
    check!({
        let mut n = 2;
        macro_rules! read { () => { n }; }
        let (read, _) = (move || read!(), { n = 9; later(0).await });
        (read(), n)
    } => Some((2, 9)), "0");
}
