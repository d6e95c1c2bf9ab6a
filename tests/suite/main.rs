//! Tests of the `mlosim` command, with a file for each behaviour.

mod airtime;
mod bianchi;
mod configs;
mod exit_codes;
mod fading;
mod feedback;
mod floors;
mod init;
mod joint;
mod out_folder;
mod phy;
mod plan;
mod policy;
mod replications;
mod report;
mod reproduce;
mod results;
mod saturation;
mod steering;
mod support;
mod sweep;
mod sweep_resume;
mod tables;
mod trace;
mod utility;
mod validate;
