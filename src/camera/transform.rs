//! Model transforms, in OpenGL's order: the one written last acts first.

use glam::{DMat3, DMat4, DVec3};

use super::angle;
use super::error::{CameraError, finite, unit};
use super::rows::from_rows;

/// A turn about `axis`, anticlockwise when the axis points at you, as `glRotate` makes it.
///
/// ```
/// use monge::glam::DVec3;
///
/// assert_eq!(monge::camera::rotation(90.0, DVec3::Z)?.transform_point3(DVec3::X), DVec3::Y);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn rotation(degrees: f64, axis: DVec3) -> Result<DMat4, CameraError> {
    finite("the angle", &[degrees])?;
    Ok(DMat4::from_mat3(turn(degrees, unit("the axis", axis)?)))
}

/// Rodrigues' formula, which unlike a quaternion is exact for quarter turns.
pub(crate) fn turn(degrees: f64, unit_axis: DVec3) -> DMat3 {
    let [cos, sin] = angle::direction(degrees).to_array();
    let column = |v: DVec3| v * cos + unit_axis.cross(v) * sin + unit_axis * unit_axis.dot(v) * (1.0 - cos);
    DMat3::from_cols(column(DVec3::X), column(DVec3::Y), column(DVec3::Z))
}

/// The matrix for normals: the inverse transpose. If `model` mirrors, triangles change their winding as well.
///
/// ```
/// use monge::glam::{DMat4, dvec3};
///
/// let stretch = DMat4::from_scale(dvec3(2.0, 1.0, 1.0));
/// assert_eq!(monge::camera::normal_matrix(stretch) * dvec3(1.0, 1.0, 0.0), dvec3(0.5, 1.0, 0.0));
/// ```
pub fn normal_matrix(model: DMat4) -> DMat3 {
    DMat3::from_mat4(model).inverse().transpose()
}

/// The six factors of a shear: `x_by_y` is how far x moves for each unit of y.
///
/// ```
/// use monge::glam::{DVec3, dvec3};
///
/// let lean = monge::camera::Shear { x_by_y: 0.5, ..Default::default() };
/// assert_eq!(lean.matrix().transform_point3(DVec3::Y), dvec3(0.5, 1.0, 0.0));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[allow(missing_docs, reason = "the type's own line explains all six")]
pub struct Shear {
    pub x_by_y: f64,
    pub x_by_z: f64,
    pub y_by_x: f64,
    pub y_by_z: f64,
    pub z_by_x: f64,
    pub z_by_y: f64,
}

impl Shear {
    /// The shear as a matrix.
    pub const fn matrix(&self) -> DMat4 {
        from_rows([
            [1.0, self.x_by_y, self.x_by_z, 0.0],
            [self.y_by_x, 1.0, self.y_by_z, 0.0],
            [self.z_by_x, self.z_by_y, 1.0, 0.0],
            [0.0, 0.0, 0.0, 1.0],
        ])
    }
}

/// OpenGL's matrix stack. Every transform multiplies on the right.
///
/// ```
/// use monge::camera::MatrixStack;
/// use monge::glam::DVec3;
///
/// let mut stack = MatrixStack::new();
/// stack.translate(DVec3::X).push().scale(DVec3::splat(2.0));
/// assert_eq!(stack.top().transform_point3(DVec3::X), DVec3::X * 3.0);
/// stack.pop()?;
/// assert_eq!(stack.top().transform_point3(DVec3::X), DVec3::X * 2.0);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct MatrixStack {
    top: DMat4,
    saved: Vec<DMat4>,
}

impl MatrixStack {
    /// A stack that holds the identity.
    pub fn new() -> Self {
        Self::default()
    }

    /// The current matrix.
    pub fn top(&self) -> DMat4 {
        self.top
    }

    /// Saves the current matrix.
    pub fn push(&mut self) -> &mut Self {
        self.saved.push(self.top);
        self
    }

    /// Goes back to the matrix saved last.
    pub fn pop(&mut self) -> Result<&mut Self, CameraError> {
        self.top = self.saved.pop().ok_or(CameraError::EmptyStack)?;
        Ok(self)
    }

    /// `glMultMatrix`.
    pub fn multiply(&mut self, matrix: DMat4) -> &mut Self {
        self.top *= matrix;
        self
    }

    /// `glTranslate`.
    pub fn translate(&mut self, offset: DVec3) -> &mut Self {
        self.multiply(DMat4::from_translation(offset))
    }

    /// `glRotate`.
    pub fn rotate(&mut self, degrees: f64, axis: DVec3) -> Result<&mut Self, CameraError> {
        Ok(self.multiply(rotation(degrees, axis)?))
    }

    /// `glScale`.
    pub fn scale(&mut self, factors: DVec3) -> &mut Self {
        self.multiply(DMat4::from_diagonal(factors.extend(1.0)))
    }

    /// Shears.
    pub fn shear(&mut self, shear: Shear) -> &mut Self {
        self.multiply(shear.matrix())
    }
}

/// Reads a model matrix from text such as `translate(4,4,0) rotate(30,0,1,0) scale(2) shear(1,0,0,0,0,0)`.
///
/// ```
/// use monge::glam::DVec3;
///
/// let model = monge::camera::parse_transform("translate(1,0,0) scale(2)")?;
/// assert_eq!(model.transform_point3(DVec3::X), DVec3::X * 3.0);
/// # Ok::<(), monge::camera::CameraError>(())
/// ```
pub fn parse_transform(text: &str) -> Result<DMat4, CameraError> {
    let mut stack = MatrixStack::new();
    for step in text.split_inclusive(')').map(|step| step.trim_start_matches([',', ';']).trim()) {
        if step.is_empty() {
            continue;
        }
        let bad = |expected| CameraError::BadTransform { at: step.to_owned(), expected };
        let (name, list) = step
            .strip_suffix(')')
            .and_then(|call| call.split_once('('))
            .ok_or(bad("expected NAME(NUMBERS)"))?;
        let numbers: Vec<f64> =
            (list.split(',').map(|number| number.trim().parse()).collect::<Result<_, _>>())
                .map_err(|_| bad("expected numbers with commas between them"))?;
        finite("every number of a transform", &numbers)?;
        match (name.trim().to_ascii_lowercase().as_str(), &numbers[..]) {
            ("translate", &[x, y, z]) => stack.translate(DVec3::new(x, y, z)),
            ("rotate", &[degrees, x, y, z]) => stack.rotate(degrees, DVec3::new(x, y, z))?,
            ("scale", &[factor]) => stack.scale(DVec3::splat(factor)),
            ("scale", &[x, y, z]) => stack.scale(DVec3::new(x, y, z)),
            ("shear", &[x_by_y, x_by_z, y_by_x, y_by_z, z_by_x, z_by_y]) => {
                stack.shear(Shear { x_by_y, x_by_z, y_by_x, y_by_z, z_by_x, z_by_y })
            }
            _ => {
                return Err(bad(
                    "expected translate(X,Y,Z), rotate(DEGREES,X,Y,Z), scale(S), scale(X,Y,Z) or shear(XY,XZ,YX,YZ,ZX,ZY)",
                ));
            }
        };
    }
    finite("the transform", &stack.top().to_cols_array())?;
    Ok(stack.top())
}
