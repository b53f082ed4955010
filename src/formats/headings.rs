//! What the heading of a column, or the key of an attribute, means.
//!
//! Words are English, German, Spanish, Portuguese, French and Italian, without their accents; a few are Russian,
//! Chinese and Japanese.

use super::units::{self, Unit};
use unicode_normalization::UnicodeNormalization;

/// Longer text is a sentence, and no heading.
const LONGEST: usize = 120;

pub(crate) const FROM: &[&str] = &[
    "source",
    "from",
    "src",
    "origin",
    "sourcenode",
    "fromnode",
    "srcnode",
    "sourceid",
    "nodea",
    "node1",
    "start",
    "startnode",
    "sitea",
    "citya",
    "city1",
    "aend",
];
pub(crate) const TO: &[&str] = &[
    "target",
    "to",
    "dst",
    "dest",
    "destination",
    "targetnode",
    "tonode",
    "dstnode",
    "destnode",
    "destinationnode",
    "targetid",
    "nodeb",
    "nodez",
    "node2",
    "end",
    "endnode",
    "siteb",
    "cityb",
    "city2",
    "bend",
    "zend",
];

const SOURCES: &str = "source from src origin start orig ingress begin von quelle quell anfang anfangs ursprung \
    origen desde fuente inicio inicial origem fonte origine depart debut depuis sorgente partenza inizio de da \
    откуда источник начало 起点 始点";
const TARGETS: &str = "target to dst dest destination end tgt sink egress nach ziel bis ende senke zu destino hasta \
    hacia fin final para fim ate arrivee vers cible destinazione arrivo fine куда назначение конец 终点 終点";
/// Pairs that head the two ends, but may as well be the names of two nodes.
const LETTERS: &str = "a:b a:z u:v i:j s:d s:t o:d n1:n2 v1:v2 de:a da:a desde:a node:neighbor node:neighbour";
const NODE: &str = "node site city vertex router station endpoint end point location pop roadm id name index knoten \
    stadt standort ort nodo ciudad sitio no cidade vertice noeud ville sommet citta sito extremo \
    extremite estremo punkt punto ponto de di d";

const LENGTH: &str = "length lengths distance distances dist len lange laenge langen entfernung entfernungen distanz \
    strecke abstand distancia distancias longitud comprimento extensao longueur distanza distanze lunghezza mileage \
    длина расстояние 距离 距離 长度";
/// Words that may stand beside a length, and leave it the length of the link.
const OF_A_LINK: &str = "link edge fiber fibre";
const NO_LENGTH: &str = "cost costs price weight weights metric delay latency time ms us ns capacity cap bandwidth bw \
    speed rate gbps mbps gb hops hop loss db att attenuation per unit units wave max maximum reach queue probability \
    availability utilization utilisation type cm mm nm nmi nautical yd yards px pixels cores fibers fibres bands \
    throughput channels wavelengths lambdas gebuhr tarif tarifa zeit dauer kanale tiempo tempo temps saltos sauts salti \
    kosten preis gewicht verzogerung verzoegerung latenz laufzeit kapazitat kapazitaet bandbreite dampfung \
    costo coste precio peso retardo retraso latencia capacidad banda custo preco atraso capacidade \
    cout prix poids delai latence retard capacite debit prezzo ritardo latenza capacita \
    стоимость задержка 成本 时延 容量";
const TRAFFIC: &str = "weight traffic demand demandvalue rate load erlang volume value demands erlangs gbps \
    verkehr last bedarf gewicht trafico demanda carga peso trafego trafic demande charge poids traffico domanda carico";
const SLOTS: &str = "slots numslots slotcount numberofslots nslots fsus fsu frequencyslots ranuras";
const UNIT: &str = "unit units uom einheit unidad unidades unidade unite unita";
const ROW_NUMBER: &str = "id no nr num index row link edge linkid edgeid name unnamed0 kante enlace lien arco";
const TITLE: &str = "network topology matrix adjacency backbone ring mesh graph links edges nodes node list table of \
    routes paths netz netzwerk topologie red rede topologia matriz reseau matrice rete matrice";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// Its words in lower case, without accents: "Länge (km)" has lange and km, and so has "langeKm".
fn words(heading: &str) -> Vec<String> {
    let (mut words, mut last) = (Vec::<String>::new(), ' ');
    let letters = heading.nfkd().filter(|&c| !unicode_normalization::char::is_combining_mark(c));
    for c in letters.take(if heading.len() > LONGEST { 0 } else { usize::MAX }) {
        if c.is_alphanumeric() {
            let is_new = !last.is_alphanumeric() || last.is_numeric() != c.is_numeric();
            if is_new || (last.is_lowercase() && c.is_uppercase()) {
                words.push(String::new());
            }
            if let Some(word) = words.last_mut() {
                word.extend(c.to_lowercase());
            }
        }
        last = c;
    }
    words
}

/// Without letter case, accents, blanks and punctuation.
pub(crate) fn key(heading: &str) -> String {
    words(heading).concat().replace('œ', "oe").replace('ß', "ss")
}

