use std::collections::HashSet;
use std::fs;
use std::path::Path;

use hdf5::types::FixedAscii;

use crate::{eht, with_hdf5};

const ENSEMBLE_SOLVERS: [&str; 7] =
    ["alg1", "alg1_eps0", "aht", "iht", "alg1_eps0_equal", "aht_equal", "iht_equal"];

/// The text of the claims table's row that holds `words`.
fn claim_row(folder: &Path, words: &str) -> String {
    let page = fs::read_to_string(folder.join("out/report.html")).unwrap();
    page.split("<tr>").find(|row| row.contains(words)).unwrap().to_owned()
}

/// The fewest that get a verdict.
const TRIALS: usize = 10;

fn check_store(file: &hdf5::File) {
    let numbers = |path: &str| file.dataset(path).unwrap().read_raw::<f64>().unwrap();
    let shape = |path: &str| file.dataset(path).unwrap().shape();
    let text = |path: &str| file.dataset(path).unwrap().read_raw::<FixedAscii<4096>>().unwrap();
    assert_eq!(numbers("format_version"), [1.0]);
    assert_eq!(text("provenance/seed"), ["5"]);
    assert!(text("provenance/studies/example1")[0].contains("hessian"));

    for (solver, iterations) in [("alg1", 6.0), ("alg1_beta0", 7.0), ("fista", 16.0)] {
        assert_eq!(numbers(&format!("example1/quadratic/{solver}/iterations")), [iterations]);
    }
    for solver in ENSEMBLE_SOLVERS {
        let curves = format!("example2_curves/m2000_n400_s20/{solver}");
        assert_eq!(numbers(&format!("{curves}/iterations")), [300.0; TRIALS]);
        assert_eq!(shape(&format!("{curves}/trace/length")), [TRIALS, 301]);

        let profiles = format!("example2_profiles/m3000_n600_s10/{solver}");
        assert_eq!(shape(&format!("{profiles}/x")), [TRIALS, 600]);
        assert!(numbers(&format!("{profiles}/residual")).iter().all(|&residual| residual <= 2e-3));
        for code in numbers(&format!("{profiles}/status")) {
            assert_eq!(text("status_names")[code as usize], "stationary");
        }
        for level in (10..=80).step_by(10) {
            let errors = numbers(&format!("example3_errors/m400_n50_s{level}/{solver}/test_error"));
            assert!(
                errors.len() == TRIALS && errors.iter().all(|error| (0.0..0.2).contains(error))
            );
        }
    }
    assert_eq!(numbers("example3_curves/m400_n50_s20/instance/trial")[..3], [0.0, 1.0, 2.0]);
    assert_eq!(shape("example3_curves/m400_n50_s20/instance/x_true"), [TRIALS, 51]);

    for (solver, comes_to_rest) in
        [("vanishing", true), ("under", true), ("above", false), ("under_eps0", false)]
    {
        let lengths = numbers(&format!("perturbed/m500_n100_s20/alg2_{solver}/trace/length"));
        assert_eq!(lengths[1000] - lengths[300] < 1e-9, comes_to_rest, "{solver}");
    }
}

fn check_page(out: &Path) {
    let page = fs::read_to_string(out.join("report.html")).unwrap();
    let order = [
        "At equal step",
        "<svg",
        "Figure 8(b)",
        "Our addition",
        "<details",
        "= level",
        "class=\"claims\"",
    ];
    let main = &page[page.find("<main").unwrap()..];
    let folded = main.find("Each claim, with its verdict").unwrap();
    let places = order.map(|words| main.find(words).unwrap());
    assert!(places.is_sorted() && (places[3]..places[5]).contains(&folded), "{places:?}");
    assert!(
        !main[..main.find("How this was run").unwrap()].contains("alg1"),
        "a label stands for a name"
    );
    assert!(!page.contains("src=") && !page.contains("<link") && !page.contains("NaN"));
    let ids: Vec<_> = page.split(" id=\"").skip(1).map(|rest| rest.split('"').next()).collect();
    assert_eq!(ids.len(), ids.iter().collect::<HashSet<_>>().len(), "figures share an id");

    let figures: Vec<_> =
        fs::read_dir(out.join("figures")).unwrap().map(|file| file.unwrap().path()).collect();
    assert_eq!(figures.len(), 3 * 23);
    for figure in figures.into_iter().filter(|path| path.extension().unwrap() == "svg") {
        let svg = fs::read_to_string(&figure).unwrap();
        let drawing = roxmltree::Document::parse(&svg).unwrap();
        assert!(drawing.root_element().has_attribute("viewBox"));
        assert!(drawing.descendants().any(|node| {
            node.text().is_some_and(|text| text.starts_with("Alg1") || text == "vanishing")
        }));
        assert!(page.contains(&svg), "{} is not on the page", figure.display());
    }
}

