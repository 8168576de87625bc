//! What all figures share: their size and type, the legend, and the files that they become.

use kuva::backend::pdf::PdfBackend;
use kuva::backend::svg::SvgBackend;
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::{Primitive, Scene, TextAnchor};

use crate::sheet::Cell;
use crate::style::{Legend, Style};

pub(crate) const WIDTH: f64 = 640.0;
pub(crate) const HEIGHT: f64 = 400.0;
const LEFT_MARGIN: f64 = 76.0;
const TEXT_SIZE: u32 = 13;
const FONTS: &str = "Helvetica, Arial, Liberation Sans, DejaVu Sans, sans-serif";
pub(crate) const LINE_WIDTH: f64 = 2.2;
const MOST_LETTERS: usize = 36;

/// kuva's own legend has lines too short to show a dash pattern.
const SWATCH: f64 = 34.0;
const GAP: f64 = 7.0;
/// A wider legend widens the figure.
const LEGEND_ROOM: f64 = 190.0;

/// A figure, and the numbers that it shows, under a row of headings.
pub struct Drawing {
    scene: Scene,
    /// The figure.
    pub svg: String,
    pub(crate) data: Vec<Vec<Cell>>,
}

impl Drawing {
    pub(crate) fn new(mut scene: Scene, data: Vec<Vec<Cell>>) -> Self {
        for element in &mut scene.elements {
            // kuva would set what lies between two of them as mathematics.
            if let Primitive::Text { content, .. } = element {
                *content = content.replace('$', r"\$");
            }
        }
        Self::rendered(scene, data)
    }

