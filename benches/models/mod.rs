//! Generated models of any size.

use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use monge::glam::{DVec2, DVec3, Vec3};
use serde_json::json;

/// A bumpy torus, which hides much of itself.
fn mesh(triangles: usize) -> (Vec<Vec3>, Vec<[u32; 3]>) {
    let across = (triangles as f64 / 4.0).sqrt().round() as u32;
    let around = 2 * across;
    let point = |index: u32| {
        let [u, v] = [(index / across, around), (index % across, across)]
            .map(|(step, steps)| std::f64::consts::TAU * f64::from(step) / f64::from(steps));
        let tube = 0.8 + 0.08 * (17.0 * u).sin() * (9.0 * v).sin();
        DVec3::new((2.0 + tube * v.cos()) * u.cos(), (2.0 + tube * v.cos()) * u.sin(), tube * v.sin())
            .as_vec3()
    };
    let quad = |index: u32| {
        let [a, b, c, d] = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(u, v)| (index / across + u) % around * across + (index + v) % across);
        [[a, b, c], [a, c, d]]
    };
    ((0..around * across).map(point).collect(), (0..around * across).flat_map(quad).collect())
}

fn stl(points: &[Vec3], faces: &[[u32; 3]]) -> Vec<u8> {
    let mut bytes = [&[0; 80][..], &(faces.len() as u32).to_le_bytes()].concat();
    for face in faces {
        bytes.extend(
            [&[0; 12], bytemuck::cast_slice(&face.map(|vertex| points[vertex as usize])), &[0; 2]].concat(),
        );
    }
    bytes
}

/// A square plate of tiles with a hole in each.
fn perforated(triangles: usize) -> Vec<[Vec3; 3]> {
    const SIDES: usize = 64;
    let tiles = ((triangles / (6 * SIDES)) as f64).sqrt().round();
    let mut faces = Vec::new();
    for (tile, side) in
        (0..(tiles * tiles) as usize).flat_map(|tile| (0..SIDES).map(move |side| (tile, side)))
    {
        let middle = DVec3::new(tile as f64 % tiles, (tile as f64 / tiles).floor(), 0.0);
        let [round, square] = [false, true].map(|is_square| {
            [side, side + 1].map(|side| {
                let turn = std::f64::consts::TAU * (side % SIDES) as f64 / SIDES as f64;
                let outward = DVec3::new(turn.cos(), turn.sin(), 0.0);
                let on_border = (outward / outward.abs().max_element() * 512.0).round() / 1024.0;
                (middle + if is_square { on_border } else { outward * 0.3 }).as_vec3()
            })
        });
        let raised = |ends: [Vec3; 2]| ends.map(|end| end.with_z(0.5));
        let between = square[0].midpoint(square[1]).truncate();
        let is_outermost = between.min_element() == -0.5 || between.max_element() == tiles as f32 - 0.5;
        let quads = [
            (raised(square), raised(round)),
            (raised(round), round),
            (round, square),
            (square, raised(square)),
        ];
        for ([a, b], [d, c]) in quads.into_iter().take(3 + usize::from(is_outermost)) {
            faces.extend([[a, b, c], [a, c, d]]);
        }
    }
    faces
}

