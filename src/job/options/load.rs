use std::path::PathBuf;

use clap::Args;

use crate::import::LoadOptions;

#[derive(Args, Debug, Clone, Default)]
pub struct LoadArgs {
    /// For untrusted models: read no file outside DIR, links included
    #[arg(long, value_name = "DIR")]
    pub confine: Option<PathBuf>,
}

impl LoadArgs {
    pub fn options(&self) -> LoadOptions {
        LoadOptions { confine: self.confine.clone(), ..LoadOptions::default() }
    }
}
