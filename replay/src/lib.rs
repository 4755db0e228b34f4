//! Record, replay, what-if, diff, audit and studies for the PRGA simulator.
