//! Tests of the `mlosim` command, with a file for each behaviour.

mod support;
