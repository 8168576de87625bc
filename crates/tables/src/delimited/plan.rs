//! Decides how each column of a CSV is to be read.

use eht_io::{Result, bail};

use super::categories::{Levels, not_a_number};
use super::field::Field;
use super::layout::Layout;
use super::roles::{self, Role};
use super::rows::Row;
use super::survey::Survey;
use super::totals;
use crate::encoding::Input;
use crate::names::{find, find_each, listed, quoted};
use crate::number::Decimal;
use crate::selection::{Missing, Selection, TargetKind};

pub(super) struct Plan<'a> {
    layout: &'a Layout<'a>,
    selection: &'a Selection,
    pub fields: Vec<Field>,
    pub decimal: Decimal,
    /// Those that are kept.
    pub rows: usize,
    pub notes: Vec<String>,
}

impl<'a> Plan<'a> {
    pub fn new(layout: &'a Layout<'a>) -> Result<(Self, Survey)> {
        let selection = layout.selection;
        let mut roles = roles::given(layout, selection)?;
        let indices = roles::drop_indices(&layout.names, &mut roles);
        let used: Vec<usize> = (0..roles.len()).filter(|&j| roles[j] != Role::Dropped).collect();
        let survey = Survey::new(layout, &used)?;
        if let Some(line) = survey.total_line.filter(|_| layout.footer.is_none()) {
            return Err(totals::refusal(line, "footer", selection));
        }
        let (fields, rows, notes) = (Vec::new(), survey.body.account.rows, Vec::new());
        let mut plan = Self { layout, selection, fields, decimal: Decimal::Point, rows, notes };
        let indices = indices.into_iter().map(|j| quoted(&layout.name(j))).collect();
        plan.note("left out as an index, unless the header gives it a name:", indices);
        plan.leave_out_empty_columns(&survey, &mut roles);
        let target = layout.name(roles::choose_target(&layout.names, &mut roles)?);
        if selection.target.is_none() && !target.eq_ignore_ascii_case("y") {
            plan.notes.push(selection.note_on_last_column(&target));
        }
        let mut texts = plan.text_columns(&survey, &roles)?;
        plan.check_text_columns(&survey, &mut texts, &mut roles)?;
        plan.set_fields(&roles, &texts);
        plan.check_numbers(&survey)?;
        if selection.missing != Missing::Error {
            plan.recount(&mut texts)?;
        }
        plan.describe(&texts, &roles)?;
        Ok((plan, survey))
    }

    /// Reads a row's fields, and says whether it is kept.
    pub fn read(&self, row: &Row, values: &mut Vec<f64>) -> Result<bool> {
        values.clear();
        for field in &self.fields {
            values.push(field.read(row, self.decimal, self.selection)?);
        }
        Ok(self.lacking(values).next().is_none())
    }

    /// The fields whose missing values leave out the row.
    pub fn lacking(&self, values: &[f64]) -> impl Iterator<Item = &Field> {
        let is_filled =
            |it: &Field| it.role == Role::Feature && self.selection.missing == Missing::Mean;
        let fields = self.fields.iter().zip(values);
        fields.filter(move |(field, value)| value.is_nan() && !is_filled(field)).map(|it| it.0)
    }

    fn note(&mut self, start: &str, items: Vec<String>) {
        self.notes.extend((!items.is_empty()).then(|| format!("{start} {}", listed(items))));
    }

    /// An empty column that would be the target stays, and is refused as missing.
    fn leave_out_empty_columns(&mut self, survey: &Survey, roles: &mut [Role]) {
        let (mut named, names) = (Vec::new(), &self.layout.names);
        let has_y = names.iter().any(|name| name.eq_ignore_ascii_case("y"));
        let last = names.iter().rposition(|name| !has_y && !name.is_empty());
        for (j, (counts, name)) in survey.counts.iter().zip(names).enumerate() {
            let may_be_target = self.selection.target.is_none()
                && (name.eq_ignore_ascii_case("y") || last == Some(j));
            if roles[j] == Role::Feature && counts.is_empty() && !may_be_target {
                roles[j] = Role::Dropped;
                named.extend((!name.is_empty()).then(|| quoted(name)));
            }
        }
        self.note("left out, having no values:", named);
    }

    /// The columns with more words than numbers, and those that the user calls text.
    fn text_columns(&self, survey: &Survey, roles: &[Role]) -> Result<Vec<Levels>> {
        let declared =
            find_each(&self.selection.categorical, |name| find(&self.layout.names, name))?;
        let levels = |(j, &role): (usize, &Role)| {
            let counts = &survey.counts[j];
            let is_text = match (role, self.selection.target_kind) {
                (Role::Dropped | Role::Weights | Role::Times, _) => false,
                (Role::Target, TargetKind::Number | TargetKind::Count) => false,
                (Role::Folds, _) => counts.words > 0,
                _ => counts.is_text() || declared.contains(&j),
            };
            is_text.then(|| Levels::new(j, declared.contains(&j)))
        };
        let mut texts: Vec<Levels> = roles.iter().enumerate().filter_map(levels).collect();
        if !texts.is_empty() {
            self.layout.for_each_row(|row| {
                texts.iter_mut().for_each(|levels| levels.add(row));
                Ok(())
            })?;
        }
        Ok(texts)
    }

