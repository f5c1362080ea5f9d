//! What keys and the pointer mean. Nothing here needs a window.

use std::time::{Duration, Instant};

use glam::DVec2;
use winit::event::MouseButton;
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey};

use super::measuring::Tool;
use crate::camera::ProjectionName::{self, *};
use crate::scene::NodeId;

/// A pointer that has moved less than this has stayed in one place.
const CLICK_REACH_PX: f64 = 5.0;
const DOUBLE_CLICK: Duration = Duration::from_millis(400);

/// Positions are physical pixels from the window's top left corner.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Show(ProjectionName),
    /// The view after the present one in a cycle, or the cycle's first.
    Cycle(&'static [ProjectionName]),
    /// Through all named views, by 1 or −1.
    StepView(isize),
    TogglePerspective,
    /// The field of view or λ, by a step of 1 or −1.
    Adjust(f64),
    NextStyle,
    Toggle(Switch),
    Fit,
    /// `at` is where the drag began, which chooses the pane.
    Orbit {
        at: DVec2,
        by: DVec2,
    },
    Pan {
        at: DVec2,
        by: DVec2,
    },
    Zoom {
        at: DVec2,
        factor: f64,
    },
    CentreOn {
        at: DVec2,
    },
    /// A click, which selects the part under it, or picks a point to measure.
    SelectAt {
        at: DVec2,
    },
    Parts(PartAction),
    Play(PlayAction),
    Inspect(InspectAction),
    CloseOverlays,
    /// Shows a page of the panel.
    Open(Page),
    Request(Request),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PlayAction {
    Toggle,
    /// To this many seconds.
    Seek(f64),
    /// The animation with this index.
    Choose(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum InspectAction {
    ToggleSection,
    AddPlane,
    /// The axis with this index.
    CutAcross(usize),
    FlipPlane,
    /// To this offset.
    MovePlane(f64),
    ToggleCutaway,
    Measure(Option<Tool>),
    NextTool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PartAction {
    Select(NodeId),
    SetVisible(NodeId, bool),
    HideSelected,
    IsolateSelected,
    FrameSelected,
    ShowAll,
    Explode(f64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Page {
    View,
    Parts,
    Inspect,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Switch {
    PartTree,
    Observer,
    FourViews,
    VanishingPoints,
    Grid,
    Axes,
    Help,
    Panel,
}

/// What reaches outside the viewer's state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Request {
    OpenFiles,
    StepFile(isize),
    SavePicture,
    SaveCamera,
    CopyCommand,
    Quit,
}

/// Keys as this system's users know them.
pub fn key_names(keys: &str) -> String {
    keys.replace("Ctrl", if cfg!(target_os = "macos") { "Cmd" } else { "Ctrl" })
}

/// The help overlay's rows.
pub const BINDINGS: &[(&str, &str)] = &[
    ("left drag", "orbit"),
    ("middle drag, Shift + left drag", "pan"),
    ("wheel, pinch, right drag", "zoom toward the cursor"),
    ("double-click", "orbit around that point"),
    ("Enter, Home", "fit"),
    ("click, T", "select a part, the part tree"),
    ("Delete, I, F, U", "hide, isolate, frame it; show all"),
    ("S", "cut a section; drag its frame"),
    ("M", "measure a distance, angle or diameter"),
    ("Space", "play or pause an animation"),
    ("1  3  7", "front, right, top"),
    ("Ctrl + 1  3  7", "back, left, bottom"),
    ("5", "parallel or perspective"),
    ("9", "isometric"),
    ("A", "isometric, dimetric, trimetric, pixel-art"),
    ("C", "cavalier, cabinet, military"),
    ("V", "one-point, two-point, three-point"),
    ("P, Shift + P", "next and previous named view"),
    ("[  ]", "field of view, or λ"),
    ("O", "the observer's view"),
    ("L", "vanishing points and horizon"),
    ("Q", "four views"),
    ("E, G, X", "next style, ground grid, axes"),
    ("Ctrl + O, Left, Right", "open files, the previous and next file"),
    ("F12, Ctrl + S", "save a picture, save the camera"),
    ("Ctrl + C", "copy the monge render line"),
    ("Tab, H, Esc", "panel, help, close or deselect"),
    ("Ctrl + Q", "quit"),
];

/// Digits go by their place, so that they work on the keypad and on layouts that shift them. The rest go by meaning.
pub fn key_action(logical: &Key, physical: PhysicalKey, modifiers: ModifiersState) -> Option<Action> {
    use KeyCode::*;
    // The second is Cmd on macOS.
    let control = modifiers.control_key() || modifiers.super_key();
    let either = |plain, with_control| Action::Show(if control { with_control } else { plain });
    let text = logical.to_text().unwrap_or_default().to_lowercase();
    let code = if let PhysicalKey::Code(code) = physical { Some(code) } else { None };
    Some(match (code, text.as_str(), logical) {
        (_, "[", _) => Action::Adjust(-1.0),
        (_, "]", _) => Action::Adjust(1.0),
        _ if modifiers.alt_key() => return None,
        (Some(Digit1 | Numpad1), ..) | (_, "1", _) => either(Front, Back),
        (Some(Digit3 | Numpad3), ..) | (_, "3", _) => either(Right, Left),
        (Some(Digit7 | Numpad7), ..) | (_, "7", _) => either(Top, Bottom),
        (Some(Digit5 | Numpad5), ..) | (_, "5", _) => Action::TogglePerspective,
        (Some(Digit9 | Numpad9), ..) | (_, "9", _) => Action::Show(Isometric),
        (.., Key::Named(NamedKey::Enter | NamedKey::Home)) => Action::Fit,
        (.., Key::Named(NamedKey::ArrowLeft)) => Action::Request(Request::StepFile(-1)),
        (.., Key::Named(NamedKey::ArrowRight)) => Action::Request(Request::StepFile(1)),
        (.., Key::Named(NamedKey::F12)) => Action::Request(Request::SavePicture),
        (.., Key::Named(NamedKey::Delete | NamedKey::Backspace)) => Action::Parts(PartAction::HideSelected),
        (.., Key::Named(NamedKey::Space)) => Action::Play(PlayAction::Toggle),
        (.., Key::Named(NamedKey::Tab)) => Action::Toggle(Switch::Panel),
        (.., Key::Named(NamedKey::Escape)) => Action::CloseOverlays,
        // A layout without Latin letters has them by their places on a US keyboard.
        (Some(code), text, _) if !text.is_ascii() => letter_action(
            &format!("{code:?}").strip_prefix("Key")?.to_lowercase(),
            control,
            modifiers.shift_key(),
        )?,
        (_, text, _) => letter_action(text, control, modifiers.shift_key())?,
    })
}

fn letter_action(letter: &str, control: bool, shift: bool) -> Option<Action> {
    Some(match (letter, control) {
        ("o", true) => Action::Request(Request::OpenFiles),
        ("s", true) => Action::Request(Request::SaveCamera),
        ("c", true) => Action::Request(Request::CopyCommand),
        ("q", true) => Action::Request(Request::Quit),
        (_, true) => return None,
        ("a", _) => Action::Cycle(&[Isometric, Dimetric, Trimetric, PixelArt]),
        ("c", _) => Action::Cycle(&[Cavalier, Cabinet, Military]),
        ("v", _) => Action::Cycle(&[OnePoint, TwoPoint, ThreePoint]),
        ("p", _) => Action::StepView(if shift { -1 } else { 1 }),
        ("e", _) => Action::NextStyle,
        ("o", _) => Action::Toggle(Switch::Observer),
        ("l", _) => Action::Toggle(Switch::VanishingPoints),
        ("q", _) => Action::Toggle(Switch::FourViews),
        ("g", _) => Action::Toggle(Switch::Grid),
        ("x", _) => Action::Toggle(Switch::Axes),
        ("s", _) => Action::Inspect(InspectAction::ToggleSection),
        ("m", _) => Action::Inspect(InspectAction::NextTool),
        ("t", _) => Action::Toggle(Switch::PartTree),
        ("i", _) => Action::Parts(PartAction::IsolateSelected),
        ("f", _) => Action::Parts(PartAction::FrameSelected),
        ("u", _) => Action::Parts(PartAction::ShowAll),
        ("h" | "?", _) => Action::Toggle(Switch::Help),
        _ => return None,
    })
}

/// Turns presses and moves into drags, clicks and double-clicks.
#[derive(Default)]
pub struct Pointer {
    pub position: Option<DVec2>,
    /// The button that is down, and where it went down.
    drag: Option<(MouseButton, DVec2)>,
    last_click: Option<(Instant, DVec2)>,
}

impl Pointer {
    pub fn is_dragging(&self) -> bool {
        self.drag.is_some()
    }

    pub fn press(&mut self, button: MouseButton, now: Instant) -> Option<Action> {
        let at = self.position?;
        self.drag = Some((button, at));
        let before =
            std::mem::replace(&mut self.last_click, (button == MouseButton::Left).then_some((now, at)));
        before.filter(|&(then, there)| {
            button == MouseButton::Left && now - then < DOUBLE_CLICK && there.distance(at) < CLICK_REACH_PX
        })?;
        self.drag = None;
        self.last_click = None;
        Some(Action::CentreOn { at })
    }

    /// A press of the left button that has not become a drag is a click.
    pub fn release(&mut self) -> Option<Action> {
        let (_, at) = self.drag.take()?;
        self.last_click.map(|_| Action::SelectAt { at })
    }

    pub fn move_to(&mut self, position: DVec2, modifiers: ModifiersState) -> Option<Action> {
        let mut by = position - self.position.replace(position)?;
        let (button, at) = self.drag.filter(|_| by != DVec2::ZERO)?;
        // A hand that shakes in a click must not turn the view.
        if self.last_click.is_some() {
            self.last_click.take_if(|_| position.distance(at) >= CLICK_REACH_PX)?;
            by = position - at;
        }
        match button {
            MouseButton::Left if !modifiers.shift_key() => Some(Action::Orbit { at, by }),
            MouseButton::Left | MouseButton::Middle => Some(Action::Pan { at, by }),
            MouseButton::Right => Some(Action::Zoom { at, factor: libm::exp(-by.y / 200.0) }),
            _ => None,
        }
    }

    /// One notch of a wheel is 1.
    pub fn scroll(&self, notches: f64) -> Option<Action> {
        notches.is_finite().then_some(Action::Zoom {
            at: self.position?,
            factor: libm::pow(1.2, notches.clamp(-20.0, 20.0)),
        })
    }
}
