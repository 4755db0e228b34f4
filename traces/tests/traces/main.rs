//! The trace file, its exports, and the readers of users' files. Every sample here is made up;
//! `published` reads real files.

#![cfg(test)]

mod a1;
mod action_logs;
mod c0_captures;
mod damage;
mod encodings;
mod exports;
mod formats;
mod golden_bytes;
mod impossible;
mod json_lines;
mod large_files;
mod limits;
mod load_columns;
mod load_meaning;
mod load_resampling;
mod load_times;
mod load_units;
mod planner_logs;
mod provenance;
mod published;
mod recording;
mod spreadsheets;
mod support;
mod trace_layout;
mod wirelessagent;