    fn check_text_columns(
        &mut self,
        survey: &Survey,
        texts: &mut Vec<Levels>,
        roles: &mut [Role],
    ) -> Result<()> {
        let (mut ids, mut dates) = (Vec::new(), Vec::new());
        for levels in &*texts {
            let (j, name) = (levels.column, self.layout.name(levels.column));
            if roles[j] == Role::Feature && levels.are_dates() {
                roles[j] = Role::Dropped;
                dates.push(quoted(&name));
                continue;
            }
            if roles[j] != Role::Folds {
                levels.check_is_text(&name, &survey.counts[j], self.selection)?;
            }
            if roles[j] == Role::Feature && levels.are_ids() {
                roles[j] = Role::Dropped;
                ids.push(quoted(&name));
            } else if roles[j] == Role::Target && levels.are_ids() {
                let target = self.selection.setting("target");
                bail!(
                    "the target {} is text that differs from row to row, not two classes; name another in {target}",
                    quoted(&name)
                );
            } else {
                levels.check_count(&name, self.selection)?;
            }
        }
        if self.selection.is_strict && !ids.is_empty() {
            bail!(
                "the text of {} differs from row to row, as ids do; name it in `drop` or `categorical`",
                listed(ids)
            );
        }
        if self.selection.is_strict && !dates.is_empty() {
            bail!("has dates in {}; name it in `drop` or `categorical`", listed(dates));
        }
        let setting = self.selection.setting("categorical");
        self.note(&format!("left out as dates, unless named in {setting}:"), dates);
        texts.retain(|levels| roles[levels.column] != Role::Dropped);
        let reason = "since their text differs from row to row";
        self.note(&format!("left out as ids, {reason}, unless named in {setting}:"), ids);
        Ok(())
    }

    fn set_fields(&mut self, roles: &[Role], texts: &[Levels]) {
        let field = |(j, &role): (usize, &Role)| {
            let place = texts.binary_search_by_key(&j, |levels| levels.column);
            let levels = place.map_or(Vec::new(), |place| texts[place].sorted());
            (role != Role::Dropped)
                .then(|| Field::new(j, role, Input { name: self.layout.name(j), levels }))
        };
        self.fields = roles.iter().enumerate().filter_map(field).collect();
    }

    fn check_numbers(&mut self, survey: &Survey) -> Result<()> {
        let numeric = || self.fields.iter().filter(|field| field.is_number());
        for field in numeric() {
            if let Some(word) = &survey.counts[field.column].first_word {
                let advised = (field.role == Role::Feature).then(|| not_a_number(self.selection));
                let mut fault = advised.unwrap_or_else(|| "which is not a number".to_owned());
                if word.line == survey.first_line {
                    let (line, setting) = match self.layout.has_header {
                        true => ("the header, or a second one", "skip"),
                        false => ("the header", "header"),
                    };
                    fault += &format!(
                        ". If this line is {line}, set {}",
                        self.selection.setting(setting)
                    );
                }
                return Err(word.error(&field.input.name, &fault));
            }
        }
        let columns: Vec<usize> = numeric().map(|field| field.column).collect();
        self.decimal = survey.decimal(self.layout, &columns)?;
        Ok(())
    }

    /// Counts the rows that are kept, and the levels that they have.
    fn recount(&mut self, texts: &mut [Levels]) -> Result<()> {
        texts.iter_mut().for_each(|it| *it = Levels::new(it.column, it.is_declared));
        let (mut values, mut rows) = (Vec::new(), 0);
        self.layout.for_each_row(|row| {
            if self.read(row, &mut values)? {
                rows += 1;
                texts.iter_mut().for_each(|levels| levels.add(row));
            }
            Ok(())
        })?;
        let text_fields = self.fields.iter_mut().filter(|field| !field.is_number());
        // With no row left the table is refused, once the gaps have been counted.
        for field in text_fields.filter(|_| rows > 0) {
            let levels = texts.iter().find(|levels| levels.column == field.column);
            field.narrow(levels.map_or(Vec::new(), Levels::sorted));
        }
        self.rows = rows;
        Ok(())
    }

    fn describe(&mut self, texts: &[Levels], roles: &[Role]) -> Result<()> {
        let categories = || texts.iter().filter(|levels| roles[levels.column] == Role::Feature);
        let name = |levels: &Levels| quoted(&self.layout.name(levels.column));
        let counts =
            categories().map(|it| format!("{} ({})", name(it), it.sorted().len())).collect();
        let pair = |levels: &Levels| {
            let [a, b] = levels.lookalikes()?;
            Some(format!("{} and {} in {}", quoted(&a), quoted(&b), name(levels)))
        };
        let lookalikes: Vec<_> =
            categories().filter(|it| !it.is_declared).filter_map(pair).collect();
        if self.selection.is_strict && !lookalikes.is_empty() {
            let pairs = listed(lookalikes);
            bail!("has {pairs}; spell them alike, or name the column in `categorical`");
        }
        self.note("categories, and their numbers of levels:", counts);
        self.note("taken as different levels:", lookalikes);
        Ok(())
    }
}
