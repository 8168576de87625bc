//! The notes and the warnings on a fit.

use eht_fit::{End, Select, WeightKind};
use eht_io::{Code, Diagnostic};
use eht_problems::family::Response;
use eht_report::fitted::significant;

use super::dependence::on_dependence;
use crate::fitted::FittedTable;

/// What the user should know beside the result.
pub fn diagnostics(fitted: &FittedTable) -> Vec<Diagnostic> {
    let single = [
        on_unusable_columns(fitted),
        on_weights(fitted),
        on_event(fitted),
        on_dependence(fitted),
        on_dispersion(fitted),
        on_end(fitted),
        on_proof(fitted),
        on_ebic(fitted),
    ];
    let on_columns = on_kept_columns(fitted).chain(on_counters(fitted));
    single.into_iter().flatten().chain(on_columns).chain(on_separation(fitted)).collect()
}

fn on_unusable_columns(fitted: &FittedTable) -> Option<Diagnostic> {
    let unusable = fitted.path.unusable_columns();
    let names = fitted.encoding.listed(unusable);
    let message = format!("left out as constant, or as a repeat of another column: {names}");
    (!unusable.is_empty()).then(|| Diagnostic::note(Code::Selection, message))
}

fn on_weights(fitted: &FittedTable) -> Option<Diagnostic> {
    if !fitted.has_weights || fitted.settings.fit.weights_are.is_some() {
        return None;
    }
    let (meaning, other) = match fitted.path.weight_kind() {
        WeightKind::Counts => ("count rows", "weights_are relative"),
        WeightKind::Relative => {
            ("are relative, and are scaled to a mean of 1", "weights_are counts")
        }
    };
    let message = format!("the weights {meaning}; {} says otherwise", fitted.setting(other));
    Some(Diagnostic::note(Code::Reading, message).about("weights_are"))
}

fn on_event(fitted: &FittedTable) -> Option<Diagnostic> {
    let is_told =
        fitted.family.response() == Response::Events && fitted.settings.columns.positive.is_none();
    let event = fitted.classes.as_ref().filter(|_| is_told)?.last()?;
    let message = format!("the event is {event}; {} names the other", fitted.setting("positive"));
    Some(Diagnostic::note(Code::Reading, message).about("positive"))
}

fn on_dispersion(fitted: &FittedTable) -> Option<Diagnostic> {
    let dispersion = significant(fitted.description.dispersion?);
    let message = format!(
        "the variance of a count is {dispersion} times its mean, which the criteria and the \
         intervals allow for"
    );
    Some(Diagnostic::note(Code::Selection, message))
}

fn on_ebic(fitted: &FittedTable) -> Option<Diagnostic> {
    let (path, size) = (&fitted.path, fitted.path.selected().size());
    let next = path
        .models()
        .iter()
        .find(|model| model.size() > size && fitted.settings.fit.rule() == Select::Ebic)?;
    let [cv, predict] = ["select cv", "select predict"].map(|it| fitted.setting(it));
    let message = match next.ebic() {
        None => format!("there are too few rows for EBIC to judge a larger size; try {cv}"),
        _ if size == 0 => {
            format!("no column is worth EBIC's price; {cv} and {predict} are less strict")
        }
        _ => return None,
    };
    Some(Diagnostic::note(Code::Selection, message).about("select"))
}

fn on_kept_columns(fitted: &FittedTable) -> impl Iterator<Item = Diagnostic> {
    let FittedTable { path, kept, encoding, .. } = fitted;
    kept.iter().filter(|j| !path.selected().columns().contains(j)).map(|&j| {
        let name = encoding.name(j);
        let message = format!(
            "the kept column {name:?} has a coefficient of 0: it is at a bound, or adds \
             nothing to the others"
        );
        Diagnostic::note(Code::Selection, message).about("keep")
    })
}

fn on_proof(fitted: &FittedTable) -> Option<Diagnostic> {
    let models = fitted.path.models();
    let open = models.iter().filter(|model| !model.is_proved()).count();
    let unproved = format!("{open} of {} sizes", models.len());
    let message = if fitted.path.has_rounding_doubt() {
        format!(
            "the proof leaves a gap at {unproved}; rounding stands in its way, since some \
             columns are nearly dependent"
        )
    } else if open > 0 && fitted.settings.fit.prove {
        format!(
            "the proof was stopped with a gap at {unproved}; how far it gets depends on the clock"
        )
    } else {
        return None;
    };
    Some(Diagnostic::note(Code::Limit, message).about("prove"))
}

