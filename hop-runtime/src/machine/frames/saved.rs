//! Values that wait in a frame although no bound says that they fit the stack's mode.

use super::chain::Frames;
use super::driver::Machine;
use super::frame::{Frame, Role, VTable};
use crate::machine::values::abilities::Abilities;
use crate::machine::values::fits::not_cloneable;
use crate::machine::values::slot::Untyped;
use crate::machine::values::thread::{KNOWS_THREADS, ThreadName};
use crate::modes::Kind;
use core::any::type_name;
use core::task::Context;

/// Takes a value from the register, and gives a frame that puts it back.
pub(in crate::machine) type Save = unsafe fn(Machine) -> Frames;

pub(in crate::machine) struct Saved<T> {
    value: T,
    clone: Option<fn(&T) -> T>,
    /// The only thread that may touch the value, unless any may.
    home: Option<ThreadName>,
}

impl<T> Saved<T> {
    const VTABLE: &'static VTable = &VTable {
        step: Self::step,
        destroy: Self::destroy,
        clone: Self::clone,
        role: Role::Body,
        lends: false,
        place: None,
    };

    /// A frame that gives `value`.
    pub fn frame(value: T, Abilities { travels, clone }: Abilities<T>) -> Frames {
        let home = (!travels).then(ThreadName::current);
        Frames(Frame::new(Self::VTABLE, Self { value, clone, home }))
    }

    unsafe fn is_at_home(frame: Frame) -> bool {
        // SAFETY: Ownership: the content is `Self`.
        unsafe { (*frame.content::<Self>()).home }.is_none_or(ThreadName::is_current)
    }

    unsafe fn step(frame: Frame, cx: &mut Context<'_>) -> bool {
        let machine = Machine::of(cx);
        // SAFETY: it is the top frame.
        unsafe { machine.put(Self::take(frame, machine, type_name::<T>())) };
        true
    }

    /// Removes the top frame, and gives its value.
    unsafe fn take(frame: Frame, machine: Machine, name: &str) -> T {
        // SAFETY: Ownership: the content is `Self`, whose value is moved out before it is freed.
        unsafe {
            assert!(
                Self::is_at_home(frame),
                "hop: a `{name}` had to wait for a handler or for clean-up, and its task has moved to \
                 another thread; use a type that is `Send`, and a `sendable` handler",
            );
            machine.pop(frame);
            let value = frame.content::<Self>().read().value;
            frame.free::<Self, ()>();
            value
        }
    }

    /// On the wrong thread the value is leaked.
    unsafe fn destroy(frame: Frame) {
        // SAFETY: Ownership: the content is `Self`.
        unsafe {
            if Self::is_at_home(frame) {
                frame.destroy::<Self, ()>();
            } else {
                frame.free::<Self, ()>();
            }
        }
    }

    unsafe fn clone(frame: Frame) -> Frame {
        // SAFETY: Ownership: the content is `Self`. A stack that is cloned is never sent.
        let Self { value, clone, home } = unsafe { &*frame.content::<Self>() };
        let value = clone.unwrap_or_else(|| not_cloneable())(value);
        Frame::new(Self::VTABLE, Self { value, clone: *clone, home: *home })
    }
}

impl Frames {
    /// Ties frames that give an operation's result to this thread, unless their handler is `sendable`.
    /// They wait in a branch, which a `sendable` handler further in may capture.
    pub(in crate::machine) fn homebound_unless_sendable(self, handler: Kind) -> Self {
        // Unless threads are known, no branch is `sendable`.
        if handler == Kind::Sendable || !KNOWS_THREADS { self } else { self.homebound() }
    }

    /// The same under any handler.
    pub(in crate::machine) fn homebound(self) -> Self {
        const VTABLE: &VTable = &VTable {
            // SAFETY: it is the top frame, and what it holds gives what the frame below waits for.
            step: |frame, cx| unsafe {
                let machine = Machine::of(cx);
                machine.push(Saved::<Frames>::take(frame, machine, "result"));
                machine.defer()
            },
            ..*Saved::<Frames>::VTABLE
        };

        let content = Saved { value: self, clone: None, home: Some(ThreadName::current()) };
        Self(Frame::new(VTABLE, content))
    }
}

impl Untyped {
    /// A frame that gives this value, which fits a small slot.
    pub(in crate::machine) fn into_frame(self) -> Frame {
        const VTABLE: &VTable = &VTable {
            step: |frame, cx| {
                let machine = Machine::of(cx);
                // SAFETY: Ownership: the content is moved out before the frame is freed.
                unsafe {
                    machine.pop(frame);
                    machine.put_small(frame.content::<Untyped>().read());
                    frame.free::<Untyped, ()>();
                }
                true
            },
            destroy: Frame::destroy::<Untyped, ()>,
            // SAFETY: Ownership: this is the content.
            clone: |frame| unsafe { (*frame.content::<Untyped>()).clone() }.into_frame(),
            role: Role::Body,
            lends: false,
            place: None,
        };

        Frame::new(VTABLE, self)
    }
}
