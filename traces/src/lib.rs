//! The files of prga: traces, planner captures, load measurements and exports.
