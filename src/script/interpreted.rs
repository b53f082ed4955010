//! A score or a policy that Rhai itself runs, because it cannot be lowered to a tree.

use super::callback::Callback;
use super::convert::{array, count, described, node_value, or_unit};
use super::host::Host;
use crate::model::error::{Error, Result};
use crate::model::policy::{Policy, Request, RouteOption};
use crate::model::strategy::{Term, wrong_choice, wrong_cost};
use crate::model::window::{LinkState, Window};
use rhai::{Array, Dynamic, Map};

/// The key of a link's map from which `is_free` reads.
pub(super) const FREE_SLOTS: &str = "free_slots";
const COSTLY_FIELDS: [&str; 6] = ["usage", "loss", "relative_loss", "links", "gaps", "is_free"];

pub(super) struct Interpreted {
    callback: Callback,
    /// The line of its last statement.
    place: String,
    /// A map has to be filled beforehand, so it lacks the costly fields that no script so much as names.
    unnamed: Vec<&'static str>,
}

fn whole(number: usize) -> Dynamic {
    (number as i64).into()
}

impl Interpreted {
    pub fn new(host: &Host, callback: Callback, place: String) -> Self {
        let is_unnamed = |field: &&str| !host.state().sources.values().any(|text| text.contains(field));
        Self { callback, place, unnamed: COSTLY_FIELDS.into_iter().filter(is_unnamed).collect() }
    }

    fn map(&self, fields: &[(&str, &dyn Fn() -> Dynamic)]) -> Map {
        let wanted = |key: &str| !self.unnamed.contains(&if key == FREE_SLOTS { "is_free" } else { key });
        fields.iter().filter(|(key, _)| wanted(key)).map(|(key, value)| ((*key).into(), value())).collect()
    }

    fn links<'a>(&self, links: impl Iterator<Item = LinkState<'a>>, has_window: bool) -> Dynamic {
        let of_link = |link: LinkState| {
            let mut map = self.map(&[
                ("index", &|| whole(link.index())),
                ("km", &|| or_unit(link.km())),
                ("slots", &|| whole(link.slots())),
                ("used", &|| whole(link.used())),
                ("gaps", &|| array(link.gaps().into_iter().map(whole)).into()),
                (FREE_SLOTS, &|| {
                    Dynamic::from_blob((0..link.slots()).map(|slot| u8::from(link.is_free(slot))).collect())
                }),
            ]);
            map.extend(
                [("before", link.before()), ("after", link.after())]
                    .into_iter()
                    .filter(|_| has_window)
                    .map(|(key, run)| (key.into(), whole(run))),
            );
            map
        };
        array(links.map(of_link)).into()
    }

    fn fault(&self, message: String) -> Error {
        Error::invalid(format!("{message} ({})", self.place))
    }

    pub fn cost(&self, window: &Window, cost: &mut Vec<Term>) -> Result<()> {
        let path = window.path();
        let fields = self.map(&[
            ("start", &|| whole(window.start())),
            ("width", &|| whole(window.width())),
            ("rank", &|| whole(window.rank())),
            ("hops", &|| whole(window.hops())),
            ("km", &|| or_unit(window.km())),
            ("from", &|| node_value(path[0])),
            ("to", &|| node_value(path[path.len() - 1])),
            ("class", &|| Dynamic::from(window.class().clone())),
            ("band", &|| whole(window.band())),
            ("core", &|| whole(window.core())),
            ("free", &|| whole(window.free())),
            ("before", &|| whole(window.before())),
            ("after", &|| whole(window.after())),
            ("usage", &|| whole(window.usage())),
            ("loss", &|| whole(window.loss())),
            ("relative_loss", &|| window.relative_loss().into()),
            ("links", &|| self.links(window.links(), true)),
        ]);
        let answer = self.callback.call((fields,)).map_err(|e| e.at("the policy failed"))?;
        let listed = answer.read_lock::<Array>().filter(|parts| !parts.is_empty()).map(|parts| parts.clone());
        for part in listed.unwrap_or_else(|| if answer.is_unit() { Vec::new() } else { vec![answer.clone()] }) {
            cost.push(match (part.as_int(), part.as_float()) {
                (Ok(number), _) => Term::of_int(number),
                (_, Ok(number)) if !number.is_nan() => Term::of_float(number),
                _ => return Err(self.fault(wrong_cost(&described(&part)))),
            });
        }
        Ok(())
    }
}

impl Policy for Interpreted {
    fn choose(&self, request: &Request<'_>) -> Result<Option<(usize, usize)>> {
        let offer = |option: &RouteOption| {
            self.map(&[
                ("path", &|| array(option.path.iter().map(|name| node_value(name))).into()),
                ("hops", &|| whole(option.path.len() - 1)),
                ("km", &|| or_unit(option.km)),
                ("width", &|| whole(option.width)),
                ("free", &|| whole(option.free)),
                ("starts", &|| array(option.starts.iter().copied().map(whole)).into()),
                ("class", &|| Dynamic::from(request.class.clone())),
                ("rank", &|| whole(option.rank)),
                ("band", &|| whole(option.band)),
                ("core", &|| whole(option.core)),
                ("links", &|| self.links(option.links(), false)),
            ])
        };
        let answer =
            self.callback.call((array(request.options.iter().map(offer)),)).map_err(|e| e.at("the policy failed"))?;
        let index = |value: &Dynamic| {
            count("the policy's route and start", value, 0, 1_000_000).map_err(|e| self.fault(e.to_string()))
        };
        match answer.read_lock::<Array>().as_deref().map(Vec::as_slice) {
            Some([route, start]) => Ok(Some((index(route)?, index(start)?))),
            _ if answer.is_unit() => Ok(None),
            _ => Err(self.fault(wrong_choice(&described(&answer)))),
        }
    }
}
