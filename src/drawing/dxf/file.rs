//! The sections and tables that a DXF file must have around its entities.

use glam::DVec2;

use super::entities::{self, Placement, layer_name};
use super::records::{Handle, Records};
use crate::drawing::page::{Drawing, Group};
use crate::drawing::pen::{LineType, Pen};

/// Each length in millimetres with its code in `$INSUNITS`.
const UNITS: [(f64, u8); 6] = [(25.4, 1), (304.8, 2), (1.0, 4), (10.0, 5), (1000.0, 6), (0.001, 13)];
/// The only ones that are allowed, in hundredths of a millimetre.
const LINE_WEIGHTS: [u8; 24] =
    [0, 5, 9, 13, 15, 18, 20, 25, 30, 35, 40, 50, 53, 60, 70, 80, 90, 100, 106, 120, 140, 158, 200, 211];
const SPACES: [&str; 2] = ["*Model_Space", "*Paper_Space"];

struct Writer<'a> {
    drawing: &'a Drawing,
    placement: Placement,
    spaces: [Handle; 2],
    plot_style: Handle,
}

pub fn write(drawing: &Drawing, unit_mm: f64) -> String {
    let mut body = Records::default();
    let writer = Writer {
        drawing,
        placement: Placement { origin_mm: drawing.origin_mm, units_per_mm: 1.0 / (drawing.scale * unit_mm) },
        spaces: SPACES.map(|_| body.new_handle()),
        plot_style: body.new_handle(),
    };
    body.section("CLASSES", |_| ());
    body.section("TABLES", |records| writer.tables(records));
    body.section("BLOCKS", |records| writer.blocks(records));
    body.section("ENTITIES", |records| {
        drawing
            .groups
            .iter()
            .for_each(|group| entities::write(records, group, writer.placement, writer.spaces[0]));
    });
    body.section("OBJECTS", |records| writer.objects(records));
    body.pair(0, "EOF");

    let mut header = Records::default();
    header.section("HEADER", |records| writer.header(records, unit_mm, body.new_handle()));
    header.text + &body.text
}

fn line_type_name(line_type: LineType) -> &'static str {
    match line_type {
        LineType::Continuous => "Continuous",
        LineType::Dashed => "HIDDEN",
        LineType::Chain => "CENTER",
    }
}

/// A table with a record for each item. `describe` writes what follows the record's subclass.
fn table<T>(
    records: &mut Records,
    kind: &str,
    subclass: &str,
    items: &[T],
    describe: impl Fn(&mut Records, &T),
) {
    let handles: Vec<_> = items.iter().map(|_| records.new_handle()).collect();
    table_with_handles(records, kind, subclass, &handles, |records, index| describe(records, &items[index]));
}

fn table_with_handles(
    records: &mut Records,
    kind: &str,
    subclass: &str,
    handles: &[Handle],
    describe: impl Fn(&mut Records, usize),
) {
    let own = records.new_handle();
    records
        .pair(0, "TABLE")
        .pair(2, kind)
        .pair(5, own)
        .pair(330, 0)
        .subclass("SymbolTable")
        .pair(70, handles.len());
    if kind == "DIMSTYLE" {
        records.subclass("DimStyleTable");
    }
    for (index, &handle) in handles.iter().enumerate() {
        describe(
            records
                .begin(kind, handle, own)
                .subclass("SymbolTableRecord")
                .subclass(&format!("{subclass}TableRecord")),
            index,
        );
    }
    records.pair(0, "ENDTAB");
}

