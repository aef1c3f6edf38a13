//! An operation finds the nearest handler, however many effects are visible, and wherever its
//! continuation has been moved, also from the middle of a clause that hides the handlers inside it.

use crate::common::*;
use fastrand::Rng;
use hop::prelude::*;

#[derive(Clone)]
struct Tag<const N: u32>;

/// A handler that shadows the effect with this tag.
#[derive(Clone, Copy, Debug)]
struct Layer {
    tag: u32,
    mark: u32,
    pauses: bool,
}

impl Layer {
    /// Depends on the order of the layers.
    fn change(self, outer: u32) -> u32 {
        outer.wrapping_mul(31).wrapping_add(self.mark)
    }
}

handler! {
    #[modes(once, multi)]
    fn shadow<T: 'static>(layer: Layer) handles Ask<T>: Vec<u32> -> Vec<u32> uses Ask<T>, Pause {
        ask(), k => {
            if layer.pauses {
                pause().await;
            }
            let outer = Ask::<T>::ask().await;
            if layer.pauses {
                pause().await;
            }
            k.resume(layer, pure(layer.change(outer)))
        }
    }
}

/// What the outermost handler of `tag` answers after `round` pauses.
fn base(round: u32, tag: u32) -> u32 {
    round * 100 + tag
}

/// What asking each tag twice over gives under `layers`, which are listed innermost first.
fn expected(tags: u32, layers: &[Layer]) -> Vec<u32> {
    let (mut round, mut answers) = (0, Vec::new());
    for _ in 0..2 {
        for tag in 0..tags {
            let own = layers.iter().filter(|layer| layer.tag == tag);
            let pauses = own.clone().filter(|layer| layer.pauses).count() as u32;
            answers.push(own.rfold(base(round + pauses, tag), |outer, layer| layer.change(outer)));
            round += 2 * pauses;
        }
        round += 1;
    }
    answers
}

/// The tags come in two halves, so that their handlers can be installed in two orders.
macro_rules! with_tags {
    ($mode:ident, $name:ident: [$($low:literal)*] [$($high:literal)*]) => {
        with_tags!($mode, $name: $($low)* $($high)*; $($high)* $($low)*);
    };
    ($mode:ident, $name:ident: $($tag:literal)*; $($reordered:literal)*) => {
        #[test]
        fn $name() {
            type Tags = Row![$(Ask<Tag<$tag>>),*];
            type Body = Susp<'static, Vec<u32>, Row![Pause, $(Ask<Tag<$tag>>),*], Row![], Mode>;
            type Paused = Rest<'static, Vec<u32>, Tags, Mode>;

            fn under(body: Body, layer: &Layer) -> Body {
                match layer.tag {
                    $($tag => body.handle(shadow::<Tag<$tag>>(*layer)),)*
                    _ => unreachable!("there is no such tag"),
                }
            }

            fn advance(rest: Paused, round: u32) -> Step<'static, Vec<u32>, Tags, Mode> {
                if round.is_multiple_of(2) {
                    rest$(.handle(answer::<Tag<$tag>, _>(base(round, $tag))))*.run()
                } else {
                    rest$(.handle(answer::<Tag<$reordered>, _>(base(round, $reordered))))*.run()
                }
            }

            let tags = [$($tag),*].len() as u32;
            for seed in 0..12 {
                let mut rng = Rng::with_seed(seed);
                let layers: Vec<_> = (0..seed * 4)
                    .map(|_| Layer { tag: rng.u32(..tags), mark: rng.u32(..), pauses: rng.bool() })
                    .collect();
                let body: Body = susp!(in Pause, $(Ask<Tag<$tag>>),*; $mode => {
                    let mut answers = Vec::new();
                    for _ in 0..2 {
                        $(let answer = Ask::<Tag<$tag>>::ask().await; answers.push(answer);)*
                        pause().await;
                    }
                    answers
                });
                let mut step = Step::Paused(layers.iter().fold(body, under).handle(steps()));
                let mut round = 0;
                while let Step::Paused(rest) = step {
                    // A copy must not depend on the original, which has moved on and is gone.
                    step = match try_clone(&rest) {
                        Some(copy) => {
                            drop(advance(rest, round + 1));
                            advance(copy, round)
                        }
                        None => advance(rest, round),
                    };
                    round += 1;
                }
                assert_eq!(step.done(), expected(tags, &layers), "{layers:?}");
            }
        }
    };
}

macro_rules! suite {
    ($mode:ident) => {
        with_tags!($mode, among_three_effects: [0] [1]);
        with_tags!($mode, among_ten_effects: [0 1 2 3] [4 5 6 7 8]);
        with_tags!($mode, among_nineteen_effects: [0 1 2 3 4 5 6 7 8] [9 10 11 12 13 14 15 16 17]);
    };
}

// Lookup is the same in the mode `sendable` as in `once`.
in_modes!(suite: once, multi);
