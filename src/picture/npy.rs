//! NumPy's array format, version 1.0.

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The format asks that the data start at a multiple of 64 bytes.
const DATA_START: usize = 128;

/// `dtype` is NumPy's name for the little-endian `elements`, which are in C order.
pub fn encode(dtype: &str, shape: &[u32], elements: impl Iterator<Item = [u8; 4]>) -> Vec<u8> {
    let shape: Vec<_> = shape.iter().map(u32::to_string).collect();
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({}), }}", shape.join(", "));
    let header_length = DATA_START - MAGIC.len() - size_of::<u16>();
    let padded = format!("{header:0$}\n", header_length - 1);
    let mut bytes = [MAGIC, &(header_length as u16).to_le_bytes(), padded.as_bytes()].concat();
    bytes.extend(elements.flatten());
    bytes
}