fn on_end(fitted: &FittedTable) -> Option<Diagnostic> {
    let (FittedTable { path, encoding, family, groups, .. }, last) =
        (fitted, fitted.largest_size());
    let merged: usize = groups.iter().map(|group| group.columns.len() - 1).sum();
    let asked = fitted.asked_size().or(fitted.settings.fit.max_size);
    let is_cut_short = last < asked.unwrap_or(encoding.width().saturating_sub(merged));
    let stop = format!("the path stops at size {last}");
    let message = match path.end() {
        _ if path.is_blend() => return on_cap(fitted),
        End::Exact if !family.response().is_categorical() => {
            format!("the fit is exact at size {last}, so the path stops there")
        }
        End::Exact => format!("{stop}, which classes every row rightly"),
        End::NoColumnHelps if is_cut_short => match path.dependent_columns() {
            [] => format!("{stop}: no other column lowers the loss"),
            columns => format!(
                "{stop}: no other column lowers the loss. Left out as dependent on that \
                 model's columns: {}",
                encoding.listed(columns)
            ),
        },
        _ => return on_cap(fitted),
    };
    Some(Diagnostic::note(Code::Selection, message))
}

fn on_cap(fitted: &FittedTable) -> Option<Diagnostic> {
    let (path, last) = (&fitted.path, fitted.largest_size());
    let is_at_edge = path.end() == End::MaxSize && path.selected().size() == last;
    let cause = match () {
        () if fitted.asked_size().is_some() => return None,
        () if is_at_edge => format!("the selected size is the largest fitted, {last}"),
        () if !path.is_stopped_by_cap() => return None,
        () if path.is_blend() => {
            "the lasso's paths reached their cap while their error still fell".to_owned()
        }
        () => format!(
            "the cap of {last} stopped the path while its columns gained more than noise would"
        ),
    };
    let message = format!("{cause}; a larger {} may do better", fitted.setting("max_size"));
    // A user who has set the cap knows of it.
    let is_surprise = fitted.settings.fit.max_size.is_none() && (is_at_edge || path.is_blend());
    let diagnostic = if is_surprise { Diagnostic::warning } else { Diagnostic::note };
    Some(diagnostic(Code::Limit, message).about("max_size"))
}

fn on_counters(fitted: &FittedTable) -> impl Iterator<Item = Diagnostic> {
    let FittedTable { path, counters, kept, encoding, .. } = fitted;
    let is_chosen = |j: &&usize| path.selected().columns().contains(j) && !kept.contains(j);
    counters.iter().filter(is_chosen).map(|&j| {
        let (name, drop) = (encoding.name(j), fitted.setting("drop"));
        let message = format!(
            "the selected model has the column {name:?}, which only counts the rows; if \
             that is an id, name it in {drop}"
        );
        Diagnostic::warning(Code::Reading, message).about("drop")
    })
}

fn on_separation(fitted: &FittedTable) -> Option<Diagnostic> {
    let path = &fitted.path;
    let [ridge, none] = ["ridge", "ridge 0"].map(|it| fitted.setting(it));
    if let Some(size) = path.separated_size() {
        let message = format!(
            "the classes are separable at size {size}, where the best coefficients are \
             infinite. So all sizes were fitted with {}; {none} leaves that out",
            fitted.setting(&format!("ridge {}", path.ridge()))
        );
        return Some(Diagnostic::warning(Code::Separation, message).about("ridge"));
    }
    let first = path.models().iter().find(|model| model.is_separated())?.size();
    let cause = match fitted.family.response() {
        Response::Counts => "some columns pick out rows whose counts are all 0",
        Response::Events => "some columns pick out rows with no events, or with all the earliest",
        _ => "the classes are separable, wholly or in some rows",
    };
    let is_affected = path.selected().is_separated();
    let selected = if is_affected { "is" } else { "is not" };
    let outcome = match fitted.settings.fit.ridge {
        None => {
            format!("Those models were refitted with a small ridge; {none} leaves that out")
        }
        Some(_) => format!(
            "The size of those given is arbitrary, unless {ridge} is left out or is above 0"
        ),
    };
    let message = format!(
        "{cause}, first at size {first}, so the best coefficients are infinite; the \
         selected model {selected} affected. {outcome}"
    );
    let is_notable = is_affected || fitted.settings.fit.ridge.is_some();
    let diagnostic = if is_notable { Diagnostic::warning } else { Diagnostic::note };
    Some(diagnostic(Code::Separation, message).about("ridge"))
}
