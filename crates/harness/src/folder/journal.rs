//! Takes entries from the workers, and puts them on disk in batches.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use eht_io::{Error, Result, sync_folder_of};

use super::piece::Piece;
use super::{format1, frame};
use crate::entry::Entry;
use crate::host::Host;

/// The longest that a finished run waits for its turn to be written.
const PERIOD: Duration = Duration::from_millis(500);
/// A worker that fills a batch writes it, so a slow disk holds the work back and costs no memory.
const BATCH_BYTES: usize = 1 << 22;
/// A piece is read whole, so one of this size gets no more.
const PIECE_BYTES: usize = 1 << 25;

pub(crate) struct Journal {
    folder: PathBuf,
    plan: String,
    shard: usize,
    /// What starts every frame.
    host: Vec<u8>,
    batch: Mutex<Vec<u8>>,
    piece: Mutex<Option<OpenPiece>>,
    failure: OnceLock<String>,
}

struct OpenPiece {
    path: PathBuf,
    file: File,
    bytes: usize,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Journal {
    pub(super) fn new(folder: PathBuf, plan: String, shard: usize, host: Host) -> Self {
        let host = format1::encode_host(host);
        let (batch, piece, failure) = Default::default();
        Self { folder, plan, shard, host, batch, piece, failure }
    }

    /// Writes what `work` adds, while it runs and when it has ended, even if that was in an error.
    pub fn during(&self, work: impl FnOnce() -> Result<()>) -> Result<()> {
        let outcome = std::thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<()>();
            let flush_often = move || {
                while ended.recv_timeout(PERIOD) == Err(RecvTimeoutError::Timeout) {
                    self.flush();
                }
            };
            let started = std::thread::Builder::new().spawn_scoped(scope, flush_often);
            started.map_err(|cause| Error::Failed(format!("cannot start threads: {cause}")))?;
            work()
        });
        self.flush();
        self.check().and(outcome)
    }

    pub fn add(&self, entry: Entry) -> Result<()> {
        let bytes = format1::encode_entry(entry);
        let is_full = {
            let mut batch = lock(&self.batch);
            batch.extend(bytes);
            batch.len() >= BATCH_BYTES
        };
        if is_full {
            self.flush();
        }
        self.check()
    }

    fn check(&self) -> Result<()> {
        self.failure.get().map_or(Ok(()), |message| Err(Error::Failed(message.clone())))
    }

    fn flush(&self) {
        let mut piece = lock(&self.piece);
        let batch = std::mem::take(&mut *lock(&self.batch));
        if !batch.is_empty()
            && self.failure.get().is_none()
            && let Err(error) = self.append(&mut piece, &[&self.host[..], &batch].concat())
        {
            self.failure.get_or_init(|| error.to_string());
        }
    }

    fn append(&self, current: &mut Option<OpenPiece>, content: &[u8]) -> Result<()> {
        let mut bytes = frame::encode(content);
        let mut piece = match current.take() {
            Some(piece) if piece.bytes < PIECE_BYTES => piece,
            _ => {
                bytes.splice(..0, frame::heading());
                let (Piece { path }, file) = Piece::create(&self.folder, &self.plan, self.shard)?;
                OpenPiece { path, file, bytes: 0 }
            }
        };
        if let Err(cause) = piece.file.write_all(&bytes).and_then(|()| piece.file.sync_data()) {
            // Remove the half-written frame. If that fails too, it is only reported as damage
            // later.
            let _ = match piece.bytes {
                0 => std::fs::remove_file(&piece.path),
                whole => piece.file.set_len(whole as u64),
            };
            return Err(Error::writing(&piece.path, cause));
        }
        if piece.bytes == 0 {
            sync_folder_of(&piece.path);
        }
        piece.bytes += bytes.len();
        *current = Some(piece);
        Ok(())
    }
}
