//! The readers of users' files. Every sample here is made up; `published` reads real files.

#![cfg(test)]

mod action_logs;
mod c0_captures;
mod encodings;
mod json_lines;
mod limits;
mod load_columns;
mod load_resampling;
mod load_times;
mod load_units;
mod published;
mod spreadsheets;
mod support;
mod wirelessagent;