impl Writer<'_> {
    /// The page's lower left and upper right corners.
    fn extents(&self) -> [DVec2; 2] {
        let size = self.drawing.size_mm;
        [size.with_x(0.0), size.with_y(0.0)].map(|corner| self.placement.point(corner))
    }

    fn header(&self, records: &mut Records, unit_mm: f64, next_handle: Handle) {
        let unit = UNITS
            .iter()
            .find(|(length, _)| (length / unit_mm - 1.0).abs() < 1e-6)
            .map_or(0, |&(_, code)| code);
        let [low, high] = self.extents();
        records.pair(9, "$ACADVER").pair(1, "AC1015");
        records.pair(9, "$DWGCODEPAGE").pair(3, "ANSI_1252");
        records.pair(9, "$EXTMIN").point(10, low).number(30, 0.0);
        records.pair(9, "$EXTMAX").point(10, high).number(30, 0.0);
        records.pair(9, "$HANDSEED").pair(5, next_handle);
        records.pair(9, "$MEASUREMENT").pair(70, u8::from(!matches!(unit, 1 | 2)));
        records.pair(9, "$INSUNITS").pair(70, unit);
    }

    fn tables(&self, records: &mut Records) {
        let [low, high] = self.extents();
        table(records, "VPORT", "Viewport", &["*Active"], |records, name| {
            records
                .pair(2, name)
                .pair(70, 0)
                .point(10, DVec2::ZERO)
                .point(11, DVec2::ONE)
                .point(12, low.midpoint(high));
            records.number(40, (high - low).y).number(41, (high - low).x / (high - low).y);
        });
        let plain = ["ByBlock", "ByLayer", "Continuous"].map(|name| (name, LineType::Continuous));
        let broken =
            [LineType::Dashed, LineType::Chain].map(|line_type| (line_type_name(line_type), line_type));
        table(
            records,
            "LTYPE",
            "Linetype",
            &[&plain[..], &broken].concat(),
            |records, &(name, line_type)| {
                self.line_type(records.pair(2, name).pair(70, 0), line_type);
            },
        );
        let zero = Group::new("0", Pen::black(0.25), Vec::new());
        let groups: Vec<_> = [&zero].into_iter().chain(&self.drawing.groups).collect();
        table(records, "LAYER", "Layer", &groups, |records, group| self.layer(records, group));
        table(records, "STYLE", "TextStyle", &["Standard"], |records, name| {
            records
                .pair(2, name)
                .pair(70, 0)
                .number(40, 0.0)
                .number(41, 1.0)
                .number(50, 0.0)
                .pair(71, 0)
                .number(42, 2.5);
            records.pair(3, "arial.ttf").pair(4, "");
        });
        for kind in ["VIEW", "UCS"] {
            table_with_handles(records, kind, "", &[], |_, _| ());
        }
        table(records, "APPID", "RegApp", &["ACAD"], |records, name| _ = records.pair(2, name).pair(70, 0));
        table_with_handles(records, "DIMSTYLE", "", &[], |_, _| ());
        table_with_handles(records, "BLOCK_RECORD", "Block", &self.spaces, |records, index| {
            _ = records.pair(2, SPACES[index])
        });
    }

    fn line_type(&self, records: &mut Records, line_type: LineType) {
        let pattern = Pen { line_type, ..Pen::black(0.25) }.pattern_mm();
        let lengths = pattern.iter().map(|length| length * self.placement.units_per_mm);
        records.pair(3, "").pair(72, 65).pair(73, pattern.len()).number(40, lengths.clone().sum());
        // Gaps are negative.
        lengths
            .zip([1.0, -1.0].into_iter().cycle())
            .for_each(|(length, sign)| _ = records.number(49, length * sign).pair(74, 0));
    }

    /// Cutters tell layers apart by their colours, so what must not be cut has others.
    fn layer(&self, records: &mut Records, group: &Group) {
        let [red, blue, grey, foreground] = [1, 5, 8, 7];
        let colour = match group.pen.line_type {
            LineType::Chain => red,
            LineType::Dashed => blue,
            LineType::Continuous if group.name.ends_with("hatching") => grey,
            LineType::Continuous => foreground,
        };
        let weight = LINE_WEIGHTS
            .into_iter()
            .min_by_key(|&weight| (f64::from(weight) - 100.0 * group.pen.width_mm).abs() as u32);
        records
            .pair(2, layer_name(group))
            .pair(70, 0)
            .pair(62, colour)
            .pair(6, line_type_name(group.pen.line_type));
        records.pair(370, weight.unwrap_or_default()).pair(390, self.plot_style);
    }

    fn blocks(&self, records: &mut Records) {
        for (name, owner) in SPACES.into_iter().zip(self.spaces) {
            let [start, end] = [(); 2].map(|()| records.new_handle());
            records.begin("BLOCK", start, owner).subclass("Entity").pair(8, 0).subclass("BlockBegin");
            records
                .pair(2, name)
                .pair(70, 0)
                .point(10, DVec2::ZERO)
                .number(30, 0.0)
                .pair(3, name)
                .pair(1, "");
            records.begin("ENDBLK", end, owner).subclass("Entity").pair(8, 0).subclass("BlockEnd");
        }
    }

    fn objects(&self, records: &mut Records) {
        let [root, groups, plot_styles] = [(); 3].map(|()| records.new_handle());
        records.begin("DICTIONARY", root, Handle(0)).subclass("Dictionary");
        records.pair(3, "ACAD_GROUP").pair(350, groups).pair(3, "ACAD_PLOTSTYLENAME").pair(350, plot_styles);
        records.begin("DICTIONARY", groups, root).subclass("Dictionary");
        records.begin("ACDBDICTIONARYWDFLT", plot_styles, root).subclass("Dictionary");
        records
            .pair(3, "Normal")
            .pair(350, self.plot_style)
            .subclass("DictionaryWithDefault")
            .pair(340, self.plot_style);
        records.begin("ACDBPLACEHOLDER", self.plot_style, plot_styles);
    }
}
