use hop::effects::reader::{self, Reader, ask, ask_with, local};
use hop::effects::{Error, Yield, error, generator};
use hop::prelude::*;

in_every_mode! {
    #[test]
    fn ask_always_gives_the_environment() {
        let body = body!(Reader<i32> => [ask().await, ask_with(|n: &i32| -n).await, ask().await]);
        assert_eq!(body.handle(reader::with(3)).run(), [3, -3, 3]);
    }

    #[test]
    fn locals_compose_from_the_outside_in_and_end_with_their_bodies() {
        let body = body!(Reader<i32> => {
            let inside = local(|n| n + 5, susp! {
                [ask().await, local(|n| n * 3, ask()).await, ask().await]
            });
            (inside.await, ask().await)
        });
        assert_eq!(body.handle(reader::with(10)).run(), ([15, 45, 15], 10));
    }

    #[test]
    fn a_throw_ends_a_local() {
        let body = || body!(Reader<i32>, Error<i32> => {
            let throwing = local(|n| n + 1, susp! { error::throw(ask().await).await });
            error::catch(throwing, |inner| susp! { (inner, ask().await) }).await
        });
        assert_eq!(body().handle(reader::with(1)).handle(error::to_result()).run(), Ok((2, 1)));
        assert_eq!(body().handle(error::to_result()).handle(reader::with(1)).run(), Ok((2, 1)));
    }

    #[test]
    fn a_local_lasts_through_a_pause() {
        let body = body!(Reader<i32>, Yield<i32> => {
            local(|n| n + 1, susp! {
                generator::emit(ask().await).await;
                generator::emit(ask().await).await;
            })
            .await;
            generator::emit(ask().await).await;
        });
        assert!(generator::iter(body.handle(reader::with(0))).eq([1, 1, 0]));
    }
}