/// Whether a user who types `name` means this heading.
pub(crate) fn is_called(heading: &str, name: &str) -> bool {
    heading == name || (!key(name).is_empty() && key(heading) == key(name))
}

fn has_word(heading: &str, list: &str) -> bool {
    words(heading).iter().any(|word| is_among(word, list))
}

/// The column of the earliest of these keys that occurs.
pub(crate) fn column<'k>(names: &[String], keys: impl IntoIterator<Item = &'k str>) -> Option<usize> {
    let names: Vec<String> = names.iter().map(|name| key(name)).collect();
    keys.into_iter().find_map(|wanted| names.iter().position(|name| name == wanted))
}

/// The key, then what is left of it without words for a node: "source" of "sourcenodeid".
fn stems(heading: &str) -> Vec<String> {
    let mut stems = vec![key(heading)];
    let mut done = 0;
    for _ in 0..3 {
        let shorter = stems[done..].iter().flat_map(|stem| {
            NODE.split(' ')
                .flat_map(|word| [stem.strip_prefix(word), stem.strip_suffix(word).filter(|_| word.len() > 1)])
        });
        let shorter: Vec<String> = shorter.flatten().map(str::to_owned).collect();
        done = stems.len();
        stems.extend(shorter);
    }
    stems
}

/// The columns of the two ends of a pair.
#[derive(Clone, Copy)]
pub(crate) struct Ends {
    pub columns: [usize; 2],
    /// Whether these headings could as well be nodes, like `Node1` and `Node2`.
    pub like_names: bool,
}

pub(crate) fn ends(names: &[String]) -> Option<Ends> {
    let stems: Vec<Vec<String>> = names.iter().map(|name| stems(name)).collect();
    let exactly = |stem: &str| stems.iter().position(|own| own[0] == stem);
    let with = |stem: &str| exactly(stem).or_else(|| stems.iter().position(|own| own.iter().any(|own| own == stem)));
    let find =
        |exact: &[&str], list: &str| column(names, exact.iter().copied()).or_else(|| list.split(' ').find_map(with));
    let is_plain = |column: usize| stems[column].iter().any(|stem| is_among(stem, SOURCES) || is_among(stem, TARGETS));
    let numbered = |digit: &str| stems.iter().position(|own| own[1..].iter().any(|own| own == digit));
    let lettered = LETTERS.split(' ').filter_map(|pair| pair.split_once(':')).map(|(a, b)| with(a).zip(with(b)));
    let pairs = [find(FROM, SOURCES).zip(find(TO, TARGETS)), numbered("1").zip(numbered("2"))];
    let (from, to) = pairs.into_iter().chain(lettered).chain([twins(names)]).flatten().find(|(from, to)| from != to)?;
    Some(Ends { columns: [from, to], like_names: !is_plain(from) || stems[from][0].len() < 3 })
}

/// Two headings of nodes that differ only at their ends, as "Node code (A)" and "Node code (B)" do.
fn twins(names: &[String]) -> Option<(usize, usize)> {
    let names: Vec<Vec<String>> = names.iter().map(|name| words(name)).collect();
    let ending = |column: usize, endings: &str| {
        let (last, stem) = names[column].split_last()?;
        (is_among(last, endings) && stem.iter().any(|word| is_among(word, "node site city"))).then_some(stem)
    };
    let from = (0..names.len()).find(|&column| ending(column, "a 1").is_some())?;
    Some((from, (0..names.len()).find(|&column| ending(column, "b z 2") == ending(from, "a 1"))?))
}

/// The heading of a length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Length {
    pub unit: Option<Unit>,
    /// Whether it has further words, as "Computed length" has. A plain heading goes before it.
    pub qualified: bool,
}

pub(crate) fn length(heading: &str) -> Option<Length> {
    let (mut unit, mut named, mut qualified) = (None, false, false);
    let bracketed = heading.split_once(['(', '[']).map(|(_, rest)| words(rest)).unwrap_or_default();
    for word in words(heading) {
        if let Some((stem, own)) = length_in(&word) {
            (named, unit) = (true, own.or(unit));
            qualified |= !stem.is_empty() && !is_among(stem, OF_A_LINK);
        } else if let Some(own) = units::named(&word) {
            unit = Some(own);
        } else if is_among(&word, NO_LENGTH) || (word.len() > 1 && word.starts_with(char::is_numeric)) {
            return None;
        } else {
            qualified |= !is_among(&word, OF_A_LINK) && !is_among(&word, "in en em");
        }
    }
    // "Length (furlongs)" has a unit, and we do not know it. "m" alone says too little.
    let is_known =
        unit.map_or(named && bracketed.is_empty(), |unit| named || unit.name != "m" || key(heading).len() > 4);
    let is_named_by_unit_alone = !named && qualified && unit != Some(units::KM) && bracketed.is_empty();
    let is_per_length = !named && heading.contains('/');
    (is_known && !is_named_by_unit_alone && !is_per_length).then_some(Length { unit, qualified })
}

