//! Virtual time, a totally ordered event queue and named random streams.
