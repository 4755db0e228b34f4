//! `prga._native`, on which the Python package in `python/prga` stands. Documents cross as JSON
//! text and columns as bytes. `python/prga/_native.pyi` gives the types.

mod assessment;
mod check;
mod episode;
mod grid;
mod inspection;
mod options;
mod planned;
mod run;
mod work;

use pyo3::prelude::*;

/// It serves only this module. Other packages have copies of their own, which is tried only on Linux.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

// Python places an object on no wider a boundary than this, and a hasher wants 64 bytes.
const _: () = assert!(
    align_of::<(
        assessment::Assessment,
        check::Check,
        inspection::Inspection,
        options::Options,
        episode::Episodes,
        planned::Planned,
        run::Run
    )>() <= 8
);

/// The native part of prga.
#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::assessment::Assessment;
    #[pymodule_export]
    use crate::check::Check;
    #[pymodule_export]
    use crate::episode::Episodes;
    #[pymodule_export]
    use crate::inspection::Inspection;
    #[pymodule_export]
    use crate::options::Options;
    #[pymodule_export]
    use crate::planned::Planned;
    #[pymodule_export]
    use crate::run::{Run, traces_at};
    #[pymodule_export]
    use crate::work::{Error, InternalError, provoke_panic};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Carries out a command line, and gives its exit code.
    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| prga::main(arguments))
    }
}
