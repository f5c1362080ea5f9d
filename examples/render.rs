//! A picture from Rust: `cargo run --release --example render -- [MODEL] [OUT.png]`.

use monge::camera::{ProjectionName, View};
use monge::{Backend, Model, Renderer, Settings, Style};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let model = Model::load(arguments.next().unwrap_or("assets/house.obj".into()))?;
    let output = arguments.next().unwrap_or("dimetric.png".into());

    let mut settings = Settings::default();
    settings.style = Style::Outlined;
    let mut view = View::new(ProjectionName::Dimetric);
    view.up = model.up;
    let camera = view.camera(&model.scene, settings.size)?;

    let mut renderer = Renderer::new(Backend::Auto)?;
    renderer.render(&model.scene, &camera, &settings)?.save(&output)?;
    println!("{output}, drawn by {}", renderer.description());
    Ok(())
}
