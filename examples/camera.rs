//! The camera maths alone: `cargo run --example camera --no-default-features`.

use monge::camera::{
    Bounds, Camera, CameraError, DepthMode, Projection, ProjectionName, Size, View, Viewport, look_at,
};
use monge::glam::{DVec3, dvec3};

fn main() -> Result<(), CameraError> {
    let size = Size::new(1280, 960);
    let viewport = Viewport::new(size);

    // A camera as OpenGL builds it, and the matrix to give to wgpu.
    let projection = Projection::perspective(45.0, size.aspect(), 0.1, f64::INFINITY)?;
    let camera =
        Camera::new(look_at(dvec3(3.0, 2.0, 5.0), DVec3::ZERO, DVec3::Y)?, projection.clip_from_view())?;
    let uniform = (DepthMode::Reversed.wgpu_from_gl() * camera.clip_from_world()).as_mat4();
    println!("for the shader: {uniform:.3}");
    println!("(1, 0, 0) lands on {:.2}", camera.project(DVec3::X, &viewport));

    // Named views, fitted to a box.
    let part = Bounds::new(DVec3::ZERO, dvec3(4.0, 1.0, 2.0));
    for name in [ProjectionName::Isometric, ProjectionName::Cabinet, ProjectionName::TwoPoint] {
        let camera = View::new(name).camera(&part, size)?;
        match (camera.axis_scales(), camera.vanishing_point(DVec3::X, &viewport)) {
            (Some(scales), _) => println!("{name}: the axes are drawn × {scales:.5}"),
            (_, Some(pixel)) => println!("{name}: x vanishes at {pixel:.1}"),
            (None, None) => println!("{name}: lines along x stay parallel"),
        }
    }
    Ok(())
}
