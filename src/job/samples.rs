//! The models that are built in.

use crate::import::Model;

macro_rules! built_in {
    ($($name:literal),*) => {
        Model::from_files(&[$(($name, include_bytes!(concat!("../../assets/", $name)))),*]).expect("a built-in model is sound")
    };
}

pub fn house() -> Model {
    built_in!("house.obj", "house.mtl")
}

pub fn bracket() -> Model {
    built_in!("bracket.stl")
}

pub fn rails() -> Model {
    built_in!("rails.obj", "rails.mtl")
}
