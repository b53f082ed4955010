//! `plot`, `save` and `render`, with their options.

use super::register::attempt;
use crate::formats::warnings;
use crate::model::error::{Result, bail};
use crate::report::export::Format;
use crate::report::listing::Listing;
use crate::report::plot::{Image, Plot};
use crate::script::convert::{Outcome, object};
use crate::script::display::as_data;
use crate::script::host::Host;
use crate::study::presentation::Presentation;
use crate::study::table::Table;
use rhai::{Dynamic, Engine, Map, NativeCallContext};
use std::path::Path;
use std::sync::Arc;

fn presentation(call: &NativeCallContext, given: &Dynamic) -> Result<Presentation> {
    let given: Map = object("a map of options, such as #{width: \"3.5in\"}", given)?;
    given
        .iter()
        .try_fold(Presentation::default(), |own, (key, value)| own.with_value(key, &as_data(call.engine(), value)))
}

fn telling<T>(host: &Host, work: impl FnOnce() -> Result<T>) -> Outcome<T> {
    let (result, warnings) = warnings::gather(work);
    warnings.iter().for_each(|warning| host.warn(warning));
    attempt(|| result)
}

/// Binds `value.plot()`, which shows the plot, and `value.plot(path)`, which saves it; each also with options.
pub(super) fn plotter<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    host: &Arc<Host>,
    plot: fn(&T, &Presentation) -> Result<Plot>,
) {
    // While checking, the figures are stand-ins, which no range of the y axis need hold.
    let made = move |host: &Host, value: &T, mut options: Presentation| {
        options.y_range.take_if(|_| host.is_checking());
        plot(value, &options)
    };
    let (shower, saver) = (host.clone(), host.clone());
    let showing = move |call: NativeCallContext, value: &mut T, given: Map| {
        telling(&shower, || {
            let options = presentation(&call, &given.into())?;
            if options.dpi.is_some() || options.provenance {
                bail!("dpi and provenance are for a file; give its path first, as in plot(\"figure.png\", options)");
            }
            made(&shower, value, options).map(|plot| shower.show((&plot).into()))
        })
    };
    let saving = move |call: NativeCallContext, value: &mut T, path: &str, given: Dynamic| {
        telling(&saver, || {
            let (path, options) = (saver.path(call.call_source(), path, false), presentation(&call, &given)?);
            Image::of_file(&path, options.dpi)?;
            made(&saver, value, options).and_then(|plot| if saver.is_checking() { Ok(()) } else { plot.save(path) })
        })
    };
    engine.register_fn("plot", showing.clone()).register_fn("plot", saving.clone());
    engine.register_fn("plot", move |call: NativeCallContext, value: &mut T| showing(call, value, Map::new()));
    engine.register_fn("plot", move |call: NativeCallContext, value: &mut T, path: &str| {
        saving(call, value, path, Map::new().into())
    });
}

fn documents<T: Clone + Send + Sync + 'static>(
    engine: &mut Engine,
    host: &Arc<Host>,
    save: fn(&T, &Path, &Presentation) -> Result<()>,
    render: fn(&T, Format, &Presentation) -> Result<String>,
) {
    let host = host.clone();
    let saving = move |call: NativeCallContext, value: &mut T, path: &str, given: Dynamic| {
        telling(&host, || {
            let (path, options) = (host.path(call.call_source(), path, false), presentation(&call, &given)?);
            if host.is_checking() {
                Format::of_file_with(&path, &options).map(drop)
            } else {
                save(value, &path, &options)
            }
        })
    };
    engine.register_fn("save", saving.clone());
    engine.register_fn("save", move |call: NativeCallContext, value: &mut T, path: &str| {
        saving(call, value, path, Map::new().into())
    });
    engine.register_fn("render", move |value: &mut T, format: &str| {
        attempt(|| render(value, format.parse()?, &Presentation::default()))
    });
    engine.register_fn("render", move |call: NativeCallContext, value: &mut T, format: &str, given: Dynamic| {
        attempt(|| render(value, format.parse()?, &presentation(&call, &given)?))
    });
}

pub(super) fn bind(engine: &mut Engine, host: &Arc<Host>) {
    documents::<Table>(engine, host, |table, path, options| table.save_with(path, options), Table::render_with);
    documents::<Listing>(engine, host, Listing::save_with, Listing::render_with);
    plotter::<Table>(engine, host, Table::plot_with);
    plotter::<Listing>(engine, host, Listing::plot_with);
}
