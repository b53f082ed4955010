//! A picture as PNG.

use super::font::{self, FACE};
use super::picture::{Colour, INK, Mark, Picture, Step, Text};
use crate::model::error::{Error, Result, bail};
use tiny_skia::{Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, StrokeDash, Transform};

const MOST_PIXELS: f64 = 1e8;

struct Outline(PathBuilder);

impl ttf_parser::OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

fn paint([red, green, blue]: Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn path(steps: &[Step]) -> Option<tiny_skia::Path> {
    let mut path = PathBuilder::new();
    for step in steps {
        match *step {
            Step::Move((x, y)) => path.move_to(x as f32, y as f32),
            Step::Line((x, y)) => path.line_to(x as f32, y as f32),
            Step::Curve([a, b, to]) => {
                path.cubic_to(a.0 as f32, a.1 as f32, b.0 as f32, b.1 as f32, to.0 as f32, to.1 as f32)
            }
            Step::Close => path.close(),
        }
    }
    path.finish()
}

fn write(pixels: &mut Pixmap, text: &Text, zoom: Transform) {
    let ((x, y), unit) = (text.origin(), (text.size * font::scaled(1)) as f32);
    let mut pen = zoom.pre_translate(x as f32, y as f32).pre_rotate(if text.is_upward { -90.0 } else { 0.0 });
    for character in text.content.chars() {
        let mut outline = Outline(PathBuilder::new());
        FACE.outline_glyph(font::glyph(character), &mut outline);
        if let Some(glyph) = outline.0.finish() {
            pixels.fill_path(&glyph, &paint(INK), FillRule::Winding, pen.pre_scale(unit, -unit), None);
        }
        pen = pen.pre_translate((text.size * font::advance(character)) as f32, 0.0);
    }
}

pub(super) fn png(picture: &Picture, dpi: f64, comment: Option<&str>) -> Result<Vec<u8>> {
    let [width, height] = [picture.width, picture.height].map(|points| (points * dpi / 72.0).round());
    let Some(mut pixels) = (width * height <= MOST_PIXELS).then(|| Pixmap::new(width as u32, height as u32)).flatten()
    else {
        bail!("{width} × {height} pixels pass the limit of 100,000,000; lower dpi or the size, or save a PDF");
    };
    pixels.fill(Color::WHITE);
    let zoom = Transform::from_scale(dpi as f32 / 72.0, dpi as f32 / 72.0);
    for mark in &picture.marks {
        match mark {
            Mark::Text(text) => write(&mut pixels, text, zoom),
            Mark::Path { steps, fill, pen } => {
                let Some(path) = path(steps) else { continue };
                if let Some(fill) = fill {
                    pixels.fill_path(&path, &paint(*fill), FillRule::Winding, zoom, None);
                }
                if let Some(pen) = pen {
                    let dash = StrokeDash::new(pen.dash_lengths().map(|length| length as f32).collect(), 0.0);
                    let stroke =
                        Stroke { width: pen.width as f32, line_join: LineJoin::Round, dash, ..Stroke::default() };
                    pixels.stroke_path(&path, &paint(pen.colour), &stroke, zoom, None);
                }
            }
        }
    }
    encoded(&pixels, dpi, comment).map_err(|cause| Error::invalid(format!("cannot make the PNG: {cause}")))
}

fn encoded(pixels: &Pixmap, dpi: f64, comment: Option<&str>) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let (mut bytes, per_metre) = (Vec::new(), (dpi / 0.0254).round() as u32);
    let mut encoder = png::Encoder::new(&mut bytes, pixels.width(), pixels.height());
    // Some journals refuse a figure with an alpha channel.
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: per_metre, yppu: per_metre, unit: png::Unit::Meter }));
    comment.map_or(Ok(()), |comment| encoder.add_itxt_chunk("Comment".into(), comment.into()))?;
    let opaque: Vec<u8> = pixels.pixels().iter().flat_map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&opaque)?;
    writer.finish()?;
    Ok(bytes)
}
