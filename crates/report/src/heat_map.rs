//! A value for each cell of a two-way grid, as colour and, where there is room, as text.

use kuva::plot::ColorMap;
use kuva::render::render::{Primitive, Scene};

use crate::canvas::{self, Drawing, HEIGHT, Label, WIDTH, shortened, text_width, widest};
use crate::names::{self, Names};
use crate::number::short;
use crate::sheet::Cell;

const TOP: f64 = 48.0;
const RIGHT: f64 = 84.0;
const BAR_STEPS: usize = 48;
const LINE_HEIGHT: f64 = 15.0;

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
    /// For sides whose values are solvers.
    pub names: &'a Names,
}

impl HeatMap<'_> {
    pub fn draw(&self) -> Drawing {
        let sides = [&self.columns, &self.rows];
        let [x_key, y_key] = &sides.map(|side| names::key(side.0));
        let [xs, ys] =
            &sides.map(|side| side.1.iter().map(|it| self.names.of(it)).collect::<Vec<_>>());
        let left = 46.0 + widest(ys);
        let cell_width = (WIDTH - 80.0 - RIGHT) / xs.len() as f64;
        let is_slanted = widest(xs) + 4.0 > cell_width;
        let bottom = HEIGHT - 60.0;
        let cell_height = (bottom - TOP) / ys.len() as f64;
        let right = left + cell_width * xs.len() as f64;
        let below = if is_slanted { 0.75 * widest(xs) + 50.0 } else { 60.0 };
        let mut scene = canvas::blank(right + RIGHT, bottom + below);

        let (low, high) = self.range();
        let to_scale = |value: f64| if self.is_log { value.ln_1p() } else { value };
        for (index, &value) in self.values.iter().enumerate() {
            let x = left + cell_width * (index % xs.len()) as f64;
            let y = TOP + cell_height * (index / xs.len()) as f64;
            let share = (to_scale(value) - to_scale(low)) / (to_scale(high) - to_scale(low));
            scene.add(rectangle([x, y, cell_width, cell_height], share));
            let digits = if value.is_nan() { String::new() } else { short(value) };
            if 0.85 * text_width(&digits) < cell_width && cell_height > LINE_HEIGHT {
                let label = Label { size: 11, is_white: share < 0.6, ..Label::centred(&digits) };
                scene.add(label.at(x + cell_width / 2.0, y + cell_height / 2.0));
            }
        }
        let every = |room: f64| (LINE_HEIGHT / room).ceil() as usize;
        for (i, name) in xs.iter().enumerate().step_by(every(cell_width)) {
            let (name, x) = (shortened(name), left + cell_width * (i as f64 + 0.5));
            let slanted = Label { angle: Some(-45.0), ..Label::ending(&name) };
            let label = if is_slanted { slanted } else { Label::centred(&name) };
            scene.add(label.at(x, bottom + 12.0));
        }
        for (i, name) in ys.iter().enumerate().step_by(every(cell_height)) {
            let y = TOP + cell_height * (i as f64 + 0.5);
            scene.add(Label::ending(&shortened(name)).at(left - 6.0, y));
        }
        let middle = (left + right) / 2.0;
        scene.add(Label { size: 16, ..Label::centred(self.title) }.at(scene.width / 2.0, 22.0));
        scene.add(Label { size: 15, ..Label::centred(x_key) }.at(middle, scene.height - 20.0));
        let upright = Label { size: 15, angle: Some(-90.0), ..Label::centred(y_key) };
        scene.add(upright.at(24.0, (TOP + bottom) / 2.0));
        self.add_colour_bar(&mut scene, right + 14.0, bottom);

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

    fn add_colour_bar(&self, scene: &mut Scene, left: f64, bottom: f64) {
        let height = (bottom - TOP) / BAR_STEPS as f64;
        for step in 0..BAR_STEPS {
            let y = bottom - height * (step + 1) as f64;
            scene.add(rectangle([left, y, 12.0, height], (step as f64 + 0.5) / BAR_STEPS as f64));
        }
        let (low, high) = self.range();
        scene.add(canvas::text(left + 16.0, bottom - 5.0, &short(low)));
        scene.add(canvas::text(left + 16.0, TOP + 5.0, &short(high)));
        let name = format!("{}{}", self.measure, if self.is_log { ", on a log scale" } else { "" });
        let upright = Label { angle: Some(-90.0), ..Label::centred(&name) };
        scene.add(upright.at(left + 32.0, (TOP + bottom) / 2.0));
    }
}

fn rectangle([x, y, width, height]: [f64; 4], share: f64) -> Primitive {
    let scaled = || ColorMap::Viridis.map(share.clamp(0.0, 1.0));
    let colour = if share.is_nan() { "#dddddd".to_owned() } else { scaled() };
    // An outline of the same colour hides the seams between cells.
    let (fill, stroke) = (colour.as_str().into(), Some(colour.as_str().into()));
    Primitive::Rect { x, y, width, height, fill, stroke, stroke_width: Some(0.5), opacity: None }
}
