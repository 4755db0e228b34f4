//! The kernel's behaviour, through its public items.

mod ordering;
mod streams;
mod time;
