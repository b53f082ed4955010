//! A scenario in words: every setting that moves its figures, as the heading of a table names them.

use super::check::{counted, spell, spell_rounded};
use super::class::{Class, Demand};
use super::defragmentation::Defragmentation;
use super::heuristics;
use super::holding::Holding;
use super::lanes::{Band, Reservation};
use super::route_table::{RouteOrder, RouteTable};
use super::scenario::{DEFAULT_SLOT_GHZ, Offered, Scenario};
use std::fmt;

/// A name, and the value in words unless it is the plain default. A sweep's axis of that name stands for it.
type Line = (&'static str, fn(&Scenario) -> Option<String>);

const LINES: &[Line] = &[
    ("network", |s| Some(s.network.title())),
    ("lengths", lengths),
    ("slots", |s| s.network.slots_text().filter(|_| s.network.lanes.bands.is_empty())),
    ("bands", bands),
    ("cores", cores),
    ("switch cores", |s| s.switches_cores.then(|| "at any node".to_owned())),
    ("fibres", fibres),
    ("reserve", reserve),
    ("classes", |s| Some(sizes(&s.classes))),
    ("shares", |s| by_class(s, |class| class.share, 1.0, spell)),
    ("holding", |s| by_class(s, |class| class.holding, Holding::default(), Holding::in_words)),
    ("mode", |s| Some(s.mode.to_string())),
    ("policy", policy),
    ("load", load),
    ("routes", routes),
    ("traffic", traffic),
    ("guard", |s| (s.guard > 0).then(|| counted(s.guard, "slot"))),
    ("modulations", |s| (!s.modulations.is_empty()).then(|| listed(s.modulations_in_force().map(|m| m.to_string())))),
    ("formats", own_formats),
    ("slot width", |s| (s.slot_ghz != DEFAULT_SLOT_GHZ).then(|| format!("{} GHz", spell(s.slot_ghz)))),
    ("converters", converters),
    ("connections", |s| s.two_way.then(|| "two-way".to_owned())),
    ("gn", noise),
    ("crosstalk", |s| {
        s.crosstalk.map(|own| format!("{} dB for 1 km, {} interference", spell(own.per_km), own.interference.name()))
    }),
    ("protect", |s| s.protected.then(|| "1+1, on routes that share no edge".to_owned())),
    ("defragment", defragment),
];

/// In the order of a heading.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    LINES.iter().map(|line| line.0)
}

impl Scenario {
    /// The names and values of the settings that are in force.
    pub(crate) fn settings(&self) -> Vec<(&'static str, String)> {
        let unused = self.unused_settings();
        let used = LINES.iter().filter(|(name, _)| unused.iter().all(|setting| setting.name != *name));
        used.filter_map(|(name, words)| Some((*name, words(self)?))).collect()
    }

    /// One setting in words, in force or not.
    pub(crate) fn setting(&self, name: &str) -> Option<String> {
        LINES.iter().find(|line| line.0 == name).and_then(|line| line.1(self))
    }
}

fn listed(items: impl Iterator<Item = String>) -> String {
    match &items.collect::<Vec<_>>()[..] {
        all @ [first, .., last] if all.len() > 8 => format!("{first} ... {last} ({} in all)", all.len()),
        all => all.join(", "),
    }
}

/// "3", or "1 to 5".
fn span(values: impl Iterator<Item = f64>) -> Option<String> {
    let (least, most) = values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    let short = |value: f64| spell_rounded(format!("{value:.3e}").parse().unwrap_or(value));
    Some(if least == most { short(least) } else { format!("{} to {}", short(least), short(most)) })
}

fn sizes(classes: &[Class]) -> String {
    let plain = |class: &Class| Class { share: 1.0, holding: Holding::default(), ..class.clone() };
    super::class::describe(&classes.iter().map(plain).collect::<Vec<_>>())
}

/// One value if all classes have it, else each.
fn by_class<T: PartialEq>(
    scenario: &Scenario,
    of: fn(&Class) -> T,
    plain: T,
    words: fn(T) -> String,
) -> Option<String> {
    let (values, first) = (scenario.classes.iter().map(of), of(&scenario.classes[0]));
    match values.clone().all(|value| value == first) {
        true => (first != plain).then(|| words(first)),
        false => Some(format!("{} by class", listed(values.map(words)))),
    }
}

