// What does crosstalk cost NSFNET on 7-core fibre?
// "worst" chooses each format as if all neighbouring cores were lit; "actual" looks at those that are.
let net = nsfnet().slots(160).cores(7);

let study = scenario(net, bitrates([100, 200, 400]))
    .modulations([
        #{name: "16QAM", bits: 4, reach: 1200, crosstalk: -25},
        #{name: "8QAM", bits: 3, reach: 2400, crosstalk: -21},
        #{name: "QPSK", bits: 2, reach: 4800, crosstalk: -18.5},
        #{name: "BPSK", bits: 1, crosstalk: -14},
    ])
    .routes(net.shortest_routes(#{k: 3, by: "km"}))
    .guard(1);

let per_km = param("per_km", -59);
let table = sweep(study)
    .over("interference", ["none", "worst", "actual"], |s, kind| {
        if kind == "none" { s } else { s.crosstalk(#{per_km: per_km, interference: kind}) }
    })
    .over("load", [800, 900, 1000, 1200, 1400])
    .run(simulate(#{requests: param("max_requests", 5e5)}));

print(table.columns("interference"));
table.plot(`${param("plots", ".")}/crosstalk_cost.svg`, #{title: `NSFNET, 7 cores, ${per_km} dB for 1 km`});
