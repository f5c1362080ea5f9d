use std::fmt;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::Vec3;

use super::panorama::Panorama;
use super::prefilter::Prefiltered;
use super::studio;
use crate::bulk::cached;
use crate::picture::Colour;

/// The light that comes from far away in each direction, for [`Style::Physical`](crate::Style::Physical).
///
/// It is filtered when a frame first needs it. Clones share that work.
///
/// ```
/// use monge::{Colour, Environment, Model};
///
/// let mut scene = Model::load("assets/house.obj")?.scene;
/// scene.set_environment(Environment::uniform(Colour::WHITE));
/// assert!(Environment::open("assets/house.obj").is_err());
/// # Ok::<(), monge::ImportError>(())
/// ```
#[derive(Clone)]
pub struct Environment(Arc<Shared>);

struct Shared {
    source: Source,
    prefiltered: OnceLock<Arc<Prefiltered>>,
}

enum Source {
    Studio,
    Uniform(Vec3),
    Panorama(Panorama),
}

impl Environment {
    /// A grey room with four soft white lights. It is the default.
    pub fn studio() -> Self {
        static STUDIO: LazyLock<Environment> = LazyLock::new(|| Environment::of(Source::Studio));
        STUDIO.clone()
    }

    /// The same light from all sides. White is a radiance of 1, and alpha is not used.
    pub fn uniform(colour: Colour) -> Self {
        Self::of(Source::Uniform(colour.to_linear().truncate()))
    }

    pub(crate) fn of_panorama(panorama: Panorama) -> Self {
        Self::of(Source::Panorama(panorama))
    }

    fn of(source: Source) -> Self {
        Self(Arc::new(Shared { source, prefiltered: OnceLock::new() }))
    }

    pub(crate) fn is_prefiltered(&self) -> bool {
        self.0.prefiltered.get().is_some()
    }

    pub(crate) fn prefiltered(&self) -> &Arc<Prefiltered> {
        cached(&self.0.prefiltered, || {
            Arc::new(match &self.0.source {
                Source::Studio => Prefiltered::new(studio::table()),
                Source::Uniform(radiance) => Prefiltered::uniform(*radiance),
                Source::Panorama(panorama) => Prefiltered::new(panorama.to_table()),
            })
        })
    }
}

impl Default for Environment {
    fn default() -> Self {
        Self::studio()
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0.source {
            Source::Studio => write!(f, "Environment(studio)"),
            Source::Uniform(radiance) => write!(f, "Environment({radiance})"),
            Source::Panorama(_) => write!(f, "Environment(panorama)"),
        }
    }
}
