//! A program fits and predicts a table in memory, and gets what its CSV would give.

use std::fs;

use eht_linalg::Matrix;
use eht_model::{FittedTable, PredictSettings, SavedModel, Settings};
use eht_tables::{Frame, Label, Missing, NamedColumn, TableSource, TextKind, Texts, Values};
use ndarray::{Array2, ShapeBuilder};

const ROWS: usize = 60;
const SITES: [&str; 3] = ["west", "north", "south"];
const STATES: [&str; 2] = ["sick", "healthy"];

fn number((i, j): (usize, usize)) -> f64 {
    let i = i as f64;
    match j {
        0 if i == 5.0 => f64::NAN,
        0 => i.sin() / 3.0,
        _ => (i * i * j as f64).cos(),
    }
}

fn state(i: usize) -> usize {
    usize::from((i as f64).sin() + f64::from(i % 3 == 1) + 0.8 * (7.3 * i as f64).cos() < 0.4)
}

fn texts(distinct: &[&str], place: impl Fn(usize) -> usize) -> Texts {
    let distinct = distinct.iter().map(|&it| it.to_owned()).collect();
    Texts { distinct, places: (0..ROWS).map(place).map(Some).collect(), kind: TextKind::Text }
}

fn frame() -> Frame<'static> {
    let mut frame = Frame::new(Matrix::Dense(Array2::from_shape_fn((ROWS, 2), number).into()));
    frame.names = Some(["dose", "site", "noise"].map(str::to_owned).to_vec());
    frame.texts = [(1, texts(&SITES, |i| i % 3))].into();
    frame.target =
        Some(NamedColumn { name: "state".into(), values: Values::Texts(texts(&STATES, state)) });
    frame
}

fn csv() -> String {
    let row = |i| {
        format!("{},{},{},{}\n", number((i, 0)), SITES[i % 3], number((i, 1)), STATES[state(i)])
    };
    "dose,site,noise,state\n".to_owned() + &(0..ROWS).map(row).collect::<String>()
}

fn settings(missing: Missing) -> Settings {
    let mut settings = Settings { keep: vec!["dose".to_owned()], ..Settings::default() };
    settings.columns.missing = missing;
    settings.resolve().unwrap()
}

#[test]
fn a_frame_gives_the_model_and_the_predictions_of_its_csv() {
    let (frame, file) = (frame(), tempfile::NamedTempFile::new().unwrap());
    fs::write(&file, csv()).unwrap();
    for settings in [Missing::Mean, Missing::Drop].map(settings) {
        let selection = settings.columns.clone();
        let tables = [
            eht_tables::table_of_frame(frame.clone(), &selection),
            eht_tables::read_table(file.path(), &selection),
        ];
        let [model, of_file] =
            tables.map(|it| SavedModel::new(&FittedTable::new(it.unwrap(), &settings).unwrap()));
        assert_eq!(model.json(), of_file.json());
        assert_eq!(model.classes()[1], &Label::Text("sick".to_owned()));

        let predictor = eht_model::Predictor::new(&model, Some(2)).unwrap();
        let [found, expected] =
            [TableSource::Memory(Box::new(frame.clone())), TableSource::File(file.path())].map(
                |source| {
                    let predictions =
                        predictor.predict(source, &PredictSettings::default()).unwrap();
                    let rows =
                        predictions.rows.iter().map(|it| (it.values[0], it.class, it.is_complete));
                    (rows.collect::<Vec<_>>(), predictions.assessment.unwrap().measures)
                },
            );
        assert_eq!(found, expected);
        assert_eq!(found.0.iter().position(|it| !it.2), Some(5));
    }
}

#[test]
fn a_clean_matrix_is_used_where_it_lies() {
    for is_by_columns in [false, true] {
        let matrix =
            Array2::from_shape_fn((ROWS, 3).set_f(is_by_columns), |(i, j)| number((i, j + 1)));
        let mut data = Frame::new(Matrix::Dense(matrix.view().into()));
        data.target = frame().target;
        let table =
            eht_tables::table_of_frame(data, &Settings::default().resolve().unwrap().columns)
                .unwrap();
        assert!(matches!(table.features, Matrix::Dense(it) if it.as_ptr() == matrix.as_ptr()));
    }
}

#[test]
fn a_fault_in_memory_is_named_without_any_flag() {
    let selection = settings(Missing::Error).resolve().unwrap().columns;
    let refusal = |data| eht_tables::table_of_frame(data, &selection).unwrap_err().to_string();
    assert_eq!(
        refusal(frame()),
        r#"row 6, column "dose" holds NaN, a missing value; set `missing` to drop, mean or flag"#
    );
    let mut short = frame();
    short.weights = Some(NamedColumn { name: "w".into(), values: Values::Numbers(vec![1.0; 3]) });
    assert_eq!(refusal(short), "has 60 rows, but there are 3 in \"w\"");
}
