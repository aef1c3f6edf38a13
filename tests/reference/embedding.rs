//! Generated programs as hop suspensions, in the modes `once` and `multi`.

use crate::handlers::*;
use crate::more_handlers::*;
use crate::program::{Handler, Program, Sub, checksum};
use crate::writer::*;
use hop::prelude::*;
use std::fmt;
use std::rc::Rc;

/// An answer that has been written out, so that any stack of handlers has one type.
#[derive(Clone)]
pub struct Written(String);

impl fmt::Debug for Written {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// What `run` puts outside the handlers that it is given, so that every effect has one.
pub const OUTERMOST: [Handler; 9] = {
    use Handler::*;
    [Lam, Stack, Read, Coin, Local, Catch, St, Abort, Writer]
};

/// A mode is a word in an attribute, so code for two modes is a macro.
macro_rules! embedding {
    ($mode:ident, $Mode:ident $(, $name:ident => $handler:expr)*) => {
        use super::*;

        pub type Code<T> = Susp<
            'static,
            T,
            Row![Lambda, Stack, Read, NonDet, Local<i32>, Catch, State<i32>, Abort, Writer],
            Row![],
            $Mode,
        >;

        /// Makes a function's body anew for each call, as a `once` suspension cannot be cloned.
        pub type Body = Rc<dyn Fn() -> Code<i32>>;

        effect! {
            pub Lambda {
                fn abs(body: Body) -> Option<Body>;
                fn app(function: Option<Body>, argument: i32) -> i32;
                fn var() -> i32;
            }
        }

        handler! {
            #[modes($mode)]
            pub fn h_lam<A>(r: i32) handles Lambda: A -> A
                uses Abort
                latent Stack, Read, NonDet, Local<i32>, Catch, State<i32>, Writer
            {
                abs(m), k => k.resume(r, pure(Some(m))),
                app(f, v), k => match f {
                    Some(m) => k.resume(r, m().handle(h_lam(v))),
                    None => abort().await,
                },
                var(), k => k.resume(r, pure(r)),
            }
        }

        /// `f` is the innermost function that is defined.
        pub fn embed(program: Sub, f: Option<Body>) -> Code<i32> {
            call(Box::new((program, f)))
        }

        /// Small enough to run on the native stack, so that both kinds of frame are compared.
        #[effectful(Lambda, Stack, Read, NonDet, Local<i32>, Catch, State<i32>, Abort, Writer; $mode)]
        async fn call(arguments: Box<(Sub, Option<Body>)>) -> i32 {
            let (program, f) = { *arguments };
            interpret(program, f).await
        }

        #[effectful(Lambda, Stack, Read, NonDet, Local<i32>, Catch, State<i32>, Abort, Writer; $mode)]
        async fn interpret(program: Sub, f: Option<Body>) -> i32 {
            match Program::clone(&program) {
                Program::Int(n) => n,
                Program::Get => get().await,
                Program::Ask => ask().await,
                Program::Read => read().await,
                Program::Pop => pop().await,
                Program::Var => var().await,
                Program::Throw => throw().await,
                Program::Abort => abort().await,
                Program::Put(p) => {
                    let x = embed(p, f).await;
                    put(x.wrapping_add(1)).await;
                    x
                }
                Program::Push(p) => {
                    let x = embed(p, f).await;
                    push(x).await;
                    x
                }
                Program::Tell(p) => {
                    let x = embed(p, f).await;
                    tell(x).await;
                    x
                }
                Program::Listen(p) => checksum(&format!("{:?}", listen(embed(p, f)).await)),
                Program::Local(n, p) => local(move |r: i32| r + n, embed(p, f)).await,
                Program::Both(p, q) => {
                    embed(p, f.clone()).await.wrapping_mul(3).wrapping_add(embed(q, f).await)
                }
                Program::Choose(p, q) => embed(if flip().await { p } else { q }, f).await,
                Program::Catch(p, q) => catch(embed(p, f.clone()), embed(q, f)).await,
                Program::Define(body, p) => {
                    let body: Body = Rc::new(move || embed(body.clone(), f.clone()));
                    embed(p, abs(body).await).await
                }
                Program::Call(p) => app(f.clone(), embed(p, f).await).await,
                Program::Inline(handler, p) => checksum(&install(handler, written(embed(p, f))).await.0),
            }
        }

        fn written<T: Clone + fmt::Debug + 'static>(code: Code<T>) -> Code<Written> {
            susp!(move in Lambda, Stack, Read, NonDet, Local<i32>, Catch, State<i32>, Abort, Writer; $mode => {
                Written(format!("{:?}", code.await))
            })
        }

        fn install(handler: Handler, code: Code<Written>) -> Code<Written> {
            match handler {
                Handler::St => written(code.handle(h_state(1)).widen()),
                Handler::Abort => written(code.handle(h_abort()).widen()),
                Handler::Read => code.handle(h_read(2)).widen(),
                Handler::Local => code.handle(h_local(3)).widen(),
                Handler::Catch => written(code.handle(h_catch()).widen()),
                Handler::Catch1 => written(code.handle(h_catch1()).widen()),
                Handler::Stack => code.handle(h_stack(vec![4, 5])).widen(),
                Handler::Lam => code.handle(h_lam(6)).widen(),
                Handler::Writer => written(code.handle(h_writer(Vec::new())).widen()),
                Handler::Listen => written(code.handle(h_listen(Vec::new())).widen()),
                Handler::Coin => code.handle(h_coin()).widen(),
                Handler::ReadOutside => code.handle(h_read_outside()).widen(),
                Handler::ReadThenTell => code.handle(h_read_then_tell(7)).widen(),
                Handler::GiveUp => written(code.handle(h_give_up()).widen()),
                $(Handler::$name => written(code.handle($handler).widen()),)*
                #[allow(unreachable_patterns)]
                other => panic!("{other} needs the mode `multi`"),
            }
        }

        /// Runs a program under these handlers, innermost first, and then under [`OUTERMOST`].
        pub fn run(program: &Sub, handlers: &[Handler]) -> String {
            let code = written(embed(program.clone(), None));
            let answer = handlers
                .iter()
                .fold(code, |code, &handler| install(handler, code))
                .handle(h_lam(6))
                .handle(h_stack(vec![4, 5]))
                .handle(h_read(2))
                .handle(h_coin())
                .handle(h_local(3))
                .handle(h_catch())
                .handle(h_state(1))
                .handle(h_abort())
                .handle(h_writer(Vec::new()))
                .run();
            format!("{answer:?}")
        }
    };
}

pub mod once {
    embedding!(once, Once);
}

pub mod multi {
    embedding!(multi, Multi, Catch2 => h_catch2(), Nd => h_nd());
}
