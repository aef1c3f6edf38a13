//! The runtime of `hop`.
