//! Tests that need a driver, a display or a tool say so where it is missing, and pass. `scripts/test.sh` sets
//! `MONGE_REQUIRE_ALL`, and then they fail.

use std::io::Write;

pub fn needs<T>(what: &str, found: Option<T>) -> Option<T> {
    if found.is_none() {
        assert!(std::env::var_os("MONGE_REQUIRE_ALL").is_none(), "this test needs {what}");
        // The test harness would swallow `eprintln!`.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        let _ = writeln!(std::io::stderr(), "skipped: {test} needs {what}; scripts/test.sh installs it");
    }
    found
}