/// Only a reach or noise makes more of the lengths than the order of the routes.
fn lengths(scenario: &Scenario) -> Option<String> {
    let has_reach = |class: &Class| match &class.demand {
        Demand::Bitrate { formats, .. } if formats.is_empty() => scenario.modulations.iter().any(|own| own.has_reach()),
        Demand::Bitrate { formats, .. } => formats.iter().any(|own| own.reach.is_some()),
        Demand::Slots(_) => false,
    };
    (scenario.noise.is_some() || scenario.crosstalk.is_some() || scenario.classes.iter().any(has_reach))
        .then_some(())?;
    span(scenario.network.links().iter().filter_map(|link| link.km)).map(|km| format!("{km} km a link"))
}

fn bands(scenario: &Scenario) -> Option<String> {
    let one = |band: &Band| {
        let optics = band.optics.in_words().into_iter().filter(|_| scenario.noise.is_some());
        format!("{} ({})", band.name, optics.fold(counted(band.slots, "slot"), |all, own| format!("{all}, {own}")))
    };
    Some(listed(scenario.network.lanes.bands.iter().map(one))).filter(|bands| !bands.is_empty())
}

fn cores(scenario: &Scenario) -> Option<String> {
    let lanes = &scenario.network.lanes;
    (lanes.cores > 1).then(|| match lanes.adjacent.as_ref().filter(|_| scenario.crosstalk.is_some()) {
        Some(pairs) if pairs.is_empty() => format!("{}, none adjacent", lanes.cores),
        Some(pairs) => format!("{}, adjacent {}", lanes.cores, listed(pairs.iter().map(|(a, b)| format!("{a}-{b}")))),
        None => lanes.cores.to_string(),
    })
}

fn link_in_words(scenario: &Scenario, (from, to): (usize, usize)) -> String {
    format!(" on {} → {}", scenario.network.node_name(from), scenario.network.node_name(to))
}

fn fibres(scenario: &Scenario) -> Option<String> {
    let lanes = &scenario.network.lanes;
    let own = lanes.link_fibres.iter().map(|(&link, count)| format!("{count}{}", link_in_words(scenario, link)));
    match listed(own) {
        own if own.is_empty() => (lanes.fibres > 1).then(|| lanes.fibres.to_string()),
        own => Some(format!("{own}; else {}", lanes.fibres)),
    }
}

fn reserve(scenario: &Scenario) -> Option<String> {
    let one = |Reservation { slots, link, band, core }: &Reservation| {
        let mut words = match slots.len() {
            1 => format!("slot {}", slots.start),
            _ => format!("slots {} to {}", slots.start, slots.end - 1),
        };
        words.extend(band.iter().map(|band| format!(" of band {band}")));
        words.extend(core.map(|core| format!(" in core {core}")));
        words.extend(link.map(|link| link_in_words(scenario, link)));
        words
    };
    Some(listed(scenario.network.lanes.reserved.iter().map(one))).filter(|all| !all.is_empty())
}

fn noise(scenario: &Scenario) -> Option<String> {
    let noise = scenario.noise?;
    let mut words = vec![format!("{} interference", noise.interference.name())];
    words.extend(noise.optics.line().watts.is_none().then(|| "the best power for a full band".to_owned()));
    Some([words, noise.optics.in_words()].concat().join(", "))
}

fn defragment(scenario: &Scenario) -> Option<String> {
    scenario.defragmentation.map(|method| match method {
        Defragmentation::Ideal(rate) => format!("ideal, at rate {}", spell(rate)),
        method => method.name().into(),
    })
}

fn policy(scenario: &Scenario) -> Option<String> {
    let strategy = scenario.policy.as_ref()?;
    let options = strategy.options.words().into_iter().zip(["windows", "routes"]);
    let options: Vec<_> = options.filter_map(|(which, what)| Some(format!("{what}: {}", which?))).collect();
    Some(match options.is_empty() || heuristics::names().any(|name| name == strategy.name()) {
        true => strategy.name().to_owned(),
        false => format!("{} ({})", strategy.name(), options.join(", ")),
    })
}

