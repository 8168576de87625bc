//! The flag `--products`, which `solve`, `run` and `reproduce` share.

use clap::ValueEnum;
use eht_problems::Products;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum ProductsName {
    /// Our own kernels, with screening or a Gram matrix where they save time
    Tuned,
    /// One BLAS gemv for every product, with no Gram matrix and no screening
    Blas,
}

impl From<ProductsName> for Products {
    fn from(name: ProductsName) -> Self {
        if name == ProductsName::Blas { Self::Blas } else { Self::Tuned }
    }
}
