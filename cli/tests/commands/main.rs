//! The real binary, run in empty folders.
#![cfg(test)]

mod architecture;
mod bad_input;
mod damage;
mod golden;
mod help;
#[cfg(unix)]
mod interruption;
mod lasting;
mod layouts;
mod output;
mod pages;
mod paper;
#[cfg(unix)]
mod pipes;
mod real_days;
mod real_files;
mod recording;
mod slicing;
mod studies;
mod support;
