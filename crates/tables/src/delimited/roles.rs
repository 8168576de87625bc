//! What each column of a CSV is for.

use eht_io::{Result, bail};

use super::layout::Layout;
use crate::encoder::is_index;
use crate::names::{find, find_each, places, quoted};
use crate::selection::Selection;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Feature,
    Target,
    Weights,
    Folds,
    Times,
    Subject,
    Order,
    Dropped,
}

/// The roles that the user gave. The target may be yet to choose.
pub(super) fn given(layout: &Layout<'_>, selection: &Selection) -> Result<Vec<Role>> {
    let names = &layout.names;
    if names.len() == 1 {
        let setting = selection.setting("separator");
        bail!("has only one column; name what separates its columns in {setting}");
    }
    let mut roles = vec![Role::Feature; names.len()];
    // A name that is dropped may be repeated.
    let dropped = find_each(&selection.drop, |name| places(names, name))?;
    dropped.concat().into_iter().for_each(|j| roles[j] = Role::Dropped);
    let asked = [
        (Role::Target, &selection.target),
        (Role::Weights, &selection.weights),
        (Role::Folds, &selection.folds),
        (Role::Times, &selection.times),
        (Role::Subject, &selection.subject),
        (Role::Order, &selection.order),
    ];
    for (role, name) in asked.into_iter().filter_map(|(role, name)| Some((role, name.as_ref()?))) {
        let j = find(names, name)?;
        if std::mem::replace(&mut roles[j], role) != Role::Feature {
            bail!(
                "the column {} can be only one of the target, the weights, the folds, the times, the \
                 subject, the order and a dropped column",
                quoted(name)
            );
        }
    }
    Ok(roles)
}

/// Leaves out the index columns before they are parsed, and returns their places.
pub(super) fn drop_indices(names: &[String], roles: &mut [Role]) -> Vec<usize> {
    let is_unused_index = |&j: &usize| roles[j] == Role::Feature && is_index(j, &names[j]);
    let indices: Vec<usize> = (0..names.len()).filter(is_unused_index).collect();
    indices.iter().for_each(|&j| roles[j] = Role::Dropped);
    indices
}

/// Unless there is a target, makes it `y`, or else the last column that has no other role.
pub(super) fn choose_target(names: &[String], roles: &mut [Role]) -> Result<usize> {
    let features = || (0..names.len()).filter(|&j| roles[j] == Role::Feature);
    let named_y =
        features().find(|&j| names[j] == "y").or_else(|| features().find(|&j| names[j] == "Y"));
    let given = roles.iter().position(|&role| role == Role::Target);
    let target = match (given, named_y, features().next_back()) {
        (Some(j), ..) | (None, None, Some(j)) => j,
        (None, Some(j), _) => find(names, &names[j])?,
        (None, None, None) => bail!("has no column left for a target"),
    };
    roles[target] = Role::Target;
    Ok(target)
}
