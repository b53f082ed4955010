// The paper's two figures of exact against simulated blocking. It prints curves, and so no values.
// Source: Singh and Jukan, arXiv 1706.07747; the values shown as printed are from its comparison table.
// --set plots=FOLDER saves the figures as SVG.
let simulation = simulate(#{precision: param("precision", 0.02), max_requests: param("max_requests", 1e8)});
let loads = [0.1, 0.3, 0.6, 0.9, 1.2];

fn figure(net, loads, simulation) {
    sweep(scenario(net, classes([3, 4])))
        .over("mode", ["RF", "FF", "RF-SC", "FF-SC"])
        .over("load", loads)
        .run([exact(), simulation])
}

let two_links = figure(line(3).one_way().slots(10), loads, simulation);
let printed = [];
for at_first_load in [[4.7e-3, 4.7e-3], [1.7e-3, 1.7e-3], [4.6e-3, 4.5e-3], [1.7e-3, 1.7e-3]] {
    printed += loads.map(|load, i| if i == 0 { at_first_load } else { [(), ()] });
}
print(two_links.beside("printed", printed));

// The paper's drawing of this ring is missing; one-way is the reading in which routes share links.
let three_nodes = figure(ring(3).one_way().slots(7), loads, simulation);
print(three_nodes);

let folder = param("plots", "");
if folder != "" {
    two_links.plot(`${folder}/two_links.svg`);
    three_nodes.plot(`${folder}/three_node_ring.svg`);
}
