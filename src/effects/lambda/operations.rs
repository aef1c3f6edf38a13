//! The effect. Its module has the functions `var` and `app`, which also run what these operations give.

use super::{Body, Closure, Value};
use crate::prelude::*;

effect! {
    /// Making and calling functions over the values `V`, which also serve as its tag.
    ///
    /// It is performed by [`abs`], [`var`](super::var) and [`app`](super::app), and handled by
    /// [`by`](super::by) or by [a handler of your own](super#a-handler-of-your-own).
    ///
    /// ```
    /// # use hop::effects::lambda::{self, Lambda, Strategy, abs, app, var};
    /// # use hop::prelude::*;
    /// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
    /// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
    /// #[effectful(Lambda<Number>; multi)]
    /// async fn identity_of_seven() -> Number {
    ///     let identity = abs('x', susp! { var('x').await.unwrap() }).await;
    ///     app(identity, susp! { Number(7) }).await
    /// }
    ///
    /// assert_eq!(identity_of_seven().handle(lambda::by(Strategy::Need)).run(), Number(7));
    /// ```
    pub Lambda<V: Value> {
        /// Makes a function of one parameter. Its body does not run yet.
        ///
        /// ```
        /// # use hop::effects::lambda::{self, Lambda, Strategy, abs};
        /// # use hop::prelude::*;
        /// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
        /// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
        /// let body = susp!(in Lambda<Number>; multi => abs('x', susp! { panic!("never called") }).await);
        /// body.handle(lambda::by(Strategy::Value)).run();
        /// ```
        fn abs(parameter: V::Name, body: Body<V>) -> Closure<V>;

        /// Gives the code that reads a variable, or `None` if there is no such variable.
        ///
        /// The function [`var`](super::var) performs this and runs the code.
        ///
        /// ```
        /// # use hop::effects::lambda::{self, Lambda, Strategy};
        /// # use hop::prelude::*;
        /// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
        /// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
        /// let read = susp!(in Lambda<Number>; multi => Lambda::var('x').await);
        /// assert!(read.handle(lambda::by(Strategy::Value)).run().is_none());
        /// ```
        fn var(name: V::Name) -> Option<Body<V>>;

        /// Gives the code of a call.
        ///
        /// The function [`app`](super::app) performs this and runs the code.
        ///
        /// ```
        /// # use hop::effects::lambda::{self, Closure, Lambda, Strategy};
        /// # use hop::prelude::*;
        /// # #[derive(Clone, Debug, PartialEq)] struct Number(i64);
        /// # impl lambda::Value for Number { type Name = char; type Effects = Row![]; }
        /// let constant = Closure::new('x', pure(Number(7)).widen(), ());
        /// let call = susp!(in Lambda<Number>; multi => Lambda::app(constant, susp! { Number(0) }).await.await);
        /// assert_eq!(call.handle(lambda::by(Strategy::Value)).run(), Number(7));
        /// ```
        fn app(function: Closure<V>, argument: Body<V>) -> Body<V>;
    }
}
