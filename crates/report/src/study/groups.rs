//! Cases and solvers that belong together.

use eht_results::CaseResults;

/// The cases of each family.
pub(super) fn families(cases: &[CaseResults]) -> Vec<&[CaseResults]> {
    cases.chunk_by(|a, b| a.id.family == b.id.family).collect()
}

/// The items of each key, in the order that the keys first come.
pub(super) fn grouped<T: Copy, K: PartialEq>(
    items: impl Iterator<Item = T>,
    key: impl Fn(T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    for (item, key) in items.map(|item| (item, key(item))) {
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, members)) => members.push(item),
            None => groups.push((key, vec![item])),
        }
    }
    groups
}
