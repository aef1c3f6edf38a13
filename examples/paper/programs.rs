//! The paper's programs. Those that meet a handler which resumes twice are in the mode `multi`.

use crate::handlers::*;
use crate::lambda::{Lambda, Value, abs, app, var};
use hop::prelude::*;

#[effectful(Rand, Stack, Catch)]
pub async fn prog0() -> i32 {
    let x = rand().await;
    push(x).await;
    pop().await;
    pop().await
}

#[effectful(Rand, Stack, Catch; multi)]
async fn prog1() -> i32 {
    let x = rand().await;
    push(x).await;
    catch(
        susp! {
            pop().await;
            pop().await
        },
        pure(0),
    )
    .await
}

#[effectful(Rand, Stack, Catch; multi)]
pub async fn prog2() -> i32 {
    prog1().await;
    pop().await
}

#[effectful(State<i32>)]
pub async fn incr() {
    let x = get().await;
    put(x + 1).await;
}

#[effectful(State<i32>, Catch)]
pub async fn catch_put() {
    catch(put(1), pure(())).await;
}

#[effectful(State<i32>, Catch; multi)]
pub async fn transact() -> i32 {
    put(1).await;
    catch(
        susp! {
            put(2).await;
            throw().await
        },
        pure(()),
    )
    .await;
    get().await
}

#[effectful(NonDet, Catch; multi)]
pub async fn flippy() -> i32 {
    if flip().await { throw().await } else { 1 }
}

#[effectful(NonDet, State<i32>; multi)]
pub async fn flippy1() -> i32 {
    if flip().await {
        put(1).await;
        0
    } else {
        get().await
    }
}

#[effectful(Lambda<Site>, State<i32>; multi)]
pub async fn lammy<Site: Clone + 'static>() -> i32 {
    put(1).await;
    let f = abs("x", susp! { Value::Int(var("x").await.int() + get().await) }).await;
    put(2).await;
    app(f, Value::Int(3)).await.int()
}

/// The paper's types refuse a handler in the middle of a program. Ours accept it.
#[effectful(State<i32>)]
pub async fn inline() -> i32 {
    put(1).await;
    ask().handle(h_local(2)).await
}
