//! Recording, replay, what-if, audit and studies, through the public interface.
#![cfg(test)]

mod audits;
mod coverage;
mod diffs;
mod live;
mod paper;
mod random_scenarios;
mod regions;
mod statistics;
mod stories;
mod studies;
mod support;
mod tuning;
mod whatifs;
