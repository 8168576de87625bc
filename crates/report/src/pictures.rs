//! Grey pictures side by side, each under its name.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use kuva::render::render::Primitive;

use crate::canvas::{self, Drawing, Title};
use crate::format::Format;
use crate::sheet::Cell;
use crate::text::{Label, fitted};

const LEAST_SIDE: f64 = 110.0;
const GAP: f64 = 6.0;
const HEADING: f64 = 34.0;
const MOST_IN_A_ROW: usize = 4;

pub(crate) struct Picture<'a> {
    /// The two lines over it.
    pub heading: [&'a str; 2],
    /// The greys of a square, row after row, from 0 for black to 1 for white.
    pub pixels: Vec<f64>,
}

/// `id` must differ between the figures of one page.
pub(crate) fn draw(
    id: &str,
    title: &str,
    pictures: &[Picture<'_>],
    data: Vec<Vec<Cell>>,
    format: Format,
) -> Drawing {
    let across =
        ((format.width / (LEAST_SIDE + GAP)) as usize).min(MOST_IN_A_ROW).min(pictures.len());
    let (title, down) = (Title::new(title, format), pictures.len().div_ceil(across));
    let side = ((format.width - GAP) / across as f64 - GAP).floor();
    let mut scene =
        canvas::blank(format.width, title.bottom() + down as f64 * (HEADING + side + GAP));
    title.add_to(&mut scene);
    for (index, Picture { heading, pixels }) in pictures.iter().enumerate() {
        let x = GAP + (index % across) as f64 * (side + GAP);
        let y = title.bottom() + HEADING + (index / across) as f64 * (HEADING + side + GAP);
        for (line, above) in heading.iter().zip([24.0, 9.0]) {
            scene.add(Label::centred(&fitted(line, side + GAP)).at(x + side / 2.0, y - above));
        }
        // kuva has no bitmap of its own, but a rectangle can be filled with one.
        let Ok(png) = png_of(pixels) else { continue };
        scene.defs.push(format!(
            r#"<pattern id="{id}_{index}" width="1" height="1"><image width="{side}" height="{side}" href="data:image/png;base64,{}"/></pattern>"#,
            BASE64_STANDARD.encode(png)
        ));
        let fill = format!("url(#{id}_{index})").as_str().into();
        scene.add(Primitive::Rect {
            x,
            y,
            width: side,
            height: side,
            fill,
            stroke: None,
            stroke_width: None,
            opacity: None,
        });
    }
    Drawing::new(scene, data)
}

/// Greys past either end are clipped.
fn png_of(pixels: &[f64]) -> Result<Vec<u8>, png::EncodingError> {
    let (side, mut bytes) = (pixels.len().isqrt() as u32, Vec::new());
    let greys: Vec<u8> = pixels.iter().map(|grey| (255.0 * grey).round() as u8).collect();
    let mut writer = png::Encoder::new(&mut bytes, side, side).write_header()?;
    writer.write_image_data(&greys)?;
    writer.finish()?;
    Ok(bytes)
}
