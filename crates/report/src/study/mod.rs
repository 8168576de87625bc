//! The report on any study.

mod curves;
mod grids;
mod paired;
mod profiles;
mod quality;
mod sections;
mod tables;
mod view;

pub(crate) use tables::tables_by_case;
