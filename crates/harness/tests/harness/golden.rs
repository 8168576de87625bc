//! Every run of the NumPy reference in `data/golden.json`, with both kinds of product.

use std::ops::ControlFlow;

use eht_core::{Iterate, Options, StopRule};
use eht_harness::{BuiltIn, Parameters, ProblemFile, Setting};
use eht_problems::{Products, Solver, Task, USUAL_GRADIENTS};
use serde_json::{Value, json};

fn assert_close(found: &[f64], expected: &Value, what: &str) {
    let expected: Vec<f64> = serde_json::from_value(expected.clone()).unwrap();
    assert_eq!(found.len(), expected.len(), "{what}");
    for (found, expected) in found.iter().zip(expected) {
        let same_support = (*found == 0.0) == (expected == 0.0);
        assert!(
            same_support && (found - expected).abs() <= 1e-9,
            "{what}: {found} against {expected}"
        );
    }
}

fn solver(run: &Value) -> Box<dyn Solver> {
    let number = |key: &str| Some((key.to_owned(), Setting::Number(run[key].as_f64()?)));
    let numbers =
        ["h", "beta", "epsilon", "gamma_factor", "l_factor"].into_iter().filter_map(number);
    let errors = |scale: f64| {
        (
            "errors".to_owned(),
            Setting::Table(toml::toml! { scale = scale
            decay = 2.0 }),
        )
    };
    let own = numbers.chain(run["error_scale"].as_f64().map(errors)).collect();
    let parameters = Parameters { own, continuation: false };
    BuiltIn::named(run["solver"].as_str().unwrap()).unwrap().build(&parameters).unwrap()
}

#[test]
fn iterates_and_iteration_counts_match() {
    let text =
        std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../data/golden.json")).unwrap();
    let cases: Vec<Value> = serde_json::from_slice(&text).unwrap();
    let options = Options::new()
        .with_stop_rule(StopRule::Paper)
        .with_tolerance(2e-3)
        .with_max_iterations(3000);
    let mut runs = 0;
    for (case, products) in
        cases.iter().flat_map(|case| [(case, Products::Tuned), (case, Products::Blas)])
    {
        let json = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&json, case.to_string()).unwrap();
        let file = ProblemFile::read(json.path()).unwrap();
        let loss = file.instance.data.loss(products, USUAL_GRADIENTS).unwrap();
        let problem = file.problem(&*loss).unwrap();
        for (index, run) in case["runs"].as_array().unwrap().iter().enumerate() {
            let what = format!("{}, run {index}, {products:?}", case["name"]);
            let mut iterates = Vec::new();
            let mut record = |iterate: &mut Iterate<'_, '_>| {
                iterates.push(iterate.x().to_vec());
                Ok(ControlFlow::Continue(()))
            };
            let solution = solver(run)
                .solve(Task::new(&file.instance.data, &problem, &options, Some(&mut record)))
                .unwrap();

            assert_eq!(solution.effort.iterations, run["iterations"].as_f64(), "{what}");
            (0..6).for_each(|k| assert_close(&iterates[k + 1], &run["first_iterates"][k], &what));
            assert_close(&solution.x, &run["x"], &what);
            assert_close(&[solution.objective], &json!([run["objective"]]), &what);
            runs += 1;
        }
    }
    assert_eq!(runs, 2 * 38);
}
