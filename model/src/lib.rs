//! The PRGA contract, its radio networks and the engine that joins them.
