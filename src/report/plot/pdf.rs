//! A picture as one page of vector PDF, with the glyphs that it uses embedded.

use super::font::{self, FACE};
use super::picture::{Colour, Mark, Picture, Step, Xy};
use crate::model::error::{Error, Result};
use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Name, Pdf, Rect, Ref, Str, TextStr};
use sha2::{Digest, Sha256};
use subsetter::GlyphRemapper;

const FONT: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

fn deflated(bytes: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}

/// A character's code is its place among the `characters`, from 1.
fn content(picture: &Picture, characters: &[char]) -> Vec<u8> {
    let place = |(x, y): Xy| (x as f32, (picture.height - y) as f32);
    let shares = |colour: Colour| colour.map(|part| f32::from(part) / 255.0);
    let mut page = Content::new();
    page.set_line_join(LineJoinStyle::RoundJoin);
    for mark in &picture.marks {
        match mark {
            Mark::Path { steps, fill, pen } => {
                if let Some([red, green, blue]) = fill.map(shares) {
                    page.set_fill_rgb(red, green, blue);
                }
                if let Some(pen) = pen {
                    let [red, green, blue] = shares(pen.colour);
                    page.set_stroke_rgb(red, green, blue).set_line_width(pen.width as f32);
                    page.set_dash_pattern(pen.dash_lengths().map(|length| length as f32), 0.0);
                }
                for step in steps {
                    match *step {
                        Step::Move(to) => page.move_to(place(to).0, place(to).1),
                        Step::Line(to) => page.line_to(place(to).0, place(to).1),
                        Step::Curve(points) => {
                            let [a, b, to] = points.map(place);
                            page.cubic_to(a.0, a.1, b.0, b.1, to.0, to.1)
                        }
                        Step::Close => page.close_path(),
                    };
                }
                match (fill, pen) {
                    (Some(_), Some(_)) => page.fill_nonzero_and_stroke(),
                    (Some(_), None) => page.fill_nonzero(),
                    (None, _) => page.stroke(),
                };
            }
            Mark::Text(text) => {
                let ((x, y), (cos, sin)) = (place(text.origin()), if text.is_upward { (0.0, 1.0) } else { (1.0, 0.0) });
                let code = |character: char| characters.binary_search(&character).map_or(0, |place| place as u16 + 1);
                let codes: Vec<u8> = text.content.chars().flat_map(|character| code(character).to_be_bytes()).collect();
                page.set_fill_gray(0.0).begin_text().set_font(FONT, text.size as f32);
                page.set_text_matrix([cos, sin, -sin, cos, x, y]).show(Str(&codes)).end_text();
            }
        }
    }
    page.finish().to_vec()
}

/// Takes the objects from `first` on.
fn embed_font(pdf: &mut Pdf, first: Ref, characters: &[char]) -> Result<()> {
    let [font, glyphs, descriptor, file, to_glyph, to_unicode] =
        std::array::from_fn(|i| Ref::new(first.get() + i as i32));
    let mut kept = GlyphRemapper::new();
    let used = characters.iter().map(|&character| kept.remap(font::glyph(character).0));
    let glyph_of_code: Vec<u8> = std::iter::once(0).chain(used).flat_map(u16::to_be_bytes).collect();
    let subset = subsetter::subset(font::data(), 0, &kept)
        .map_err(|cause| Error::invalid(format!("cannot embed the font: {cause}; save the figure as SVG")))?;
    // Subsets that meet in one paper need different names.
    let tag: String =
        Sha256::digest(String::from_iter(characters))[..6].iter().map(|byte| char::from(b'A' + byte % 26)).collect();
    let name = format!("{tag}+{}", font::NAME);
    let (name, thousandths) = (Name(name.as_bytes()), |units: i16| 1e3 * font::scaled(units) as f32);

    pdf.type0_font(font)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(glyphs)
        .to_unicode(to_unicode);
    pdf.cid_font(glyphs)
        .subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(IDENTITY)
        .font_descriptor(descriptor)
        .cid_to_gid_map_stream(to_glyph)
        .widths()
        .consecutive(1, characters.iter().map(|&character| 1e3 * font::advance(character) as f32));
    let bounds = FACE.global_bounding_box();
    let [left, bottom, right, top] = [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(thousandths);
    pdf.font_descriptor(descriptor)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(0.0)
        .ascent(thousandths(FACE.ascender()))
        .descent(thousandths(FACE.descender()))
        .cap_height(thousandths(FACE.glyph_bounding_box(font::glyph('H')).map_or(0, |bounds| bounds.y_max)))
        .stem_v(80.0)
        .font_file2(file);
    pdf.stream(file, &deflated(&subset)).filter(Filter::FlateDecode).pair(Name(b"Length1"), subset.len() as i32);
    pdf.stream(to_glyph, &glyph_of_code);
    let mut meanings = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    characters.iter().zip(1_u16..).for_each(|(&character, code)| meanings.pair(code, character));
    pdf.cmap(to_unicode, &meanings.finish());
    Ok(())
}

/// It has no date, so the same picture gives the same bytes.
pub(super) fn document(picture: &Picture, comment: Option<&str>) -> Result<Vec<u8>> {
    let [catalog, pages, page, drawing, about, font] = std::array::from_fn(|i| Ref::new(i as i32 + 1));
    let characters: Vec<char> = picture.characters().into_iter().take(usize::from(u16::MAX) - 1).collect();
    let mut pdf = Pdf::new();
    // pdfLaTeX warns of a figure with a later version than its own 1.5.
    pdf.set_version(1, 4);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let size = Rect::new(0.0, 0.0, picture.width as f32, picture.height as f32);
    pdf.page(page).parent(pages).media_box(size).contents(drawing).resources().fonts().pair(FONT, font);
    pdf.stream(drawing, &deflated(&content(picture, &characters))).filter(Filter::FlateDecode);
    let mut information = pdf.document_info(about);
    information.producer(TextStr("eonscript"));
    if let Some(comment) = comment {
        information.subject(TextStr(comment));
    }
    drop(information);
    embed_font(&mut pdf, font, &characters)?;
    Ok(pdf.finish())
}
