//! The calendar and the medium.
