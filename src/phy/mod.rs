//! Rates, airtime, propagation and error curves.
