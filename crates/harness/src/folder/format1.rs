//! Version 1 of the format of pieces and plans, in postcard's encoding. **These structs are frozen.**
//!
//! Postcard writes fields in order and without their names, so any change here would misread
//! what users have stored. The structs only read and write: the program works on their live
//! counterparts. If one of those gains a field, its conversion stops compiling.
//!
//! A plan may be followed by the origins of its studies' methods and generators.

use std::collections::BTreeMap;

use eht_results as results;
use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::{entry, host, plan};

/// A stored type, and its conversions from and to the type that the program works on.
trait Stored {
    type Live;
    fn from_live(live: Self::Live) -> Self;
    fn into_live(self) -> Self::Live;
}

/// Declares stored structs, each with the same fields as the live struct that it names, but for any in
/// square brackets, which are stored apart.
macro_rules! stored_structs {
    ($($name:ident for $live:path { $($field:ident: $kind:ty),* } $([$($later:ident),*])?)*) => {$(
        #[derive(Deserialize, Serialize)]
        struct $name { $($field: $kind),* }

        impl Stored for $name {
            type Live = $live;
            fn from_live(live: $live) -> Self { Self { $($field: Stored::from_live(live.$field)),* } }
            fn into_live(self) -> $live { Self::Live { $($field: self.$field.into_live(),)* $($($later: Default::default(),)*)? } }
        }
    )*};
}

stored_structs! {
    Plan for plan::Plan { program: Program, seed: u64, shards: usize, studies: Vec<Study> }
    Program for results::Program { version: String, commit: String, code: String, profile: String }
    Study for plan::StudyPlan {
        id: Identity, text: String, criteria: Criteria, cases: Vec<Case>, solvers: Vec<Solver>
    } [methods, generators]
    Origin for results::Origin { parameters: String, source: String, packages: String, program: String }
    Identity for results::Identity {
        name: String, label: String, family: String, grid: Vec<(String, String)>
    }
    Criteria for results::Criteria { objective_tolerance: f64, recovery_tolerance: f64 }
    Case for plan::CasePlan {
        id: Identity, key: Key, table: Option<Key>, trials: usize, parameters: BTreeMap<String, f64>
    }
    Solver for plan::SolverPlan { id: Identity, key: Key, is_command: bool }
    Key for Digest { bits: u64 }

    Host for host::Host { machine: Machine, threads: usize }
    Machine for results::Machine {
        cpu: String, simd: String, blas_build: String, blas_kernel: String, blas_threaded: bool
    }
    Entry for entry::Entry { case: Key, trial: usize, content: Content }
    Outcome for entry::Outcome { status: String, message: String, record: Record }
    Record for entry::Record { measures: Vec<Measure> }
    Measure for entry::Measure { name: String, shape: Vec<usize>, values: Vec<f64> }
}

#[derive(Deserialize, Serialize)]
enum Content {
    Instance(Record),
    Run(Key, Outcome),
}

impl Stored for Content {
    type Live = entry::Content;

    fn from_live(live: Self::Live) -> Self {
        match live {
            Self::Live::Instance(record) => Self::Instance(Record::from_live(record)),
            Self::Live::Run(key, run) => Self::Run(Key::from_live(key), Outcome::from_live(run)),
        }
    }

    fn into_live(self) -> Self::Live {
        match self {
            Self::Instance(record) => Self::Live::Instance(record.into_live()),
            Self::Run(key, run) => Self::Live::Run(key.into_live(), run.into_live()),
        }
    }
}

macro_rules! stored_as_they_are {
    ($($kind:ty),*) => {$(
        impl Stored for $kind {
            type Live = Self;
            fn from_live(live: Self) -> Self { live }
            fn into_live(self) -> Self { self }
        }
    )*};
}

stored_as_they_are!(bool, u64, usize, f64, String, (String, String), BTreeMap<String, f64>);

impl<T: Stored> Stored for Vec<T> {
    type Live = Vec<T::Live>;
    fn from_live(live: Self::Live) -> Self {
        live.into_iter().map(T::from_live).collect()
    }
    fn into_live(self) -> Self::Live {
        self.into_iter().map(T::into_live).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    type Live = Option<T::Live>;
    fn from_live(live: Self::Live) -> Self {
        live.map(T::from_live)
    }
    fn into_live(self) -> Self::Live {
        self.map(T::into_live)
    }
}

fn encode<T: Stored + Serialize>(live: T::Live) -> Vec<u8> {
    postcard::to_stdvec(&T::from_live(live)).expect("it holds plain data")
}

/// For each study, those of its methods and those of its generators.
type Origins = Vec<[BTreeMap<String, Origin>; 2]>;

pub(super) fn encode_plan(plan: &plan::Plan) -> Vec<u8> {
    let stored = |origins: &BTreeMap<String, results::Origin>| {
        origins
            .iter()
            .map(|(label, origin)| (label.clone(), Origin::from_live(origin.clone())))
            .collect()
    };
    let origins: Origins =
        plan.studies.iter().map(|it| [&it.methods, &it.generators].map(stored)).collect();
    let mut bytes = encode::<Plan>(plan.clone());
    if origins.iter().flatten().any(|it| !it.is_empty()) {
        bytes.extend(postcard::to_stdvec(&origins).expect("it holds plain data"));
    }
    bytes
}

pub(super) fn encode_host(host: host::Host) -> Vec<u8> {
    encode::<Host>(host)
}

pub(super) fn encode_entry(entry: entry::Entry) -> Vec<u8> {
    encode::<Entry>(entry)
}

pub(super) fn decode_plan(bytes: &[u8]) -> Option<plan::Plan> {
    let (plan, rest) = postcard::take_from_bytes::<Plan>(bytes).ok()?;
    let mut plan = plan.into_live();
    let origins: Origins =
        if rest.is_empty() { Vec::new() } else { postcard::from_bytes(rest).ok()? };
    for (study, stored) in plan.studies.iter_mut().zip(origins) {
        [study.methods, study.generators] = stored.map(|origins| {
            origins.into_iter().map(|(label, it)| (label, it.into_live())).collect()
        });
    }
    Some(plan)
}

/// A frame of a piece holds a host, and then entries up to its end.
pub(super) fn decode_entries(bytes: &[u8]) -> Option<(host::Host, Vec<entry::Entry>)> {
    let (host, mut rest) = postcard::take_from_bytes::<Host>(bytes).ok()?;
    let mut entries = Vec::new();
    while !rest.is_empty() {
        let (entry, after) = postcard::take_from_bytes::<Entry>(rest).ok()?;
        entries.push(Some(entry.into_live()).filter(entry::Entry::is_well_formed)?);
        rest = after;
    }
    Some((host.into_live(), entries))
}