fn load(scenario: &Scenario) -> Option<String> {
    let of_pair = |rates: &Vec<f64>| -> f64 {
        rates.iter().zip(&*scenario.classes).map(|(rate, class)| rate * class.holding.mean).sum()
    };
    let erlang = match &scenario.offered {
        Offered::Rates(rates) if scenario.load.is_none() => rates.table.values().map(of_pair).sum(),
        _ => scenario.load?,
    };
    Some(format!("{} Erlang", spell_rounded(erlang)))
}

fn routes(scenario: &Scenario) -> Option<String> {
    let pairs = |table: &RouteTable| counted(table.pairs.len(), "pair");
    let Some(rule) = scenario.route_rule() else {
        return scenario.routes.as_deref().map(|table| format!("{} for {}, as given", table.paths.len(), pairs(table)));
    };
    let count = match rule.k {
        1 if scenario.has_disjoint_default_routes() => "2 that share no edge, ".into(),
        1 => String::new(),
        k => format!("{k} "),
    };
    let by = if rule.by == RouteOrder::Km { "km" } else { "hops" };
    let some = scenario.routes.as_deref().filter(|table| !table.has_every_pair);
    let some = some.map_or(String::new(), |table| format!(", for {}", pairs(table)));
    (scenario.network.node_count() > 2).then(|| format!("{count}shortest, by {by}{some}"))
}

fn traffic(scenario: &Scenario) -> Option<String> {
    let told = |what: &str, values: Option<String>, pairs: usize| {
        format!("{what} of {} for {}", values.unwrap_or_else(|| "0".into()), counted(pairs, "pair"))
    };
    let weighed = scenario.routes.as_deref().filter(|table| table.has_weights());
    let of_routes =
        weighed.map(|table| told("route weights", span(table.pairs.iter().map(|pair| pair.weight)), table.pairs.len()));
    match &scenario.offered {
        Offered::Uniform => of_routes,
        Offered::Weights(weights) => {
            let of_pairs = told("weights", span(weights.values().copied()), weights.len());
            Some(of_routes.into_iter().fold(of_pairs, |pairs, routes| format!("{pairs}, times {routes}")))
        }
        Offered::Rates(rates) => Some(told("rates", span(rates.table.values().flatten().copied()), rates.table.len())),
    }
}

/// Those that bit-rate classes bring with them.
fn own_formats(scenario: &Scenario) -> Option<String> {
    let formats = scenario.classes.iter().flat_map(|class| match &class.demand {
        Demand::Bitrate { formats, .. } => &formats[..],
        Demand::Slots(_) => &[],
    });
    let mut names: Vec<&str> = Vec::new();
    for format in formats.clone() {
        names.extend(Some(format.name.as_str()).filter(|name| !names.contains(name)));
    }
    let one = |name: &&str| {
        let own = formats.clone().filter(|format| format.name == *name);
        let reach = span(own.clone().filter_map(|format| format.reach));
        let slots = span(own.map(|format| format.slots as f64)).unwrap_or_default();
        format!("{name} ({slots} slots, {})", reach.map_or("any length".into(), |km| km + " km"))
    };
    (!names.is_empty()).then(|| listed(names.iter().map(one)))
}

fn converters(scenario: &Scenario) -> Option<String> {
    let names = scenario.converters.as_deref()?.iter().map(|&node| scenario.network.node_name(node).to_owned());
    Some(Some(listed(names)).filter(|names| !names.is_empty()).unwrap_or_else(|| "none".into()))
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let used = self.settings().into_iter().map(|(name, value)| format!("{name}: {value}"));
        let unused = self.unused_settings().into_iter().filter(|setting| setting.was_chosen);
        let unused = unused.map(|setting| format!("not used: {}", setting.words(self)));
        f.write_str(&used.chain(unused).collect::<Vec<_>>().join("\n"))
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.settings()).finish()
    }
}

impl super::unused::Unused {
    /// "mode RF, as the policy takes its place".
    pub fn words(&self, scenario: &Scenario) -> String {
        let value = scenario.setting(self.name).map_or(String::new(), |value| format!(" {value}"));
        format!("{}{value}, as {}", self.name, self.why)
    }
}
