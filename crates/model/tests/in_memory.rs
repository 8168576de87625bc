//! A program fits and predicts named columns without any file, and gets what a CSV would give.

use std::fs;

use eht_model::{FittedTable, PredictSettings, SavedModel, Settings};
use eht_tables::{Label, Missing, NamedColumn, Table, TableSource, Values};

const ROWS: usize = 60;

fn columns() -> Vec<NamedColumn> {
    let numbers =
        |value: &dyn Fn(f64) -> f64| Values::Numbers((0..ROWS).map(|i| value(i as f64)).collect());
    let texts = |text: &dyn Fn(usize) -> &'static str| {
        Values::Texts((0..ROWS).map(|i| text(i).to_owned()).collect())
    };
    let is_sick =
        |i: usize| (i as f64).sin() + f64::from(i % 3 == 1) + 0.8 * (7.3 * i as f64).cos() > 0.4;
    let all = [
        ("dose", numbers(&|i| if i == 5.0 { f64::NAN } else { i.sin() / 3.0 })),
        ("noise", numbers(&|i| (i * i).cos())),
        ("site", texts(&|i| ["north", "south", "west"][i % 3])),
        ("state", texts(&|i| if is_sick(i) { "sick" } else { "healthy" })),
    ];
    all.map(|(name, values)| NamedColumn { name: name.to_owned(), values }).to_vec()
}

fn as_csv(columns: &[NamedColumn]) -> String {
    let row = |i: usize| {
        let cells = columns.iter().map(|column| match &column.values {
            Values::Numbers(numbers) => numbers[i].to_string(),
            Values::Texts(texts) => texts[i].clone(),
        });
        cells.collect::<Vec<_>>().join(",") + "\n"
    };
    "dose,noise,site,state\n".to_owned() + &(0..ROWS).map(row).collect::<String>()
}

fn fit(source: TableSource<'_>, missing: Missing) -> eht_io::Result<SavedModel> {
    let mut settings = Settings { keep: vec!["dose".to_owned()], ..Settings::default() };
    settings.columns.missing = missing;
    let table = Table::read(source, &settings.selection()?)?;
    Ok(SavedModel::new(&FittedTable::new(table, &settings)?))
}

#[test]
fn columns_in_memory_give_the_model_and_the_predictions_of_their_csv() {
    let (columns, folder) = (columns(), tempfile::tempdir().unwrap());
    let [table, saved] = ["table.csv", "model.json"].map(|name| folder.path().join(name));
    fs::write(&table, as_csv(&columns)).unwrap();
    let [in_memory, on_disk] = [TableSource::Columns(&columns), TableSource::File(&table)];
    let model = fit(in_memory, Missing::Mean).unwrap();
    assert_eq!(model.json(), fit(on_disk, Missing::Mean).unwrap().json());
    assert_eq!(model.classes()[1], &Label::Text("sick".to_owned()));

    fs::write(&saved, model.json()).unwrap();
    let predict = |model: &SavedModel, source| {
        let predictions = model
            .predictor(Some(2))
            .unwrap()
            .predict(source, &PredictSettings::default())
            .unwrap()
            .rows;
        predictions
            .iter()
            .map(|it| (it.values[0], it.class.cloned(), it.is_complete))
            .collect::<Vec<_>>()
    };
    let found = predict(&model, in_memory);
    assert_eq!(found, predict(&SavedModel::read(&saved).unwrap(), on_disk));
    assert_eq!(found.iter().position(|it| !it.2), Some(5));
    assert!(
        found.len() == ROWS
            && found.iter().all(|it| (it.0 > 0.5) == (it.1.as_ref() == Some(model.classes()[1])))
    );
}

#[test]
fn a_fault_in_memory_is_named_without_any_flag() {
    let mut columns = columns();
    let refusal = |columns: &[NamedColumn]| {
        fit(TableSource::Columns(columns), Missing::Error).err().unwrap().to_string()
    };
    assert_eq!(
        refusal(&columns),
        r#"line 6, column "dose" holds "", a missing value; set `missing` to drop or mean"#
    );
    columns[1].values = Values::Numbers(vec![1.0; 3]);
    assert_eq!(refusal(&columns), r#"the column "noise" is shorter than the others"#);
    assert_eq!(refusal(&[]), "has a header and no rows");
}
