//! # Benchmarks

private fn with_formats(study) {
    study.modulations([
        #{name: "16QAM", bits: 4, reach: 625},
        #{name: "8QAM", bits: 3, reach: 1250},
        #{name: "QPSK", bits: 2, reach: 2500},
        #{name: "BPSK", bits: 1},
    ])
}

private fn deeprmsa_on(net) {
    let requests = bitrates(25..=100).map(|rate| rate.holding(truncated(25, 50)));
    with_formats(scenario(net.slots(100), requests)).guard(1)
}

private fn ptrnet_on(net) {
    scenario(net.slots(80), mix([1, 2, 3, 4], [14, 3, 2, 1])).two_way()
}

// The lengths of these two are those of XLRON (micdoh/XLRON).
private fn cost239() {
    network([
        [0, 1, 900], [0, 2, 780], [0, 3, 1100], [0, 7, 2620], [1, 2, 600], [1, 4, 800], [1, 5, 1200],
        [1, 6, 1640], [1, 8, 2180], [2, 3, 420], [2, 4, 440], [2, 6, 1860], [3, 4, 780], [3, 7, 1520],
        [3, 8, 1320], [4, 5, 700], [4, 9, 1460], [5, 6, 640], [5, 9, 1130], [5, 10, 1460], [6, 10, 1640],
        [7, 8, 780], [7, 9, 1480], [8, 9, 680], [8, 10, 1320], [9, 10, 640],
    ]).named("cost239")
}

private fn short_usnet() {
    let km = [
        252, 364, 216, 360, 276, 432, 304, 220, 280, 368, 292, 360, 572, 464, 328, 272, 440, 364, 320, 320, 268, 288,
        344, 648, 236, 280, 244, 332, 388, 228, 272, 224, 288, 272, 280, 168, 364, 280, 188, 216, 164, 260, 180,
    ];
    let edges = usnet().links.filter(|link| link.from < link.to);
    network(edges.map(|link, i| [link.from, link.to, km[i]])).named("usnet, short")
}

/// The names that `benchmark` takes.
/// > benchmarks()
fn benchmarks() {
    ["DeepRMSA, NSFNET", "DeepRMSA, COST239", "GCN-RMSA, USNET", "MaskRSA, NSFNET", "PtrNet-80, NSFNET", "PtrNet-80, USNET"]
}

/// One of the scenarios on which published allocation rules are compared, as XLRON sets them up,
/// with the `k` shortest routes by hops. It has no load yet.
/// > solve(benchmark("DeepRMSA, NSFNET", 5).load(250).heuristic("FF-KSP"), simulate())
fn benchmark(name, k) {
    let study = switch benchmarks().index_of(|known| known.to_lower() == name.to_lower()) {
        0 => deeprmsa_on(nsfnet22()),
        1 => deeprmsa_on(cost239()),
        2 => deeprmsa_on(short_usnet()),
        3 => with_formats(scenario(nsfnet22().slots(80), bitrates(25..=50))).two_way(),
        4 => ptrnet_on(nsfnet22()),
        5 => ptrnet_on(usnet()),
        _ => throw `unknown benchmark "${name}". Choose from: ${benchmarks()}`,
    };
    study.routes(study.network.shortest_routes(#{k: k, by: "hops"}))
}
