//! What a reader chooses of a report, and results that are joined.

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::{eht, exported};

const PROBLEMS: &str = "name = 's'\ntrials = 10\ntrace = []\nproblem.size = 'true'\n\
                        data.regression = { rows = 30, columns = [40, 80, 160], nonzeros = 4, signal = 'signs' }\n";

fn run(folder: &Path, out: &str, keys: &str) {
    fs::write(folder.join("s.toml"), format!("{PROBLEMS}{keys}")).unwrap();
    eht(folder, &format!("run s.toml --out {out}")).assert_says("The report is");
}

fn with_results(keys: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), "a", keys);
    folder
}

fn read(folder: &TempDir, file: &str) -> String {
    fs::read_to_string(folder.path().join(file)).unwrap()
}

/// The size of a figure's smallest text in points, when it is this many cm wide.
fn smallest_text(svg: &str, width: f64) -> f64 {
    let figure = roxmltree::Document::parse(svg).unwrap();
    let pixels: f64 = figure.root_element().attribute("width").unwrap().parse().unwrap();
    let sizes =
        figure.descendants().filter_map(|node| node.attribute("font-size")?.parse::<f64>().ok());
    sizes.reduce(f64::min).unwrap() * width / pixels * 72.0 / 2.54
}

/// The colour of the line beside a name in the legend.
fn colour_of(svg: &str, name: &str) -> String {
    let before = &svg[..svg.find(&format!(">{name}<")).unwrap()];
    before.rsplit("stroke=\"").next().unwrap()[..7].to_lowercase()
}

#[test]
fn the_study_and_the_flags_choose_solvers_names_measures_and_width() {
    let folder = with_results(
        "solver = [{ method = ['omp', 'htp'] }, { method = 'iht', l_factor = [1.5, 3] }]\n\
         [report]\nsolvers = ['htp', 'omp']\nnames.htp = 'Ours'\nmeasures = ['recovered', 'seconds']",
    );
    let table = read(&folder, "a/tables/s.tex");
    assert!(table.contains("solver & recovered & ms") && !table.contains("IHT"), "{table}");
    assert!(table.find("Ours").unwrap() < table.find("OMP").unwrap());
    for file in fs::read_dir(folder.path().join("a/figures")).unwrap().map(|it| it.unwrap().path())
    {
        if file.extension().unwrap() == "svg" {
            assert!(
                smallest_text(&fs::read_to_string(&file).unwrap(), 8.0) >= 7.0,
                "{}",
                file.display()
            );
        }
    }
    let first = read(&folder, "a/figures/trend_seconds.svg");
    assert!(first.contains(">Time against n<"));

    let flags = "--solvers iht,omp --colour omp=#123456 --plot iterations:l_factor --width 6 --no-titles --out b";
    eht(folder.path(), &format!("report a {flags}")).assert_says("b/report.html");
    let second = read(&folder, "b/figures/plot_iterations_by_l_factor_columns_80.svg");
    assert!(smallest_text(&second, 6.0) >= 7.0 && !second.contains("against"));
    assert_eq!(colour_of(&second, "OMP"), "#123456");

    eht(folder.path(), "report a --solvers omp --out c").assert_says("c/report.html");
    assert_eq!(
        colour_of(&read(&folder, "c/figures/trend_seconds.svg"), "OMP"),
        colour_of(&first, "OMP")
    );

    for (flags, words) in [
        ("--solvers mine", "the solvers are \"omp\""),
        ("--measures speed", "names the measure \"speed\""),
        ("--plot seconds:rows", "have columns, l_factor"),
        ("--width 2", "from 6 to 40"),
        ("--colour omp=red", "such as \"#0072B2\""),
    ] {
        eht(folder.path(), &format!("report a {flags}")).assert_bad_input(words);
    }
}

#[test]
fn a_pair_s_result_and_a_chosen_solver_s_do_not_depend_on_who_else_is_shown() {
    let folder = with_results("solver = [{ method = ['iht', 'omp'] }]");
    run(folder.path(), "b", "solver = [{ method = ['iht', 'omp', 'search'] }]");
    let all = read(&folder, "b/figures/paired_wins.csv");
    assert!(
        read(&folder, "a/figures/paired_wins.csv")
            .lines()
            .all(|pair| all.lines().any(|it| it == pair))
    );

    let row = |flags: &str| {
        let text = eht(folder.path(), &format!("report b {flags}")).stdout;
        text.lines()
            .find(|line| line.starts_with(" iht"))
            .unwrap()
            .split_whitespace()
            .nth(1)
            .unwrap()
            .to_owned()
    };
    assert_eq!(row("--solvers iht"), row(""));
}

#[test]
fn a_summary_of_several_cases_has_a_gap_and_no_f() {
    let folder = with_results("prove = true\nsolver = [{ method = ['iht', 'omp'] }]");
    let text = eht(folder.path(), "report a").stdout;
    let header = text.lines().nth(1).unwrap();
    assert!(header.contains("gap (%)") && !header.contains(" F "), "{header}");
    assert!(read(&folder, "a/tables/s_optimum.tex").contains("10 of 10 problems proved"));
}

#[test]
fn results_of_the_same_instances_are_joined_and_others_are_refused() {
    let folder = with_results("solver = [{ method = ['iht', 'omp'] }]");
    let path = folder.path();
    run(path, "b", "solver = [{ method = ['omp', 'htp'] }, { label = 'iht', method = 'aht' }]");
    let outcome = eht(path, "join a b --out both");
    outcome.assert_says("\"omp\" has the same answers in b");
    outcome.assert_says("are called \"iht (b)\"");
    let runs = |out, solver: &str| {
        let rows = exported(path, out).into_iter().filter(|row| row["solver"] == solver);
        Vec::from_iter(
            rows.map(|row| ["case", "trial", "objective", "seconds"].map(|it| row[it].clone())),
        )
    };
    assert_eq!(exported(path, "both").len(), 4 * 30);
    assert_eq!(
        [runs("both", "iht"), runs("both", "iht (b)")],
        [runs("a", "iht"), runs("b", "iht")]
    );

    for (keys, words) in [
        ("seed = 2", "another instance; their seeds are 1 and 2"),
        ("stop.max_iterations = 5", "other limits"),
        ("problem.lower = -1", "lower is -inf in one"),
    ] {
        run(path, "c", &format!("{keys}\nsolver = [{{ method = 'htp' }}]"));
        eht(path, "join a c --out refused").assert_bad_input(words);
        assert!(!path.join("refused").exists());
    }
    eht(path, "join a b --out a").assert_bad_input("another folder");
    eht(path, "join both a --out both").assert_says("earlier/1");
}
