//! Adds the solvers of one set of results to another.

use eht_io::{Code, Diagnostic, Error, Result};
use eht_results::{
    BEST_POINT, CaseResults, Identity, LIPSCHITZ_SECONDS, LOWER_BOUND, MACHINE, Machine, OPTIMUM,
    Origin, PROVE, Results, SETUP_SECONDS, SolverResults, StudyResults, UPPER_BOUND, identifier,
    make_distinct,
};
use ndarray::Array1;

use super::matching::{are_near, matching_cases};

/// Adds the solvers of `other`, which the user knows as `name`, to those of `joined`. Each of its studies must
/// have the instances and the limits of one there. Returns notes on the labels that both have.
pub fn join(joined: &mut Results, mut other: Results, name: &str) -> Result<Vec<Diagnostic>> {
    let mut machines = [&joined.provenance.machines[..], &other.provenance.machines].concat();
    machines.sort();
    machines.dedup();
    for results in [&mut *joined, &mut other] {
        renumber_machines(results, &machines);
    }
    joined.provenance.threads = joined.provenance.threads.max(other.provenance.threads);

    let mut notes = Vec::new();
    for mut study in other.studies {
        let seeds = [&joined.provenance.seed, &other.provenance.seed];
        let (place, order) = matching_study(&joined.studies, &study).map_err(|cause| {
            let seeds = if seeds[0] == seeds[1] {
                String::new()
            } else {
                format!("; their seeds are {} and {}", seeds[0], seeds[1])
            };
            Error::Input(format!("{name} cannot be joined to the others: {cause}{seeds}"))
        })?;
        let mut cases = Vec::from_iter(study.cases.drain(..).map(Some));
        study.cases = order.into_iter().filter_map(|it| cases[it].take()).collect();
        let program = other.provenance.program.to_string();
        notes.extend(add_solvers(&mut joined.studies[place], study, name, &program)?);
    }
    Ok(notes.into_iter().map(|note| Diagnostic::note(Code::Storage, note)).collect())
}

/// The place of the study with the same problems, and that of each of its cases in `other`.
fn matching_study(studies: &[StudyResults], other: &StudyResults) -> Result<(usize, Vec<usize>)> {
    let namesake = studies.iter().position(|it| it.id.name == other.id.name).unwrap_or(0);
    let matching = |place: usize| Ok((place, matching_cases(&studies[place], other)?));
    matching(namesake)
        .or_else(|refusal| (0..studies.len()).find_map(|it| matching(it).ok()).ok_or(refusal))
}

fn renumber_machines(results: &mut Results, machines: &[Machine]) {
    let own = std::mem::replace(&mut results.provenance.machines, machines.to_vec());
    let number = |place: f64| {
        own.get(place as usize).and_then(|it| machines.binary_search(it).ok()).unwrap_or(0)
    };
    let cases = results.studies.iter_mut().flat_map(|study| &mut study.cases);
    for solver in cases.flat_map(|case| &mut case.solvers).filter(|_| machines.len() > 1) {
        let places = solver.measures.column_or_nan(MACHINE, solver.status.len());
        let numbers = Array1::from_iter(places.into_iter().map(|place| number(place) as f64));
        solver.measures.0.insert(MACHINE.to_owned(), numbers.into_dyn());
    }
}

fn add_solvers(
    study: &mut StudyResults,
    mut other: StudyResults,
    name: &str,
    program: &str,
) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    if gave_lipschitz_away(study) != gave_lipschitz_away(&other) {
        notes.push(format!(
        "of {name} and the others, the older results charged no solver for L_f, and the newer do. \
         For times that compare, run the older study's built-in solvers again."
    ));
    }
    for (case, theirs) in study.cases.iter_mut().zip(&mut other.cases) {
        take_proofs(case, theirs);
    }
    for place in 0..other.cases[0].solvers.len() {
        let mut id = other.cases[0].solvers[place].id.clone();
        let mut origin: Origin = other.methods.remove(&id.label).unwrap_or_default();
        let find = |label: &str| study.cases[0].solvers.iter().position(|it| it.id.label == label);
        if let Some(known) = find(&id.label) {
            let mut pairs = study.cases.iter().zip(&other.cases);
            if pairs.all(|(ours, theirs)| {
                have_same_answers(&ours.solvers[known], &theirs.solvers[place])
            }) {
                notes.push(format!(
                    "{:?} has the same answers in {name}, so its first runs are kept.",
                    id.label
                ));
                continue;
            }
            let label = id.label.clone();
            while find(&id.label).is_some() {
                id = Identity::new(&format!("{} ({name})", id.family), id.grid)?;
            }
            notes.push(format!(
                "{label:?} has other answers in {name}, which are called {:?}.",
                id.label
            ));
        }
        if origin.program.is_empty() {
            origin.program = program.to_owned();
        }
        study.methods.insert(id.label.clone(), origin);
        for (case, theirs) in study.cases.iter_mut().zip(&other.cases) {
            case.solvers.push(SolverResults { id: id.clone(), ..theirs.solvers[place].clone() });
        }
    }
    for case in &mut study.cases {
        case.solvers.iter_mut().for_each(|solver| solver.id.name = identifier(&solver.id.label));
        make_distinct(
            "solver",
            case.solvers.iter_mut().map(|solver| &mut solver.id),
            &["instance"],
        )?;
    }
    Ok(notes)
}

fn gave_lipschitz_away(study: &StudyResults) -> bool {
    let case = &study.cases[0];
    let charges = case.solvers.iter().any(|solver| solver.measures.0.contains_key(SETUP_SECONDS));
    charges && !case.instance.0.contains_key(LIPSCHITZ_SECONDS)
}

fn take_proofs(case: &mut CaseResults, other: &mut CaseResults) {
    if !case.parameters.contains_key(PROVE)
        && let Some(proves) = other.parameters.remove_entry(PROVE)
    {
        case.parameters.extend([proves]);
        let proofs = [OPTIMUM, LOWER_BOUND, UPPER_BOUND, BEST_POINT]
            .map(|it| other.instance.0.remove_entry(it));
        case.instance.0.extend(proofs.into_iter().flatten());
    }
}

fn have_same_answers(ours: &SolverResults, theirs: &SolverResults) -> bool {
    let numbers =
        |solver: &SolverResults, name| solver.measures.column_or_nan(name, solver.status.len());
    let (Ok(x), Ok(other_x)) = (ours.measures.matrix("x"), theirs.measures.matrix("x")) else {
        return false;
    };
    let largest = x.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
    // An entry near 0 is as accurate as the largest is.
    x.iter().zip(other_x).all(|(a, b)| are_near(a + 2.0 * largest, b + 2.0 * largest))
        && ["iterations", "gradients"].into_iter().all(|name| {
            numbers(ours, name).into_iter().zip(numbers(theirs, name)).all(|(a, b)| are_near(a, b))
        })
}
