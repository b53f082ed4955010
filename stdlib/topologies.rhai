//! # More topologies

private fn check_size(what, count, least, most) {
    if count != count.to_int() || count < least || count > most {
        throw `${what} must be a whole number from ${least} to the limit of ${most}, not ${count}`;
    }
    count.to_int()
}

/// Node 0 joined to each of the nodes 1 to `nodes` - 1.
/// > star(5)
fn star(nodes) {
    let nodes = check_size("the number of nodes", nodes, 2, 5000);
    let edges = [];
    for leaf in 1..nodes {
        edges.push([0, leaf]);
    }
    network(edges).named(`star(${nodes})`)
}

/// Every node joined to every other.
/// > full_mesh(4)
fn full_mesh(nodes) {
    let nodes = check_size("the number of nodes", nodes, 2, 255);
    let edges = [];
    for a in 0..nodes {
        for b in a + 1..nodes {
            edges.push([a, b]);
        }
    }
    network(edges).named(`full_mesh(${nodes})`)
}

/// A grid whose rows and columns close into rings.
/// > torus(3, 4)
fn torus(rows, columns) {
    let rows = check_size("the number of rows", rows, 3, 1666);
    let columns = check_size("the number of columns", columns, 3, 5000 / rows);
    let edges = [];
    for node in 0..rows * columns {
        edges.push([node, node - node % columns + (node + 1) % columns]);
        edges.push([node, (node + columns) % (rows * columns)]);
    }
    network(edges).named(`torus(${rows}, ${columns})`)
}
