//! The state machines of `multi` bodies.
