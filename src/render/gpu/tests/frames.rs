//! What a frame is made of.

use std::collections::BTreeSet;

use super::*;
use crate::render::gpu::region::Region;

#[test]
fn sketched_lines_lie_where_the_exact_ones_do() {
    let bracket = Model::load("assets/bracket.stl").unwrap().scene;
    let is_inked =
        |picture: &Picture, index: usize| picture.pixels.get(index).is_some_and(|pixel| pixel[0] < 150);
    // The share of one picture's ink that has none of the other's within a pixel.
    let stray = |one: &Picture, other: &Picture| {
        let width = SIZE.width as usize;
        let around = |index: usize| (0..9).map(move |step| index + step % 3 + step / 3 * width - width - 1);
        let ink: Vec<_> = (0..SIZE.area()).filter(|&index| is_inked(one, index)).collect();
        let far = ink.iter().filter(|&&index| !around(index).any(|near| is_inked(other, near)));
        far.count() as f64 / ink.len() as f64
    };
    let settings = Settings { size: SIZE, style: Style::Lines, ..Settings::default() };
    for (mut renderer, name) in
        gpu_renderers().into_iter().zip([ProjectionName::Perspective, ProjectionName::Cabinet])
    {
        let camera = View::new(name).camera(&bracket, SIZE).unwrap();
        let exact = renderer.render(&bracket, &camera, &settings).unwrap();
        let mut frame =
            Frame::without_lines(bracket.posed(), &bracket.surroundings, &camera, &settings, Output::Colour)
                .unwrap();
        frame.sketches_lines = true;
        let sketch = renderer.start(&frame).unwrap().picture().unwrap();
        let shares = [stray(&exact, &sketch), stray(&sketch, &exact)];
        assert!(shares.iter().all(|&share| share < 0.05), "{shares:?}");
    }
}

#[test]
#[allow(clippy::mutable_key_type, reason = "buffers are ordered by their identity")]
fn changing_parts_uploads_no_mesh_again() {
    let mut scene = house();
    let triangle = Arc::new(Mesh::new(DVec3::AXES.to_vec(), vec![[0, 1, 2]]).unwrap());
    scene.add_part(None, "first", Arc::clone(&triangle), DMat4::IDENTITY).unwrap();
    let settings = Settings { size: SIZE, ..Settings::default() };
    let camera = View::default().camera(&scene, SIZE).unwrap();
    let [roof, door] = ["roof", "door"].map(|name| scene.find(name).unwrap()[0]);
    let changes: [&dyn Fn(&mut Scene); 5] = [
        &|scene| scene.set_visible(roof, false).unwrap(),
        &|scene| scene.set_transform(door, DMat4::from_translation(DVec3::Z)).unwrap(),
        &|scene| {
            _ = scene.add_part(None, "second", Arc::clone(&triangle), DMat4::from_translation(DVec3::Y * 7.0))
        },
        &|scene| scene.explode(0.3).unwrap(),
        &|scene| scene.remove(door).unwrap(),
    ];
    for mut renderer in gpu_renderers() {
        let mut scene = scene.clone();
        let mut before = renderer.render(&scene, &camera, &settings).unwrap();
        let uploaded = |renderer: &Renderer| {
            renderer.gpu.as_ref().unwrap().resources.meshes.vertex_buffers().collect::<BTreeSet<_>>()
        };
        let buffers = uploaded(&renderer);
        for change in changes {
            change(&mut scene);
            let picture = renderer.render(&scene, &camera, &settings).unwrap();
            assert!(picture != before && buffers.len() == 2 && uploaded(&renderer) == buffers);
            before = picture;
        }
    }
}

#[test]
fn msaa_colour_is_not_stored_after_its_resolve() {
    let house = house();
    let settings = Settings { size: SIZE, ..Settings::default() };
    let frame = Frame::new(&house, &View::default().camera(&house, SIZE).unwrap(), &settings, Output::Colour)
        .unwrap();
    for mut renderer in gpu_renderers() {
        let region = Region { origin: Default::default(), size: SIZE };
        let (_, passes) = renderer.gpu.as_mut().unwrap().prepare(&frame, region, true);
        let [pass] = &passes.list[..] else { panic!("an opaque frame is one pass") };
        let stores = [pass.colours[0].ops.store, pass.depth.as_ref().unwrap().ops.store];
        assert!(pass.colours[0].resolve.is_some() && stores == [wgpu::StoreOp::Discard; 2]);
    }
}

