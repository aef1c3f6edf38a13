//! Higher-order effect handlers.
