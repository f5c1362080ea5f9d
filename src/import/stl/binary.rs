//! Binary STL: a header, a count, and 50 bytes for each facet.

use std::io::{self, Read};
use std::panic::resume_unwind;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use glam::Vec3;

use super::colours;
use super::soup::{BATCH, Batch, welded_mesh};
use crate::geometry::welder::Welder;
use crate::import::context::Context;
use crate::import::error::{Fault, fail};
use crate::import::head::Head;
use crate::import::limits;
use crate::paths::has_extension;
use crate::scene::MeshBuilder;

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

fn promised_count(head: &[u8]) -> Option<u32> {
    head.get(80..)?.first_chunk().map(|&count| u32::from_le_bytes(count))
}

fn binary_length(facets: u32) -> u64 {
    HEADER_BYTES as u64 + FACET_BYTES as u64 * u64::from(facets)
}

pub fn has_its_binary_length(head: &Head) -> bool {
    promised_count(&head.bytes).map(binary_length) == Some(head.length)
}

/// Without its extension, a binary STL must be nearly as long as it says.
pub fn is_likely_binary(head: &Head) -> bool {
    let is_near =
        |length: u64| length > HEADER_BYTES as u64 && (length..length + 1024).contains(&head.length);
    head.is_binary
        && (promised_count(&head.bytes).map(binary_length).is_some_and(is_near)
            || has_extension(&head.path, "stl"))
}

pub fn read(context: &mut Context) -> Result<MeshBuilder, Fault> {
    let mut reader = context.open()?;
    let mut header = [0; HEADER_BYTES];
    if reader.read_exact(&mut header).is_err() {
        fail!("ends at byte {}, within the {HEADER_BYTES} bytes of an STL header", context.length);
    }
    let count = checked_count(context, promised_count(&header).unwrap_or(0).into())?;
    let (mut mesh, attributes) = read_facets(reader, count)?;
    colours::apply(&mut mesh, &header[..80], &attributes);
    Ok(mesh)
}

/// Also gives their attributes. Threads take turns to read a batch, and add its new vertices in the same order.
fn read_facets(reader: impl Read + Send, count: usize) -> io::Result<(MeshBuilder, Vec<u16>)> {
    /// Reading and adding are each one thread's work, and keep no more than this many busy.
    const MOST_THREADS: usize = 4;

    let mut triangles = bytemuck::zeroed_vec(count);
    let mut attributes = Vec::new();
    let source = Mutex::new((reader, triangles.chunks_mut(BATCH).enumerate(), &mut attributes));
    // A closed surface has half as many vertices as triangles.
    let welder = Welder::expecting(count / 2 + count / 64);
    let turns = Turns::default();
    let work = || {
        let mut facets = Vec::new();
        let mut batch = Batch::default();
        loop {
            let mut locked = source.lock().unwrap_or_else(PoisonError::into_inner);
            let (reader, batches, attributes) = &mut *locked;
            let Some((turn, triangles)) = batches.next() else { return Ok(()) };
            facets.resize(triangles.len() * FACET_BYTES, 0);
            // No later batch is begun after an error, so none waits for this one.
            reader.read_exact(&mut facets).inspect_err(|_| _ = batches.last())?;
            note_attributes(attributes, turn * BATCH, &facets);
            drop(locked);

            batch.fill(facets.as_chunks().0.iter().map(corners));
            let numbers = batch.numbers(&welder, |new| turns.take(turn, || welder.add(new)));
            triangles.iter_mut().zip(batch.triangles(&numbers)).for_each(|(to, from)| *to = from);
        }
    };
    let threads = rayon::current_num_threads().min(MOST_THREADS).min(count.div_ceil(BATCH));
    thread::scope(|scope| {
        let helpers: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
        let own: io::Result<()> = work();
        let joined =
            helpers.into_iter().map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic)));
        joined.chain([own]).collect::<io::Result<()>>()
    })?;

    drop(source);
    Ok((welded_mesh(welder, triangles), attributes))
}

/// Lets threads do something one after another, in the order of their numbers from 0.
#[derive(Default)]
struct Turns {
    next: Mutex<usize>,
    has_moved_on: Condvar,
}

impl Turns {
    fn take<T>(&self, turn: usize, act: impl FnOnce() -> T) -> T {
        let next = self.next.lock().and_then(|next| self.has_moved_on.wait_while(next, |next| *next < turn));
        let mut next = next.unwrap_or_else(PoisonError::into_inner);
        let result = act();
        *next += 1;
        drop(next);
        self.has_moved_on.notify_all();
        result
    }
}

#[inline(always)]
fn corners(facet: &[u8; FACET_BYTES]) -> [Vec3; 3] {
    let numbers: [u32; 9] = bytemuck::pod_read_unaligned(&facet[12..48]);
    bytemuck::cast(numbers.map(u32::from_le))
}

/// Keeps the last two bytes of each of the facets from `start` on, once any are not 0.
fn note_attributes(attributes: &mut Vec<u16>, start: usize, facets: &[u8]) {
    let own =
        facets.as_chunks::<FACET_BYTES>().0.iter().map(|&[.., low, high]| u16::from_le_bytes([low, high]));
    if !attributes.is_empty() || own.clone().any(|attribute| attribute != 0) {
        attributes.resize(start, 0);
        attributes.extend(own);
    }
}

fn checked_count(context: &mut Context, promised: u64) -> Result<usize, Fault> {
    let body = context.length.saturating_sub(HEADER_BYTES as u64);
    let present = body / FACET_BYTES as u64;
    let is_whole = body.is_multiple_of(FACET_BYTES as u64);
    if promised > present {
        let end = context.length;
        if promised > limits::TRIANGLES.most {
            fail!(
                "promises more triangles than the file can hold: {promised} (past the limit, too), where {end} bytes hold {present}"
            );
        }
        fail!("promises {promised} triangles and ends after {present}, at byte {end}");
    }
    // A program that streams its output cannot go back to fill the count in.
    let count = if promised == 0 && is_whole { present } else { promised };
    if count < present {
        context.warn(format!(
            "the header counts {count} triangles, and the file has room for {present}; the rest is not read"
        ));
    }
    limits::TRIANGLES.check(count).map(|()| count as usize)
}
