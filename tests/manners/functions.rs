use crate::common::*;
use hop::prelude::*;
use std::fmt::Display;

fn one() -> u32 {
    1
}

macro_rules! tests {
    ($mode:ident) => {
        #[test]
        fn self_works_in_generated_methods_and_in_local_macros() {
            struct Offset(u32);

            macro_rules! method {
                                                        ($this:ident, $value:expr) => {
                                                            #[effectful(Ask; $mode)]
                                                            async fn generated(&$this) -> u32 {
                                                                ask().await + $value
                                                            }
                                                        };
                                                    }

            impl Offset {
                method!(self, self.0);

                #[effectful(Ask; $mode)]
                async fn with_local_macro(&self) -> u32 {
                    let n = ask().await;
                    macro_rules! offset {
                        () => {
                            self.0
                        };
                    }
                    n + offset!()
                }
            }

            assert_eq!([run(Offset(1).generated()), run(Offset(2).with_local_macro())], [8, 9]);
        }

        #[test]
        fn paths_from_self_and_nested_items_stay_untouched() {
            struct Outer(u32);

            impl Outer {
                #[effectful(Ask; $mode)]
                async fn sum(&self) -> u32 {
                    struct Inner(u32);

                    impl Inner {
                        async fn get(&self) -> u32 {
                            std::future::ready(self.0).await
                        }
                    }

                    let inner = futures::executor::block_on(Inner(100).get());
                    ask().await + self::one() + inner + self.0
                }
            }

            assert_eq!(run(Outer(10).sum()), 118);
        }

        #[test]
        fn an_early_return_coerces_to_the_declared_type() {
            #[effectful(Ask; $mode)]
            async fn shown(early: bool) -> &'static (dyn Display + Sync) {
                if early {
                    return &"early";
                }
                if ask().await == 7 {
                    return &7;
                }
                &'?'
            }

            assert_eq!([true, false].map(|early| run(shown(early)).to_string()), ["early", "7"]);
        }

        #[test]
        fn a_reference_argument_is_reassigned_and_returned() {
            #[effectful(Ask; $mode)]
            async fn skip(mut text: &str) -> &str {
                text = text.trim();
                let count = ask().await as usize;
                text = &text[count..];
                text
            }

            assert_eq!(run(skip(" skipped rest ")), " rest");
        }

        #[test]
        fn cfg_on_parameters_and_generics_carries_over() {
            #[effectful(Ask; $mode)]
            async fn conditional<#[cfg(any())] Absent: Missing, #[cfg(all())] const N: u32>(
                #[cfg(any())] absent: Absent,
                #[cfg(any())] (left, right): &Missing,
                #[cfg(all())] present: u32,
            ) -> u32 {
                #[cfg(any())]
                missing();
                ask().await + present + N
            }

            assert_eq!(run(conditional::<100>(10)), 117);
        }
    };
}

in_every_mode!(tests);

/// A `multi` body cannot hold a `&mut`.
#[test]
fn a_borrow_from_a_mutable_argument_is_returned() {
    #[effectful(Ask)]
    async fn chosen(mut items: &mut [u32]) -> &mut u32 {
        items = &mut items[1..];
        &mut items[ask().await as usize]
    }

    let mut items = [0; 9];
    *run(chosen(&mut items)) = 1;
    assert_eq!(items[8], 1);
}

#[test]
fn cfg_on_an_effect_or_a_handler_removes_all_of_it() {
    effect! {
        #[cfg(any())]
        Platform { fn name(missing: Missing) -> u32; }

        #[cfg(all())]
        Platform { fn name() -> &'static str; }
    }
    handler! {
        #[cfg(any())]
        fn native<A>() handles Missing: A -> A { other(), k => k.resume(missing()) }

        #[cfg(all())]
        fn native<A>() handles Platform: A -> A { name(), k => k.resume(pure("this")) }
    }

    assert_eq!(name().handle(native()).run(), "this");
}

/// With parentheses and no heading, rustfmt takes the block for ordinary Rust.
#[test]
fn a_block_is_written_as_rustfmt_can_read_it() {
    let body = susp!(in Ask => susp!({
        let n = ask().await;
        n + 1
    })
    .await);
    assert_eq!(run(body), 8);
}
