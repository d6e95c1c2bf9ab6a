//! Bianchi's model and its extensions.
