//! Runs jobs away from the thread that called, which meanwhile lets go of the GIL and listens for Ctrl+C.
//!
//! The threads are a pool of the package's own. rayon's global one cannot be started again in the child of a `fork`, which
//! has none of its parent's threads.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use monge::job::live::{Failure, FailureKind, Outcome};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

const SIGNAL_CHECK: Duration = Duration::from_millis(30);
/// As much as a main thread has, which the deepest tree of nodes needs.
const STACK_BYTES: usize = 8 << 20;

/// It is locked only while the GIL is held, so no `fork` from Python finds it locked.
static POOL: Mutex<Option<Owned<Arc<ThreadPool>>>> = Mutex::new(None);

/// Something with threads, which is of use only in the process that made it.
pub struct Owned<T> {
    process: u32,
    value: Option<T>,
}

impl<T> Owned<T> {
    pub fn new(value: T) -> Self {
        Self { process: std::process::id(), value: Some(value) }
    }

    /// `None` in a child. Dropping it there could wait for threads that do not exist, so it is leaked.
    pub fn take(&mut self) -> Option<T> {
        let value = self.value.take();
        if self.process == std::process::id() {
            return value;
        }
        std::mem::forget(value);
        None
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        self.take();
    }
}

fn pool(_: Python) -> PyResult<Arc<ThreadPool>> {
    let mut slot = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    let start = || ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map(Arc::new);
    let pool = slot.as_mut().and_then(Owned::take).map_or_else(start, Ok);
    let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start threads: {error}")))?;
    *slot = Some(Owned::new(Arc::clone(&pool)));
    Ok(pool)
}

/// A job that is interrupted runs on unseen to its end, and later ones get new threads.
pub fn run<T: Send + 'static>(py: Python, job: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    pool(py)?.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(job))));
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(SIGNAL_CHECK)) {
            Ok(Ok(result)) => return Ok(result),
            Err(mpsc::RecvTimeoutError::Timeout) => {}
            _ => {
                return Err(PyRuntimeError::new_err(
                    "Monge has failed in a way that it never should; please report it",
                ));
            }
        }
        py.check_signals().inspect_err(|_| *POOL.lock().unwrap_or_else(PoisonError::into_inner) = None)?;
    }
}

/// The same for a job that can fail, and whose notices become warnings.
pub fn call<T: Send + 'static>(py: Python, job: impl FnOnce() -> Outcome<T> + Send + 'static) -> PyResult<T> {
    delivered(py, run(py, job)?)
}

pub fn delivered<T>(py: Python, outcome: Outcome<T>) -> PyResult<T> {
    let (result, notices) = outcome.map_err(raised)?;
    for notice in notices {
        py.import("monge._notices")?.call_method1("warn", (notice,))?;
    }
    Ok(result)
}

/// The exception for a failure, in which flags are spelled as keywords.
pub fn raised(Failure { kind, message }: Failure) -> PyErr {
    Python::attach(|py| {
        let message: String = py.import("monge._notices")?.call_method1("reworded", (message,))?.extract()?;
        Ok(match kind {
            FailureKind::UnknownOption => pyo3::exceptions::PyTypeError::new_err(message),
            FailureKind::BadValue => PyValueError::new_err(message),
            FailureKind::File(kind) => std::io::Error::new(kind, message).into(),
            FailureKind::Device => PyRuntimeError::new_err(message),
        })
    })
    .unwrap_or_else(|error| error)
}