/// What stands before and behind the length in one word, such as "fiberlengthkm" or "streckenlange".
fn length_in(word: &str) -> Option<(&str, Option<Unit>)> {
    LENGTH.split(' ').find_map(|name| {
        let (stem, rest) = word.split_once(name)?;
        let unit = units::named(rest.strip_prefix("in").unwrap_or(rest));
        let is_compound = name.len() > 4 && !is_among(stem, NO_LENGTH) && stem != "wellen";
        ((stem.is_empty() || is_compound) && (rest.is_empty() || unit.is_some())).then_some((stem, unit))
    })
}

/// The unit of length that a heading has among its words.
pub(crate) fn unit(heading: &str) -> Option<Unit> {
    let words = words(heading);
    words.iter().rev().find_map(|word| units::named(word).or_else(|| length_in(word)?.1))
}

/// "Bits" of "Bits (per symbol)".
pub(crate) fn without_unit(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or(heading)
}

/// The unit that a title or a comment states, as in "Distances in miles".
pub(crate) fn stated_unit(sentence: &str) -> Option<Unit> {
    let words = words(sentence);
    let is_length = |word: &String| length_in(word).is_some() || is_among(word, UNIT);
    let names_length = words.iter().any(is_length);
    // "M" may be an initial, and "Miles" a name.
    let is_stated = |&at: &usize| match at.checked_sub(1).map(|before| &words[before]) {
        Some(before) if is_among(before, "in en em") => names_length || words[at].len() > 2,
        Some(before) => is_length(before) || (names_length && sentence.contains(&format!("({})", words[at]))),
        None => words.len() == 1 && words[at].len() > 2,
    };
    let mut found = (0..words.len()).filter(is_stated).filter_map(|at| units::named(&words[at]));
    let first = found.next()?;
    found.all(|other| other == first).then_some(first)
}

pub(crate) fn slots(names: &[String]) -> Option<usize> {
    column(&names.iter().map(|name| without_unit(name).to_owned()).collect::<Vec<_>>(), SLOTS.split(' '))
}

pub(crate) fn traffic(names: &[String]) -> Option<usize> {
    column(names, TRAFFIC.split(' ')).or_else(|| {
        let mut columns = (0..names.len()).filter(|&column| is_traffic(&names[column]));
        columns.next().filter(|_| columns.next().is_none())
    })
}

pub(crate) fn is_traffic(heading: &str) -> bool {
    has_word(heading, TRAFFIC)
}

pub(crate) fn is_unit(heading: &str) -> bool {
    words(heading).iter().all(|word| is_among(word, UNIT) || is_among(word, LENGTH)) && has_word(heading, UNIT)
}

pub(crate) fn is_row_number(heading: &str) -> bool {
    key(heading).is_empty() || is_among(&key(heading), ROW_NUMBER)
}

/// Whether it is known to head values: lengths, costs, slots or the like.
pub(crate) fn is_quantity(heading: &str) -> bool {
    let key = key(heading);
    let is_compound = ["cost", "kosten", "delay", "capacity", "kapazitat"].iter().any(|word| key.ends_with(word));
    is_compound
        || length(heading).is_some()
        || [LENGTH, NO_LENGTH, TRAFFIC, SLOTS].iter().any(|list| has_word(heading, list))
}

/// Whether it is a word of titles, and hardly a name.
pub(crate) fn is_title_word(word: &str) -> bool {
    [TITLE, LENGTH, "traffic demands km in"].iter().any(|list| is_among(&key(word), list))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_are_told_by_their_words() {
        let unit = |heading| length(heading).map(|length| length.unit.map_or("none", |unit| unit.name));
        for (headings, expected) in [
            (&["km", "lengthInKm", "Computed Length (km)", "Streckenlänge [km]", "distancekm"][..], Some("km")),
            (&["length_m", "Distância (m)", "Longueur en mètres", "LENGTHM", "meters"], Some("m")),
            (&["miles", "dist_mi"], Some("miles")),
            (&["Distanza", "fiber length"], Some("none")),
            (&["cost", "cost per km", "dB/km", "wavelength", "Length (furlongs)", "longitude", "hop distance"], None),
            (&["Length (1000 km)", "length_units", "district", "m", "delay_ms"], None),
        ] {
            headings.iter().for_each(|heading| assert_eq!(unit(heading), expected, "{heading}"));
        }
    }

    #[test]
    fn ends_are_found_in_each_language() {
        let headers = "Von:Nach,Startknoten:Zielknoten,Nodo origen:Nodo destino,Nó de origem:Nó de destino,De:À,Da:A,\
            Nœud source:Nœud d'arrivée,Partenza:Arrivo,Knoten 1:Knoten 2,u:v,Source Node ID:Destination Node ID";
        for (from, to) in headers.split(',').filter_map(|header| header.split_once(':')) {
            assert_eq!(ends(&["km".into(), to.into(), from.into()]).map(|ends| ends.columns), Some([2, 1]), "{from}");
        }
        assert!(ends(&["1".into(), "2".into()]).is_none());
    }
}
