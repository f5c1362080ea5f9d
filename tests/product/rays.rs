//! A renderer that can be checked by eye: one ray for each sample, against every triangle. It takes two matrices and
//! plain triangles, and shares no code with the library's renderers.

use monge::glam::{DMat3, DMat4, DVec2, DVec3, DVec4, dvec2};

/// In world space.
pub struct Triangle {
    pub id: u32,
    pub corners: [DVec3; 3],
    pub normals: [DVec3; 3],
    /// Linear.
    pub colours: [DVec4; 3],
}

pub struct Tracer<'a> {
    pub triangles: &'a [Triangle],
    pub view_from_world: DMat4,
    pub clip_from_view: DMat4,
    pub size: DVec2,
}

/// Where a pixel's projector meets a triangle's plane, in view space.
pub struct Crossing<'a> {
    pub triangle: &'a Triangle,
    pub point: DVec3,
    /// From 0 on the near plane to 1 halfway through the depth range.
    along: f64,
    weights: DVec3,
    toward_eye: DVec3,
}

impl<'a> Tracer<'a> {
    /// Two points of a pixel's projector, the first on the near plane.
    fn projector(&self, pixel: DVec2) -> [DVec3; 2] {
        let ndc = (pixel / self.size - 0.5) * dvec2(2.0, -2.0);
        [-1.0, 0.0].map(|z| self.clip_from_view.inverse().project_point3(ndc.extend(z)))
    }

    fn cross(&self, triangle: &'a Triangle, [near, farther]: [DVec3; 2]) -> Crossing<'a> {
        let [a, b, c] = triangle.corners.map(|corner| self.view_from_world.transform_point3(corner));
        // near + along·(farther − near) = a + u·(b − a) + v·(c − a)
        let [along, u, v] =
            (DMat3::from_cols(near - farther, b - a, c - a).inverse() * (near - a)).to_array();
        let weights = DVec3::new(1.0 - u - v, u, v);
        Crossing {
            triangle,
            point: near.lerp(farther, along),
            along,
            weights,
            toward_eye: (near - farther).normalize(),
        }
    }

    /// What lies under a position between the near and far planes, the nearest first.
    pub fn hits(&self, pixel: DVec2) -> Vec<Crossing<'a>> {
        let projector = self.projector(pixel);
        let is_hit = |crossing: &Crossing| {
            let before_far = self.clip_from_view.project_point3(crossing.point).z <= 1.0;
            crossing.weights.min_element() >= 0.0 && crossing.along >= 0.0 && before_far
        };
        let mut hits: Vec<_> =
            self.triangles.iter().map(|triangle| self.cross(triangle, projector)).filter(is_hit).collect();
        hits.sort_by(|a, b| a.along.total_cmp(&b.along));
        hits
    }

    /// The corners' normals, mixed, on the side of the face that is seen.
    fn shading_normal(&self, crossing: &Crossing) -> DVec3 {
        let Triangle { corners: [a, b, c], normals, .. } = *crossing.triangle;
        let mixed = DMat3::from_cols(normals[0], normals[1], normals[2]) * crossing.weights;
        let face = (b - a).cross(c - a);
        let outward = self.view_from_world.transform_vector3(face * face.dot(normals.iter().sum()));
        self.view_from_world.transform_vector3(mixed).normalize() * outward.dot(crossing.toward_eye).signum()
    }

    /// The same, less any part that points away from the eye.
    pub fn normal(&self, crossing: &Crossing) -> DVec3 {
        let normal = self.shading_normal(crossing);
        (normal - crossing.toward_eye * normal.dot(crossing.toward_eye).min(0.0)).normalize()
    }

    /// Ambient light, a key and a fill light around the middle projector, and a headlight along each pixel's own.
    fn lit(&self, crossing: &Crossing) -> DVec4 {
        let [near, farther] = self.projector(self.size / 2.0);
        let back = (near - farther).normalize();
        let right = DVec3::Y.cross(back).normalize();
        let around = DMat3::from_cols(right, back.cross(right), back);
        let lambert = |light: DVec3| self.shading_normal(crossing).dot(light.normalize()).max(0.0);
        let light = 0.14
            + 0.68 * lambert(around * DVec3::new(-0.5, 0.8, 0.45))
            + 0.06 * lambert(around * DVec3::new(0.85, -0.15, 0.4))
            + 0.3 * lambert(crossing.toward_eye);
        let albedo: DVec4 =
            (0..3).map(|corner| crossing.triangle.colours[corner] * crossing.weights[corner]).sum();
        let albedo = albedo.clamp(DVec4::ZERO, DVec4::ONE);
        (albedo.truncate() * light).min(DVec3::ONE).extend(albedo.w)
    }

    /// The mean light of a pixel's samples on white. A triangle is shaded at the centre, whichever samples it covers.
    pub fn colour(&self, corner: DVec2, samples: &[DVec2]) -> DVec3 {
        let over = |behind: DVec3, hit: &Crossing| {
            let colour = self.lit(&self.cross(hit.triangle, self.projector(corner + 0.5)));
            behind.lerp(colour.truncate(), colour.w)
        };
        let sample = |&offset: &DVec2| self.hits(corner + offset).iter().rev().fold(DVec3::ONE, over);
        samples.iter().map(sample).sum::<DVec3>() / samples.len() as f64
    }
}
