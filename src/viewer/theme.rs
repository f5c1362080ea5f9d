//! Whether the desktop prefers a dark look, where winit cannot tell: on X11 and Wayland.

use std::process::Command;

pub fn desktop_is_dark() -> bool {
    if !cfg!(target_os = "linux") {
        return false;
    }
    match std::env::var("GTK_THEME") {
        Ok(theme) if !theme.is_empty() => theme.to_lowercase().contains("dark"),
        _ => portal_is_dark().unwrap_or(false),
    }
}

/// The settings portal's `color-scheme` is 1 for dark.
fn portal_is_dark() -> Option<bool> {
    // Without an address, asking would start a bus.
    std::env::var_os("DBUS_SESSION_BUS_ADDRESS")?;
    let mut query = Command::new("dbus-send");
    query.args([
        "--session",
        "--print-reply=literal",
        "--reply-timeout=1000",
        "--dest=org.freedesktop.portal.Desktop",
    ]);
    query.args(["/org/freedesktop/portal/desktop", "org.freedesktop.portal.Settings.Read"]);
    query.args(["string:org.freedesktop.appearance", "string:color-scheme"]);
    let reply = query.output().ok()?.stdout;
    Some(reply.trim_ascii_end().ends_with(b"uint32 1"))
}
