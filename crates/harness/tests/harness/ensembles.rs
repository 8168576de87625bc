//! The kinds of random matrix, noise and label, a table's own test file, and folders along an axis.

use std::fs;

use eht_harness::run::export_instances;
use eht_harness::{InstanceFile, ProblemFile, Study};
use eht_linalg::dot;
use eht_linalg::lapack::svd;
use eht_results::statistics::mean;

use crate::{execute, run};

/// The first instance of a source with these keys, as another program would get it.
fn instance(source: &str, keys: &str) -> InstanceFile<'static> {
    let folder = tempfile::tempdir().unwrap();
    let study =
        Study::parse(&format!("data.{source} = {{ nonzeros = 5, {keys} }}\nproblem.size = 5"))
            .unwrap();
    export_instances(&study.into_definition(), None, folder.path()).unwrap();
    let case = fs::read_dir(folder.path()).unwrap().next().unwrap().unwrap().path();
    ProblemFile::read(&case.join("trial_0.h5")).unwrap().instance
}

fn entries(keys: &str) -> Vec<f64> {
    let file = instance("regression", &format!("rows = 100, columns = 200, {keys}"));
    file.data.matrix.dense().t().iter().copied().collect()
}

/// The share that is over four times the median size. Of normal numbers, 0.7% are.
fn far_share(values: &[f64]) -> f64 {
    let typical = eht_results::statistics::median(values.iter().map(|it| it.abs()));
    mean(values.iter().map(|it| f64::from(it.abs() > 4.0 * typical)))
}

#[test]
fn each_kind_of_matrix_is_what_it_says() {
    let signs = entries("matrix = 'signs'");
    assert!(signs.iter().all(|it| it.abs() == 1.0) && mean(signs).abs() < 0.03);
    assert!((mean(entries("mean = 2")) - 2.0).abs() < 0.03);
    assert!(
        far_share(&entries("matrix = 'student'")) > 0.04
            && far_share(&entries("matrix = 'normal'")) < 0.01
    );

    let values = svd(entries("condition_number = 300"), (100, 200)).unwrap().values;
    assert!((values[0] / values[99] / 300.0 - 1.0).abs() < 1e-9);
    assert!((values[0] / values[1] - values[50] / values[51]).abs() < 1e-9);

    let ratios = Vec::from_iter(
        entries("row_ratio = 50").iter().zip(entries("matrix = 'normal'")).map(|(a, b)| a / b),
    );
    assert!(
        (ratios[0] / ratios[99] / 50.0 - 1.0).abs() < 1e-9
            && (ratios[7] - ratios[107]).abs() < 1e-9
    );
    assert!((mean(ratios.iter().map(|it| it * it)) - 1.0).abs() < 1e-9);

    let cosines = entries("matrix = 'oversampled_dct', oversampling = 20");
    let [left, right] = [&cosines[5000..5100], &cosines[5100..5200]];
    assert!(dot(left, right) / (dot(left, left) * dot(right, right)).sqrt() > 0.97);
}

#[test]
fn noise_may_have_heavy_tails_and_labels_may_be_drawn() {
    let scores = |file: &InstanceFile| file.data.matrix.times(&file.truth.as_ref().unwrap()[..10]);
    let file = instance("regression", "rows = 3000, columns = 10, noise_degrees = 2");
    let noise =
        Vec::from_iter(file.data.response.iter().zip(scores(&file)).map(|(b, score)| b - score));
    assert!(far_share(&noise) > 0.05);

    let file =
        instance("classification", "rows = 3000, columns = 10, signal = 'signs', labels = 'drawn'");
    let intercept = file.truth.as_ref().unwrap()[10];
    let margins = Vec::from_iter(
        scores(&file).iter().zip(&file.data.response).map(|(it, y)| (it + intercept) * y),
    );
    let expected = mean(margins.iter().map(|it| 1.0 / (1.0 + it.abs().exp())));
    assert!((mean(margins.iter().map(|&it| f64::from(it < 0.0))) - expected).abs() < 0.02);
}

