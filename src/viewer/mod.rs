//! The window. `input`, `state` and `actions` decide what is shown and need no window; `app` and `display` show it.

mod actions;
mod app;
mod background;
mod canvas;
mod cutting;
mod display;
mod event_loop;
mod export;
mod guides;
mod host;
mod input;
mod inspect_overlay;
mod inspect_panel;
mod inspecting;
mod layout;
mod light_panel;
mod lines;
mod loader;
mod measuring;
mod observer;
mod observer_overlay;
mod orbit;
mod overlay;
mod pacing;
mod pane_pictures;
mod panel;
mod panes;
mod part_panel;
mod part_tree;
mod playback;
mod quality;
mod snap;
mod state;
mod surface;
#[cfg(test)]
mod tests;
mod theme;
mod transition;
mod view_panel;
mod widgets;

pub use event_loop::run;
pub use host::Host;
