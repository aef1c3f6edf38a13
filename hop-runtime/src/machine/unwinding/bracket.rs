//! A resource that is lent to a body, and then given to its clean-up.

use crate::machine::frames::chain::{Chain, Frames, Lowered};
use crate::machine::frames::driver::Machine;
use crate::machine::frames::frame::{Frame, Role, VTable, refuse_clone};
use crate::machine::values::fits::Fits;
use crate::modes::{AwaitsFutures, Mode};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};
use core::task::Context;

/// The resource that [`bracket`](crate::bracket) lends to its body. It dereferences to `R`.
///
/// The lifetime tells the compiler that the body may borrow other things as well.
///
/// ```
/// use hop::prelude::*;
///
/// let release = |list: Vec<i32>| susp!(move => assert!(list.is_empty()));
/// let body = hop::bracket(vec![1], |list| susp! { list.pop() }, release);
/// assert_eq!(body.run(), Some(1));
/// ```
// With `R: 'a`, the body's borrows need outlast only `'a`, and not each lifetime in `R`.
#[derive(Debug)]
pub struct Resource<'a, R: 'a>(R, PhantomData<&'a ()>);

impl<R> Deref for Resource<'_, R> {
    type Target = R;

    fn deref(&self) -> &R {
        &self.0
    }
}

impl<R> DerefMut for Resource<'_, R> {
    fn deref_mut(&mut self) -> &mut R {
        &mut self.0
    }
}

impl<'a, T: Fits<M>, M: Mode + AwaitsFutures> Chain<'a, T, M> {
    /// Lends `resource` to the chain that `body` makes, and then gives it to `release`.
    pub(crate) fn bracket<R: Fits<M> + 'a, F: FnOnce(R) -> C + Fits<M> + 'a, C: 'a>(
        resource: R,
        body: impl for<'r> FnOnce(&'r mut Resource<'a, R>) -> Chain<'r, T, M>,
        release: F,
        lower: fn(C) -> Lowered<'a, (), M>,
    ) -> Self {
        let content = Release { resource: Resource(resource, PhantomData), release, lower };
        let clean_up = Frames(Frame::new(Release::<R, F, C, M>::VTABLE, content));
        // SAFETY: the resource lies in a frame, so it does not move. That frame is stepped or dropped
        // only when the body is gone, and `T` cannot name `'r`. No frame of this mode is cloned.
        unsafe {
            let body = body(&mut (*clean_up.0.content::<Release<'a, R, F, C, M>>()).resource);
            Self::around(body.into_frames(), clean_up, true)
        }
    }
}

/// The frame that owns a resource, and at last gives it to `F`.
struct Release<'a, R, F, C, M> {
    resource: Resource<'a, R>,
    release: F,
    lower: fn(C) -> Lowered<'a, (), M>,
}

impl<R, F: FnOnce(R) -> C, C, M> Release<'_, R, F, C, M> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Frame::destroy::<Self, ()>,
        clone: refuse_clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: Ownership: the content is moved out before the frame is freed.
        unsafe {
            let Self { resource, release, lower } = frame.content::<Self>().read();
            machine.pop(frame);
            frame.free::<Self, ()>();
            machine.conclude(lower(release(resource.0)))
        }
    }
}
