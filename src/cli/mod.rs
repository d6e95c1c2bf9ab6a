//! Arguments, progress and exit codes. The only module that prints.