/// Writes `dented.stl` and `remeshed.stl`, which are `mesh.stl` with a dent and cut otherwise, `perforated.stl`, and
/// `cone.stl`, which has a fifth as many triangles.
#[allow(dead_code, reason = "not every benchmark loads these")]
pub fn write_machined(folder: &Path, triangles: usize) -> std::io::Result<()> {
    let (mut points, faces) = mesh(triangles);
    let middle = points[0];
    points.iter_mut().for_each(|point| point.x -= (0.3 - point.distance(middle)).max(0.0) / 10.0);
    std::fs::write(folder.join("dented.stl"), stl(&points, &faces))?;
    let (points, faces) = mesh(triangles * 9 / 10);
    std::fs::write(folder.join("remeshed.stl"), stl(&points, &faces))?;

    let slivers = triangles / 10;
    let rim = |index: usize| {
        DVec2::from_angle(std::f64::consts::TAU * (index % slivers) as f64 / slivers as f64)
            .extend(0.0)
            .as_vec3()
    };
    let cone = (0..slivers)
        .flat_map(|at| [[rim(at), rim(at + 1), Vec3::Z * 2.0], [rim(at + 1), rim(at), Vec3::ZERO]]);
    [("perforated.stl", perforated(triangles)), ("cone.stl", cone.collect())].into_iter().try_for_each(
        |(name, corners)| {
            let faces: Vec<_> =
                (0..corners.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect();
            std::fs::write(folder.join(name), stl(corners.as_flattened(), &faces))
        },
    )
}

/// Writes `mesh.obj`, `mesh.stl`, `mesh.ply` and `mesh.gltf`.
pub fn write_models(folder: &Path, triangles: usize) -> std::io::Result<()> {
    let (points, faces) = mesh(triangles);
    let mut obj = String::new();
    points.iter().for_each(|point| _ = writeln!(obj, "v {:.6} {:.6} {:.6}", point.x, point.y, point.z));
    faces.iter().for_each(|[a, b, c]| _ = writeln!(obj, "f {} {} {}", a + 1, b + 1, c + 1));

    let mut ply = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\n\
         element face {}\nproperty list uchar uint vertex_indices\nend_header\n",
        points.len(),
        faces.len()
    )
    .into_bytes();
    let (point_bytes, face_bytes): (&[u8], &[u8]) =
        (bytemuck::cast_slice(&points), bytemuck::cast_slice(&faces));
    ply.extend(point_bytes);
    for face in &faces {
        ply.extend([&[3], bytemuck::cast_slice(face)].concat());
    }
    let gltf = json!({
        "asset": { "version": "2.0" },
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 1 }] }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": points.len() },
            { "bufferView": 0, "byteOffset": point_bytes.len(), "componentType": 5125, "type": "SCALAR", "count": 3 * faces.len() },
        ],
        "bufferViews": [{ "buffer": 0, "byteLength": point_bytes.len() + face_bytes.len() }],
        "buffers": [{ "uri": "mesh.bin", "byteLength": point_bytes.len() + face_bytes.len() }],
    });
    let files = [
        ("obj", obj.into_bytes()),
        ("stl", stl(&points, &faces)),
        ("ply", ply),
        ("gltf", gltf.to_string().into_bytes()),
        ("bin", [point_bytes, face_bytes].concat()),
    ];
    files.into_iter().try_for_each(|(extension, bytes)| {
        std::fs::write(folder.join("mesh").with_extension(extension), bytes)
    })
}

/// Writes `mesh.off`, `mesh.off.gz`, `mesh.xyz`, `mesh.3mf` and `mesh.fbx`.
#[allow(dead_code, reason = "not every benchmark loads these")]
pub fn write_other_formats(folder: &Path, triangles: usize) -> std::io::Result<()> {
    let (points, faces) = mesh(triangles);
    let of_points = |text: fn(&Vec3) -> String| points.iter().map(text).collect::<String>();
    let of_faces = |text: fn(&[u32; 3]) -> String| faces.iter().map(text).collect::<String>();
    let create = |extension: &str| std::fs::File::create(folder.join("mesh").with_extension(extension));

    let xyz = of_points(|point| format!("{} {} {}\n", point.x, point.y, point.z));
    let off = format!(
        "OFF\n{} {} 0\n{xyz}{}",
        points.len(),
        faces.len(),
        of_faces(|[a, b, c]| format!("3 {a} {b} {c}\n"))
    );
    create("xyz")?.write_all(xyz.as_bytes())?;
    create("off")?.write_all(off.as_bytes())?;
    flate2::write::GzEncoder::new(create("off.gz")?, flate2::Compression::fast())
        .write_all(off.as_bytes())?;

    let model = format!(
        "<model><object id='1'><mesh>{}{}</mesh></object><item objectid='1'/></model>",
        of_points(|point| format!("<vertex x='{}' y='{}' z='{}'/>", point.x, point.y, point.z)),
        of_faces(|[a, b, c]| format!("<triangle v1='{a}' v2='{b}' v3='{c}'/>")),
    );
    let mut package = zip::ZipWriter::new(create("3mf")?);
    package.start_file("3D/3dmodel.model", zip::write::SimpleFileOptions::default())?;
    package.write_all(model.as_bytes())?;
    package.finish()?;

    let array = |name: &str, count: usize, items: String| {
        format!("{name}: *{} {{\na: {}\n}}\n", 3 * count, items.trim_end_matches(','))
    };
    let geometry =
        array("Vertices", points.len(), of_points(|point| format!("{},{},{},", point.x, point.y, point.z)))
            + &array("PolygonVertexIndex", faces.len(), of_faces(|[a, b, c]| format!("{a},{b},-{},", c + 1)));
    let start =
        "FBXHeaderExtension: {\nFBXVersion: 7400\n}\nObjects: {\nGeometry: 1, \"Geometry::\", \"Mesh\" {\n";
    let end =
        "}\nModel: 2, \"Model::a\", \"Mesh\" {\n}\n}\nConnections: {\nC: \"OO\",2,0\nC: \"OO\",1,2\n}\n";
    create("fbx")?.write_all([start, &geometry, end].concat().as_bytes())
}