#[test]
fn skins_agree_with_the_cpu_with_and_without_normals_and_tangents() {
    let settings = Settings { style: Style::Physical, ..Settings::default() };
    let mut scene = Scene::new();
    for (x, has_normals, slots) in
        [(0.0, true, &[Slot::Normal][..]), (2.0, false, &[Slot::Normal]), (4.0, true, &[Slot::Roughness])]
    {
        let mirrored = DMat4::from_translation(DVec3::X * x) * DMat4::from_scale(dvec3(-1.0, 1.0, 0.7));
        scene.add_part(None, "tube", bent_tube(mapped_material(slots), has_normals), mirrored).unwrap();
    }
    for mut renderer in gpu_renderers() {
        assert_eq!(verdict(&mut renderer, &scene, ProjectionName::Perspective, settings), Verdict::Pass);
        let uploaded = renderer.gpu.as_ref().unwrap().resources.meshes.vertex_buffers().count();
        assert_eq!(uploaded, 0, "no posed mesh is uploaded");
    }
}

#[cfg(feature = "viewer")]
#[test]
fn the_windows_way_compiles_nothing_itself() {
    use crate::render::gpu::Drawn;
    use crate::render::gpu::device::TextureSpec;
    let scene = test_scene();
    let settings = Settings { size: SIZE, ..Settings::default() };
    let frame = Frame::new(&scene, &View::default().camera(&scene, SIZE).unwrap(), &settings, Output::Colour)
        .unwrap();
    for mut renderer in gpu_renderers() {
        let gpu = renderer.gpu.as_mut().unwrap();
        let texture =
            gpu.context.texture(TextureSpec::sampled("pane", SIZE, wgpu::TextureFormat::Rgba8Unorm));
        let Drawn::NeedsPipelines(compilation) = gpu.try_draw_into(&frame, &texture) else {
            panic!("it has none yet")
        };
        std::thread::spawn(|| compilation.run()).join().unwrap();
        assert!(
            matches!(gpu.try_draw_into(&frame, &texture), Drawn::Submitted(feedbacks) if feedbacks.len() == 1)
        );
        // The first attempt uploaded the instances, which must have arrived.
        assert_eq!(verdict(&mut renderer, &scene, ProjectionName::Perspective, settings), Verdict::Pass);
    }
}

#[cfg(feature = "viewer")]
#[test]
fn a_shallow_picture_does_not_take_the_room_of_a_deep_one() {
    use crate::render::gpu::Drawn;
    use crate::render::gpu::device::TextureSpec;
    let settings = Settings { size: Size::new(32, 32), samples: Samples::One, ..Settings::default() };
    let scenes = [12, 1].map(glass_stack);
    let camera = View::new(ProjectionName::Front).camera(&scenes[0], settings.size).unwrap();
    let frames =
        scenes.each_ref().map(|scene| Frame::new(scene, &camera, &settings, Output::Colour).unwrap());
    for (mut renderer, oit) in gpu_renderers().into_iter().zip([None, Some(peeling(32))]) {
        oit.inspect(|&oit| capabilities(&mut renderer).oit = oit);
        let gpu = renderer.gpu.as_mut().unwrap();
        let texture =
            gpu.context.texture(TextureSpec::sampled("pane", settings.size, wgpu::TextureFormat::Rgba8Unorm));
        let mut draw_both = || {
            let mut feedbacks = Vec::new();
            while let Some(frame) = frames.get(feedbacks.len()) {
                match gpu.try_draw_into(frame, &texture) {
                    Drawn::Submitted(own) => feedbacks.extend(own),
                    Drawn::NeedsPipelines(compilation) => compilation.run(),
                }
            }
            gpu.health.wait_for(&gpu.context.device, None).unwrap();
            gpu.needs_redrawing(&feedbacks).unwrap()
        };
        assert_eq!([draw_both(), draw_both()], [true, false]);
    }
}
