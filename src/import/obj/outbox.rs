//! The text that goes to tobj, and what it takes to make sense of the models that come back.
//!
//! Elements go out in groups of one part, kind, material, smoothing group and set of attributes. tobj makes a model of
//! each group, so the list of groups says what each of its models is. Since tobj allocates for every line, the
//! elements of a group run on in one, and their lengths are kept here. A corner that has just been sent is not sent
//! again, which spares tobj five sixths of a closed mesh's.

use std::sync::mpsc::SyncSender;

use crate::bulk::mix;

/// tobj keeps a hash entry for each vertex of the current group, which should fit the cache.
const MOST_IN_GROUP: usize = 1 << 14;
const REMEMBERED_CORNERS: usize = 1 << 12;
const BLOCK_BYTES: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Kind {
    #[default]
    Faces,
    Lines,
    Points,
}

impl Kind {
    /// Each corner beyond these adds one triangle, line or point.
    pub fn least_corners(self) -> usize {
        match self {
            Self::Faces => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Default)]
pub struct Group {
    pub kind: Kind,
    /// An index into the names of materials.
    pub material: Option<usize>,
    /// An index into those of objects.
    pub object: u32,
    /// An index into those of `g` groups.
    pub group_name: u32,
    pub smoothing: Option<u32>,
    pub has_uvs: bool,
    pub has_normals: bool,
}

#[derive(Default)]
pub struct Elements {
    /// How many corners each has.
    pub lengths: Vec<u32>,
    /// For each corner, its place among those of the group that were sent.
    pub corners: Vec<u32>,
    sent: u32,
}

/// A vertex, texture coordinate and normal, counted from 1, or 0 for none.
pub type Corner = [u64; 3];

#[derive(Clone, Copy, Default)]
struct Sent {
    corner: Corner,
    /// Counted from 1.
    group: u32,
    place: u32,
}

pub struct Outbox {
    sender: SyncSender<String>,
    block: String,
    /// The block ends in an `f` line that more corners can be added to.
    in_elements: bool,
    groups: Vec<(Group, Elements)>,
    /// By a hash of the corner.
    sent: Vec<Sent>,
}

impl Outbox {
    pub fn new(sender: SyncSender<String>) -> Self {
        let sent = vec![Sent::default(); REMEMBERED_CORNERS];
        Self { sender, block: String::new(), in_elements: false, groups: Vec::new(), sent }
    }

    /// Gives the text, for the rest of the line.
    pub fn start_line(&mut self, keyword: &str) -> &mut String {
        self.block.push('\n');
        if self.block.len() >= BLOCK_BYTES {
            let full = std::mem::replace(&mut self.block, String::with_capacity(BLOCK_BYTES + 256));
            // If tobj has stopped listening, it has an error of its own.
            let _ = self.sender.send(full);
        }
        self.block.push_str(keyword);
        self.in_elements = false;
        &mut self.block
    }

    #[inline(always)]
    pub fn add_element(&mut self, group: Group, corners: &[Corner]) {
        let has_room =
            |(last, elements): &(Group, Elements)| *last == group && elements.lengths.len() < MOST_IN_GROUP;
        if !self.groups.last().is_some_and(has_room) {
            self.start_line("g");
            self.groups.push((group, Elements::default()));
        }
        let number = self.groups.len();
        self.groups[number - 1].1.lengths.push(corners.len() as u32);
        for &corner in corners {
            let elements = &mut self.groups[number - 1].1;
            let hash = mix(corner[0] ^ corner[1] << 20 ^ corner[2] << 40);
            let known = &mut self.sent[hash as usize % REMEMBERED_CORNERS];
            if known.corner == corner && known.group == number as u32 {
                elements.corners.push(known.place);
                continue;
            }
            *known = Sent { corner, group: number as u32, place: elements.sent };
            elements.corners.push(elements.sent);
            elements.sent += 1;
            self.send(group, corner);
        }
    }

    fn send(&mut self, group: Group, [vertex, uv, normal]: Corner) {
        if !self.in_elements || self.block.len() >= BLOCK_BYTES {
            self.start_line("f");
            self.in_elements = true;
        }
        let mut digits = itoa::Buffer::new();
        self.block.push(' ');
        self.block.push_str(digits.format(vertex));
        if group.has_uvs || group.has_normals {
            self.block.extend(["/", if group.has_uvs { digits.format(uv) } else { "" }]);
            self.block.extend(["/", if group.has_normals { digits.format(normal) } else { "" }]);
        }
    }

    pub fn finish(self) -> Vec<(Group, Elements)> {
        let _ = self.sender.send(self.block);
        self.groups
    }
}
