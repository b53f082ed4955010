//! Node-link JSON of NetworkX, D3 and TopoHub, and the networks of Flex Net Sim.

use super::attributes;
use super::draft::Draft;
use super::places::Place;
use crate::formats::fault::{Parsed, fail};
use crate::formats::pair_list::FROM;
use crate::formats::tree::{Item, Value};

pub(super) fn read(root: &Item, draft: &mut Draft) -> Parsed<()> {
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
    let is_flex_net_sim = edges.first().is_some_and(|edge| edge.get(&["src"]).and(edge.get(&["slots"])).is_some());
    let directed = root.get(&["directed"]).map_or(Ok(is_flex_net_sim), |flag| flag.flag("\"directed\""))?;
    attributes::add_edges(edges.iter(), directed, draft)?;
    let demands = root.get(&["graph"]).and_then(|graph| graph.get(&["demands"]));
    for (from, row) in demands.map(Item::entries).unwrap_or_default() {
        for (to, volume) in row.entries() {
            draft.add_demand(volume.line, from, to, volume.number("a demand")?)?;
        }
    }
    Ok(())
}