#[test]
fn a_small_reproduction_is_stored_drawn_and_judged_from_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, out) = (folder.path(), folder.path().join("out"));
    let outcome = eht(folder, "reproduce --out out --trials 10 --seed 5 --threads 2");
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    let screen = format!("{}{}", outcome.stderr, outcome.stdout);
    assert!(screen.lines().count() < 24 && screen.lines().all(|it| it.chars().count() <= 80));
    assert!(screen.contains("At equal step") && screen.contains("out/report.html"), "{screen}");
    let ranking = claim_row(folder, "From quickest to slowest");
    assert!(ranking.contains(r#"title="level">=</span><span>Alg1 − Alg1 ε=0, equal step"#));
    assert_eq!(fs::read_dir(&out).unwrap().count(), 7, "a temporary file is left");
    with_hdf5(|| hdf5::File::open(out.join("results.h5")), check_store);
    check_page(&out);

    let page = fs::read(out.join("report.html")).unwrap();
    fs::remove_file(out.join("report.html")).unwrap();
    assert_eq!(eht(folder, "report out").stdout, outcome.stdout);
    assert_eq!(fs::read(out.join("report.html")).unwrap(), page);

    let overwrite = |dataset: &str, values: &[f64]| {
        let write = |file: &hdf5::File| file.dataset(dataset).unwrap().write_raw(values).unwrap();
        with_hdf5(|| hdf5::File::open_rw(out.join("results.h5")), write);
    };

    // Other numbers in the file give other verdicts.
    let verdict_with_iht_at = |iterations: [f64; TRIALS]| {
        overwrite("example3_curves/m400_n50_s20/iht/iterations", &iterations);
        assert_eq!(eht(folder, "report out").code, 0);
        let row = claim_row(folder, "Both stop sooner");
        row.split("class=\"verdict ").nth(1).unwrap().split('"').next().unwrap().to_owned()
    };
    assert_eq!(verdict_with_iht_at([900.0; TRIALS]), "supported");
    assert_eq!(verdict_with_iht_at([1.0; TRIALS]), "contradicted");
    assert_eq!(
        verdict_with_iht_at(std::array::from_fn(|it| if it < 2 { 900.0 } else { 1.0 })),
        "not-shown"
    );

    // Results of the first release lack one solver.
    let remove = |file: &hdf5::File| {
        for study in ["example2_curves", "example2_profiles", "example3_curves", "example3_errors"]
        {
            let cases = file.group(study).unwrap().groups().unwrap();
            cases.iter().for_each(|case| case.unlink("alg1_eps0_equal").unwrap());
        }
    };
    with_hdf5(|| hdf5::File::open_rw(out.join("results.h5")), remove);
    eht(folder, "report out").assert_says("The report is");
    assert!(claim_row(folder, "From quickest to slowest").contains("Alg1 − AHT, equal step"));

    overwrite("format_version", &[2.0]);
    eht(folder, "report out").assert_bad_input("format_version is 2");

    let folder = tempfile::tempdir().unwrap();
    assert_eq!(eht(folder.path(), "reproduce --out out --trials 3").code, 0);
    assert!(
        !claim_row(folder.path(), "Both stop sooner").contains("supported"),
        "three trials show nothing"
    );
    check_page(&folder.path().join("out"));
}

#[test]
fn bad_flags_are_refused_before_any_work() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("taken"), "").unwrap();
    for (arguments, words) in [
        ("reproduce --trials 0", "trials is 0"),
        ("reproduce --trials 1000000000000", "must be from 1 to 1000000"),
        ("reproduce --threads 0", "threads is 0"),
        ("reproduce --out taken", "cannot create the folder taken"),
        ("report nowhere", "nowhere/results.h5: No such file"),
    ] {
        eht(folder.path(), arguments).assert_bad_input(words);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn blas_products_take_the_same_iterations_and_are_never_mixed_with_the_tuned_ones() {
    let folder = tempfile::tempdir().unwrap();
    let run = |flags: &str, products: &str| {
        let outcome = eht(folder.path(), &format!("reproduce --trials 1 --out out {flags}"));
        outcome.assert_says("Computed 94 runs");
        with_hdf5(
            || hdf5::File::open(folder.path().join("out/results.h5")),
            |file| {
                let stored =
                    file.dataset("provenance/products").unwrap().read_raw::<FixedAscii<16>>();
                assert_eq!(stored.unwrap(), [products]);
            },
        );
        let rows = crate::exported(folder.path(), "out").into_iter();
        rows.map(|row| ["solver", "iterations", "nonzeros"].map(|it| row[it].clone()))
            .collect::<Vec<_>>()
    };
    assert_eq!(run("", "tuned"), run("--products blas", "blas"));
}
