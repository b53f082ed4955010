// The DeepRMSA benchmark: five shortest routes with first fit, on NSFNET.
// XLRON's authors record 5.13 ± 0.32% with routes by km, and 3.07 ± 0.20% by hops.
let net = nsfnet22().slots(100);
let requests = bitrates(25..=100).map(|rate| rate.holding(truncated(25, 50)));

let study = scenario(net, requests)
    .modulations([
        #{name: "16QAM", bits: 4, reach: 625},
        #{name: "8QAM", bits: 3, reach: 1250},
        #{name: "QPSK", bits: 2, reach: 2500},
        #{name: "BPSK", bits: 1},
    ])
    .guard(1)
    .mode("FF")
    .load(param("load", 250));

let table = sweep(study)
    .over("routes by", ["km", "hops"], |s, by| s.routes(net.shortest_routes(#{k: 5, by: by})))
    .run([simulate(#{precision: 0.01, max_requests: param("max_requests", 1e8)})]);

print(table.beside("XLRON", [5.13e-2, 3.07e-2]));
