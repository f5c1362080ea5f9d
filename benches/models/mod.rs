//! Generated models of any size.

use std::fmt::Write as _;
use std::io::Write;
use std::path::Path;

use monge::glam::{DVec3, Vec3};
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

/// Writes `mesh.obj`, `mesh.stl`, `mesh.ply` and `mesh.gltf`.
pub fn write_models(folder: &Path, triangles: usize) -> std::io::Result<()> {
    let (points, faces) = mesh(triangles);
    let mut obj = String::new();
    points.iter().for_each(|point| _ = writeln!(obj, "v {:.6} {:.6} {:.6}", point.x, point.y, point.z));
    faces.iter().for_each(|[a, b, c]| _ = writeln!(obj, "f {} {} {}", a + 1, b + 1, c + 1));

    let mut stl = [&[0; 80][..], &(faces.len() as u32).to_le_bytes()].concat();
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
        stl.extend(
            [&[0; 12], bytemuck::cast_slice(&face.map(|vertex| points[vertex as usize])), &[0; 2]].concat(),
        );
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
        ("stl", stl),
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
