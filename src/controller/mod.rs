//! Rates in, assignment out. It knows nothing of the engine.
