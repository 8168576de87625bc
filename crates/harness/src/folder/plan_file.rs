//! A plan on disk, as a file of one frame.

use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use eht_io::{Error, Result, write_atomically};

use super::{format1, frame};
use crate::plan::Plan;

pub(super) enum Stored {
    Absent,
    Damaged,
    Whole(Plan),
}

pub(super) fn read(path: &Path) -> Result<Stored> {
    let file = match fs::read(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Stored::Absent),
        file => file.map_err(|cause| Error::reading(path, cause))?,
    };
    let (frames, is_whole) = frame::split(&file).map_err(|error| error.within(path.display()))?;
    let content = frames.first().filter(|_| is_whole).and_then(frame::Frame::content);
    let plan = content.and_then(|content| format1::decode_plan(&content));
    Ok(plan.map_or(Stored::Damaged, Stored::Whole))
}

pub(super) fn write(path: &Path, plan: &Plan) -> Result<()> {
    let bytes = [frame::heading(), frame::encode(&format1::encode_plan(plan))].concat();
    write_atomically(path, |file| fs::write(file, bytes))
}