#[test]
fn a_table_s_own_test_file_scores_the_answer() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("train.csv", "u,v,y\n1,0,2\n2,1,4\n3,0,6\n4,1,8\n");
    // Its columns are matched by their names.
    write("test.csv", "y,v,u\n11,0,5\n15,1,6\n");
    let keys = "problem.size = 1\nsolver = [{ method = 'omp' }]\ndata.file = { path = 'train.csv', loss = 'least_squares'";
    write("s.toml", &format!("{keys}, test_path = 'test.csv' }}"));
    let results = execute(Study::read(folder.path().join("s.toml")).unwrap(), 1).unwrap();
    let case = &results.studies[0].cases[0];
    assert_eq!(case.parameter("rows").unwrap(), 4.0);
    assert!((case.solvers[0].column("test_error").unwrap()[0] - 5.0).abs() < 1e-9);

    write("test.csv", "y,v\n11,0\n");
    let error = Study::read(folder.path().join("s.toml")).err().unwrap().to_string();
    assert!(error.contains("test.csv") && error.contains("\"u\""), "{error}");
}

#[test]
fn folders_of_instances_carry_an_axis() {
    let folder = tempfile::tempdir().unwrap();
    for k in [1, 2] {
        fs::create_dir(folder.path().join(format!("k{k}"))).unwrap();
        fs::write(
            folder.path().join(format!("k{k}/0.json")),
            format!(r#"{{"a": [[1]], "b": [{k}]}}"#),
        )
        .unwrap();
    }
    let text = "data.instances = { path = 'k{k}', axes.k = [1, 2] }\nproblem.size = 1\nsolver = [{ method = 'omp' }]";
    fs::write(folder.path().join("s.toml"), text).unwrap();
    let results = execute(Study::read(folder.path().join("s.toml")).unwrap(), 1).unwrap();
    for (case, k) in results.studies[0].cases.iter().zip([1.0, 2.0]) {
        assert_eq!(case.id.grid, [("k".to_owned(), k.to_string())]);
        assert_eq!(case.solvers[0].measures.matrix("x").unwrap()[[0, 0]], k);
    }
}

#[test]
fn signals_may_have_one_sign() {
    for (signal, are_equal) in [("ones", true), ("positive", false)] {
        let truth =
            instance("regression", &format!("rows = 9, columns = 200, signal = '{signal}'"))
                .truth
                .unwrap();
        let nonzeros = Vec::from_iter(truth[5..].iter().filter(|&&it| it != 0.0));
        assert!(nonzeros.len() > 2 && truth.iter().all(|&it| it >= 0.0));
        assert_eq!(nonzeros.iter().all(|&&it| it == 1.0), are_equal);
    }
}

#[test]
fn the_search_and_the_default_keep_up_with_basis_pursuit_on_any_matrix() {
    let wide = "rows = 40, columns = 120, nonzeros = 8";
    for (source, keys, form) in [
        ("regression", format!("{wide}, condition_number = 1e4"), "size = 'true'"),
        ("regression", format!("{wide}, condition_number = 300"), "lambda = 1e-4"),
        ("regression", format!("{wide}, row_ratio = 1e3"), "size = 'true', lower = -1.5"),
        ("regression", format!("{wide}, correlation = 0.99"), "size = 'true'"),
        ("regression", format!("{wide}, mean = 10"), "size = 'true'"),
        (
            "regression",
            format!("{wide}, matrix = 'oversampled_dct', oversampling = 4, separation = 8"),
            "size = 'true'",
        ),
        (
            "regression",
            "rows = 50, columns = 40, nonzeros = 20, condition_number = 1e4".into(),
            "size = 'true'",
        ),
        ("dct", "rows = 64, columns = 256, nonzeros = 14".into(), "size = 'true'"),
    ] {
        let text = format!(
            "data.{source} = {{ {keys}, signal = 'signs', noise = 0 }}\nproblem = {{ {form} }}\ntrace = []\nrepeats = 1\n\
             solver = [{{ method = ['search', 'auto', 'basis_pursuit'] }}]"
        );
        let results = run(&text, 6, 2).unwrap();
        let solvers = &results.studies[0].cases[0].solvers;
        let recovered = |i: usize| {
            solvers[i].column("rel_err_true").unwrap().iter().filter(|&&it| it < 0.01).count()
        };
        let [search, auto, pursuit] = [0, 1, 2].map(recovered);
        assert!(
            pursuit >= 3 && search >= pursuit && 2 * auto >= pursuit,
            "{keys}: {search} {auto} {pursuit}"
        );
    }
}
