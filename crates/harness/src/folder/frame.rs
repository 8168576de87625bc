//! The form of the files in `pieces`: a line that gives the format's version, and then frames.
//!
//! A frame is a mark, its payload's length and digest, and the payload in LZ4. The length and the
//! XXH3 digest have 64 bits each, little-endian. Each frame stands alone, so damage costs only the
//! frames that it touches.

use std::io::{Read, Write};

use eht_io::{Error, Result, check_format_version};
use lz4_flex::frame::{FrameDecoder, FrameEncoder};
use memchr::memmem;

use crate::digest::Digest;

/// The newest version of the format of pieces and plans.
const FORMAT_VERSION: u32 = 1;
const HEADING: &str = "eht pieces, format_version ";
const MARK: &[u8; 8] = b"\x89ehtfrm\n";

pub(super) fn heading() -> Vec<u8> {
    format!("{HEADING}{FORMAT_VERSION}\n").into_bytes()
}

pub(super) fn encode(content: &[u8]) -> Vec<u8> {
    let mut encoder = FrameEncoder::new(Vec::new());
    encoder.write_all(content).expect("a vector takes any bytes");
    let payload = encoder.finish().expect("a vector takes any bytes");
    let [length, digest] = [payload.len() as u64, Digest::of(&payload).bits].map(u64::to_le_bytes);
    [MARK, &length, &digest, &payload[..]].concat()
}

/// A frame whose digest is right.
pub(super) struct Frame<'a> {
    pub bytes: &'a [u8],
    payload: &'a [u8],
}

impl<'a> Frame<'a> {
    fn at_start_of(bytes: &'a [u8]) -> Option<Self> {
        let (length, rest) = bytes.strip_prefix(MARK)?.split_first_chunk()?;
        let (digest, rest) = rest.split_first_chunk()?;
        let (payload, rest) =
            rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        (Digest::of(payload).bits == u64::from_le_bytes(*digest))
            .then(|| Self { bytes: &bytes[..bytes.len() - rest.len()], payload })
    }

    pub fn content(&self) -> Option<Vec<u8>> {
        let mut content = Vec::new();
        FrameDecoder::new(self.payload).read_to_end(&mut content).ok().map(|_| content)
    }
}

/// A file's intact frames, and whether it has any and holds nothing else. Only a newer format is an
/// error.
pub(super) fn split(file: &[u8]) -> Result<(Vec<Frame<'_>>, bool)> {
    let (line, mut rest) = file.split_at(memchr::memchr(b'\n', file).map_or(0, |end| end + 1));
    let version = str::from_utf8(line).ok().and_then(|line| line.strip_prefix(HEADING));
    let version = version.and_then(|text| text.trim_end().parse::<u32>().ok()).filter(|&it| it > 0);
    match version {
        Some(version) => check_format_version(version.into(), FORMAT_VERSION).map_err(|cause| {
            Error::Input(format!(
                "{cause}; if it is damaged, a whole run with --fresh moves it aside"
            ))
        })?,
        None => rest = file,
    }
    let (mut frames, mut is_whole) = (Vec::new(), version.is_some() && !rest.is_empty());
    while !rest.is_empty() {
        if let Some(frame) = Frame::at_start_of(rest) {
            rest = &rest[frame.bytes.len()..];
            frames.push(frame);
        } else {
            is_whole = false;
            rest = memmem::find(&rest[1..], MARK).map_or(&[], |offset| &rest[1 + offset..]);
        }
    }
    Ok((frames, is_whole))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn contents(file: &[u8]) -> (Vec<Vec<u8>>, bool) {
        let (frames, is_whole) = split(file).unwrap();
        (frames.iter().map(|frame| frame.content().unwrap()).collect(), is_whole)
    }

    #[test]
    fn any_wrong_or_missing_byte_is_noticed_and_costs_one_frame() {
        let texts = [b"first".to_vec(), [&MARK[..], b"second"].concat(), vec![0; 500]];
        let frames = texts.each_ref().map(|text| encode(text));
        let file = [heading(), frames.concat()].concat();
        assert_eq!(contents(&file), (texts.to_vec(), true));
        let ends = [1, 2].map(|count| heading().len() + frames[..count].concat().len());
        for place in 0..file.len() {
            let mut damaged = file.clone();
            damaged[place] ^= 0x40;
            let (found, is_whole) = contents(&damaged);
            assert!(!is_whole && found.len() == 2 + usize::from(place < heading().len()));
            assert!(found.iter().all(|content| texts.contains(content)));

            let kept = ends.iter().filter(|&&end| end <= place).count();
            assert_eq!(contents(&file[..place]), (texts[..kept].to_vec(), ends.contains(&place)));
        }
    }
}
