use anyhow::Result;

use crate::job::progress::Reporter;

/// How the window speaks to whatever started it.
pub struct Host {
    pub reporter: Reporter<'static>,
    /// For the names of saved files, and the copied line.
    pub print: fn(&str) -> Result<()>,
}