    /// Some figures in a row, as one SVG.
    pub fn side_by_side(figures: &[Self]) -> String {
        let (mut width, mut height, mut parts) = (0.0, 0.0_f64, String::new());
        for Self { scene, svg, .. } in figures {
            parts += &format!(r#"<g transform="translate({width})">{svg}</g>"#);
            (width, height) = (width + scene.width, height.max(scene.height));
        }
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{parts}</svg>"#)
    }

    fn rendered(scene: Scene, data: Vec<Vec<Cell>>) -> Self {
        // Without a viewBox, a page crops the figure where it should scale it.
        let scalable = format!(r#"<svg viewBox="0 0 {} {}" "#, scene.width, scene.height);
        let svg = SvgBackend::new().render_scene(&scene).replacen("<svg ", &scalable, 1);
        Self { scene, svg, data }
    }

    /// The same, with a legend on its right, in the place that was left for `room`.
    pub(crate) fn with_legend(
        mut scene: Scene,
        legend: &Legend<'_>,
        room: &Legend<'_>,
        data: Vec<Vec<Cell>>,
    ) -> Self {
        let left = scene.width - GAP - legend_width(room);
        let spacing = (300.0 / legend.len() as f64).min(22.0);
        for (row, &(label, style)) in legend.iter().enumerate() {
            let y = 56.0 + spacing * row as f64;
            scene.add(line(vec![(left, y), (left + SWATCH, y)], style));
            scene.add(text(left + SWATCH + GAP, y, &shortened(label)));
        }
        Self::new(scene, data)
    }

    /// The same, with a note in its lower right corner.
    pub(crate) fn with_note(self, note: &str) -> Self {
        let Self { mut scene, data, .. } = self;
        scene.add(
            Label { size: 11, ..Label::ending(note) }.at(scene.width - GAP, scene.height - 12.0),
        );
        Self::rendered(scene, data)
    }

    /// One figure, with `lower` under this one.
    pub(crate) fn over(self, lower: Self) -> Self {
        let Self { mut scene, data, .. } = self;
        let transform = Some(format!("translate(0 {})", scene.height));
        scene.add(Primitive::GroupStart { transform, title: None, extra_attrs: None });
        scene.elements.extend(lower.scene.elements);
        scene.add(Primitive::GroupEnd);
        scene.defs.extend(lower.scene.defs);
        scene.width = scene.width.max(lower.scene.width);
        scene.height += lower.scene.height;
        Self::rendered(scene, [data, lower.data].concat())
    }

    /// The figure as PDF.
    pub fn pdf(&self) -> Result<Vec<u8>, String> {
        PdfBackend::new().render_scene(&self.scene)
    }
}

/// A long label without its middle, since those of a grid differ at their ends.
pub(crate) fn shortened(label: &str) -> String {
    let letters: Vec<char> = label.chars().collect();
    if letters.len() <= MOST_LETTERS {
        return label.to_owned();
    }
    let half = MOST_LETTERS / 2;
    letters[..half - 1].iter().chain(&['…']).chain(&letters[letters.len() - half..]).collect()
}

pub(crate) fn text_width(text: &str) -> f64 {
    let width = |letter: char| if letter.is_uppercase() { 0.7 } else { 0.56 };
    f64::from(TEXT_SIZE) * text.chars().map(width).sum::<f64>()
}

/// The width of the widest label, as it is drawn.
pub(crate) fn widest<'a>(labels: impl IntoIterator<Item = &'a &'a str>) -> f64 {
    labels.into_iter().map(|label| text_width(&shortened(label))).fold(0.0, f64::max)
}

fn legend_width(legend: &Legend<'_>) -> f64 {
    let labels = legend.iter().map(|(label, _)| label);
    if legend.is_empty() { 0.0 } else { SWATCH + GAP + widest(labels) }
}

/// A layout with room for the legend on its right.
pub(crate) fn layout(plots: &[Plot], title: &str, legend: &Legend<'_>) -> Layout {
    let mut layout = Layout::auto_from_plots(plots)
        .with_width(WIDTH + (legend_width(legend) - LEGEND_ROOM).max(0.0).round())
        .with_height(HEIGHT)
        .with_force_margins(LEFT_MARGIN, 3.0 * GAP + legend_width(legend))
        .with_title(title)
        .with_font_family(FONTS)
        .with_title_size(16)
        .with_label_size(15)
        .with_tick_size(TEXT_SIZE)
        .with_body_size(TEXT_SIZE)
        .with_ticks(6);
    layout.theme.grid_color = "#e6e6e6".to_owned();
    layout.theme.box_median = "#000000".to_owned();
    layout
}

/// For a figure that has no axes of kuva's.
pub(crate) fn blank(width: f64, height: f64) -> Scene {
    let mut scene = Scene::new(width.round(), height.round());
    scene.font_family = Some(FONTS.to_owned());
    scene
}

pub(crate) fn line(points: Vec<(f64, f64)>, style: Style) -> Primitive {
    let (stroke, stroke_dasharray) = (style.colour.into(), style.dash.map(str::to_owned));
    Primitive::PolyLine { points, stroke, stroke_width: LINE_WIDTH, stroke_dasharray }
}

/// Text that starts at `x` and is centred on `y`.
pub(crate) fn text(x: f64, y: f64, content: &str) -> Primitive {
    Label { anchor: TextAnchor::Start, ..Label::centred(content) }.at(x, y)
}

pub(crate) struct Label<'a> {
    pub content: &'a str,
    pub size: u32,
    pub anchor: TextAnchor,
    /// In degrees, clockwise.
    pub angle: Option<f64>,
    pub is_white: bool,
}

impl<'a> Label<'a> {
    pub(crate) fn centred(content: &'a str) -> Self {
        Self { content, size: TEXT_SIZE, anchor: TextAnchor::Middle, angle: None, is_white: false }
    }

    pub(crate) fn ending(content: &'a str) -> Self {
        Self { anchor: TextAnchor::End, ..Self::centred(content) }
    }

    pub(crate) fn at(self, x: f64, y: f64) -> Primitive {
        let Self { content, size, anchor, angle, is_white } = self;
        let (y, color) = (y + 0.35 * f64::from(size), is_white.then(|| "#ffffff".into()));
        let content = content.to_owned();
        Primitive::Text { x, y, content, size, anchor, rotate: angle, bold: false, color }
    }
}
