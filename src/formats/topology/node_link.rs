//! Node-link JSON of NetworkX, D3 and TopoHub, and the networks of Flex Net Sim and SNetS.

use super::attributes::{self, Graph};
use super::draft::Draft;
use super::places::Place;
use crate::formats::fault::{Parsed, fail};
use crate::formats::headings::FROM;
use crate::formats::tree::{Item, Value};
use crate::model::check::whole;
use crate::model::limits;

pub(super) fn read(file: &Item, draft: &mut Draft) -> Parsed<()> {
    let wrapped = file.get(&["networktopology"]);
    let root = wrapped.unwrap_or(file);
    let Some((nodes, edges)) = root.get(&["nodes"]).zip(root.get(&["links", "edges"])) else {
        if root.get(&["routes"]).is_some() {
            fail!(root.line, "this file holds routes; read it with read_routes");
        }
        fail!(root.line, "a JSON topology needs \"nodes\" with \"links\" or \"edges\", or GNPy's \"elements\"")
    };
    let (nodes, edges) = (nodes.list("\"nodes\"")?, edges.list("the links")?);
    // Without ids, links give either the names or the positions of nodes.
    let by_name = edges.first().and_then(|edge| edge.get(FROM)).is_some_and(|end| matches!(end.value, Value::Text(_)));
    let has_ids = nodes.iter().any(|node| node.get(&["id"]).is_some());
    for (index, node) in nodes.iter().enumerate() {
        let place = match &node.value {
            Value::Map(_) if has_ids => attributes::place(node, node.require("this node", &["id"])?.name("an id")?)?,
            Value::Map(_) if by_name => {
                attributes::place(node, node.require("this node", &["id", "name", "label"])?.name("a name")?)?
            }
            Value::Map(_) => attributes::place(node, index.to_string())?,
            _ => Place::with_id(node.name("a node")?),
        };
        draft.add_place(node.line, place)?;
    }
    let has = |keys: [&str; 2]| edges.first().is_some_and(|edge| keys.iter().all(|key| edge.get(&[key]).is_some()));
    let (is_flex_net_sim, is_first_snets) = (has(["src", "slots"]), has(["destination", "size"]));
    let is_snets = is_first_snets || wrapped.is_some();
    let format = if is_snets {
        "SNetS"
    } else if is_flex_net_sim {
        "Flex Net Sim"
    } else {
        "node-link"
    };
    draft.reading.fact("format", format!("{format} JSON"));
    let directed = root.get(&["directed"]).map(|flag| flag.flag("\"directed\"")).transpose()?;
    let cores = root.get(&["cores"]).and_then(Item::as_list).unwrap_or_default();
    let graph = Graph {
        directed: directed.or((is_flex_net_sim || is_snets).then_some(true)),
        length: (is_first_snets && !has(["size", "length"])).then_some("size"),
        slots: wrapped.and(file.get(&["simulation"])).and_then(|simulation| simulation.get(&["totalslots"])),
        cores: whole("the number of cores", cores.len() as f64, 0, limits::CORES)?,
    };
    draft.adjacent = adjacent(cores)?;
    attributes::add_edges(&edges.iter().collect::<Vec<_>>(), &graph, draft)?;
    let guard = file.get(&["physicallayer"]).unwrap_or(root).get(&["guardband"]);
    draft.note_guard(guard.and_then(|guard| guard.number("").ok()).unwrap_or(0.0));
    let demands = root.get(&["graph"]).and_then(|graph| graph.get(&["demands"]));
    for (from, row) in demands.map(Item::entries).unwrap_or_default() {
        for (to, volume) in row.entries() {
            draft.add_demand(volume.line, from, to, volume.number("a demand")?)?;
        }
    }
    Ok(())
}

/// SNetS lists each core with the ids of its neighbours.
fn adjacent(cores: &[Item]) -> Parsed<Option<Vec<(usize, usize)>>> {
    let ids = cores.iter().map(|core| core.get(&["id"]).and_then(|id| id.name("").ok())).collect::<Vec<_>>();
    let mut pairs = None;
    for (core, others) in cores.iter().enumerate().filter_map(|(core, own)| Some((core, own.get(&["adjacentcores"])?)))
    {
        let pairs = pairs.get_or_insert_with(Vec::new);
        for other in others.list("the adjacent cores")? {
            let id = other.name("a core")?;
            match ids.iter().position(|own| own.as_ref() == Some(&id)) {
                Some(other) => pairs.push((core, other)),
                None => fail!(other.line, "the adjacent core {id} is not among the cores; add it, or remove it here"),
            }
        }
    }
    Ok(pairs)
}
