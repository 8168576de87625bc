//! A value for each cell of a two-way grid, as colour and, where there is room, as text.

use kuva::plot::ColorMap;
use kuva::render::render::{Primitive, Scene};

use crate::canvas::{self, Drawing, Title};
use crate::format::Format;
use crate::names::Names;
use crate::number::{digits, short};
use crate::sheet::Cell;
use crate::text::{Categories, LINE_HEIGHT, Label, fitted, widest};

/// What the bar of colours takes, with its numbers.
const RIGHT: f64 = 58.0;
const BAR_STEPS: usize = 48;
/// A lower row has no room for text.
const LEAST_ROW: f64 = 12.0;

/// An axis: its key, and its values from the left or from the top.
pub(crate) type Side<'a> = (&'a str, Vec<&'a str>);

pub(crate) struct HeatMap<'a> {
    pub title: &'a str,
    pub measure: &'a str,
    pub columns: Side<'a>,
    pub rows: Side<'a>,
    /// Row after row. NaN is left grey.
    pub values: Vec<f64>,
    /// The ends of the colour scale, if they are not the least and the largest value.
    pub range: Option<(f64, f64)>,
    /// Whether colour follows the logarithm of one more than the value, as suits a count.
    pub is_log: bool,
    /// For the keys, and for sides whose values are solvers.
    pub names: &'a Names,
    pub format: Format,
}

impl HeatMap<'_> {
    pub fn draw(&self) -> Drawing {
        let sides = [&self.columns, &self.rows];
        let [x_key, y_key] = &sides.map(|side| self.names.axis(side.0));
        let [xs, ys] =
            &sides.map(|side| side.1.iter().map(|it| self.names.of(it)).collect::<Vec<_>>());
        let ys = Vec::from_iter(ys.iter().map(|name| fitted(name, 0.3 * self.format.width)));
        let title = Title::new(self.title, self.format);
        let (left, right) = (LINE_HEIGHT + 11.0 + widest(&ys), self.format.width - RIGHT);
        let (top, bottom) = (title.bottom(), title.bottom() + self.format.plot_height());
        let (cell_width, cell_height) =
            ((right - left) / xs.len() as f64, (bottom - top) / ys.len() as f64);
        let columns = Categories::new(xs, cell_width, left + cell_width / 2.0);
        let mut scene =
            canvas::blank(self.format.width, bottom + columns.height() + LINE_HEIGHT + 3.0);
        title.add_to(&mut scene);

        let (low, high) = self.range();
        let to_scale = |value: f64| if self.is_log { value.ln_1p() } else { value };
        let numbers = Vec::from_iter(
            self.values.iter().map(|&it| if it.is_nan() { String::new() } else { short(it) }),
        );
        let has_numbers = widest(&numbers) + 2.0 < cell_width && cell_height > LEAST_ROW;
        for (index, (&value, number)) in self.values.iter().zip(&numbers).enumerate() {
            let x = left + cell_width * (index % xs.len()) as f64;
            let y = top + cell_height * (index / xs.len()) as f64;
            let share = (to_scale(value) - to_scale(low)) / (to_scale(high) - to_scale(low));
            scene.add(rectangle([x, y, cell_width, cell_height], share));
            if has_numbers {
                let label = Label { is_white: share < 0.6, ..Label::centred(number) };
                scene.add(label.at(x + cell_width / 2.0, y + cell_height / 2.0));
            }
        }
        scene
            .elements
            .extend(columns.drawn(|place| left + cell_width * (place as f64 + 0.5), bottom));
        for (i, name) in ys.iter().enumerate().step_by((LEAST_ROW / cell_height).ceil() as usize) {
            scene.add(Label::ending(name).at(left - 4.0, top + cell_height * (i as f64 + 0.5)));
        }
        scene.add(
            Label::large(&fitted(x_key, right - left))
                .at((left + right) / 2.0, scene.height - 10.0),
        );
        scene.add(Label::upright(&fitted(y_key, bottom - top)).at(8.0, (top + bottom) / 2.0));
        self.add_colour_bar(&mut scene, right + 6.0, top, bottom);
        Drawing::new(scene, self.data())
    }

    fn data(&self) -> Vec<Vec<Cell>> {
        let ((x_key, xs), (y_key, ys)) = (&self.columns, &self.rows);
        let header = [*x_key, *y_key, self.measure].map(Into::into).to_vec();
        let cell = |(index, &value): (usize, &f64)| {
            let place = [xs[index % xs.len()], ys[index / xs.len()]].map(Cell::of_grid);
            [&place[..], &[value.into()]].concat()
        };
        let rows = self.values.iter().enumerate().map(cell);
        [header].into_iter().chain(rows).collect()
    }

    fn range(&self) -> (f64, f64) {
        let finite = self.values.iter().copied().filter(|value| value.is_finite());
        let found = finite.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        let (low, high) = self.range.or(found).unwrap_or((0.0, 1.0));
        (low, if high > low { high } else { low + 1.0 })
    }

    fn add_colour_bar(&self, scene: &mut Scene, left: f64, top: f64, bottom: f64) {
        let height = (bottom - top) / BAR_STEPS as f64;
        for step in 0..BAR_STEPS {
            let y = bottom - height * (step + 1) as f64;
            scene.add(rectangle([left, y, 8.0, height], (step as f64 + 0.5) / BAR_STEPS as f64));
        }
        let (low, high) = self.range();
        scene.add(Label::starting(&digits(low, 2)).at(left + 11.0, bottom - 5.0));
        scene.add(Label::starting(&digits(high, 2)).at(left + 11.0, top + 5.0));
        let name = format!("{}{}", self.measure, if self.is_log { ", log scale" } else { "" });
        scene.add(
            Label::upright(&fitted(&name, bottom - top - 40.0))
                .at(left + 22.0, (top + bottom) / 2.0),
        );
    }
}

fn rectangle([x, y, width, height]: [f64; 4], share: f64) -> Primitive {
    let scaled = || ColorMap::Viridis.map(share.clamp(0.0, 1.0));
    let colour = if share.is_nan() { "#dddddd".to_owned() } else { scaled() };
    // An outline of the same colour hides the seams between cells.
    let (fill, stroke) = (colour.as_str().into(), Some(colour.as_str().into()));
    Primitive::Rect { x, y, width, height, fill, stroke, stroke_width: Some(0.5), opacity: None }
}
