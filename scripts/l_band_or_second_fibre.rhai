// What does lighting the L band buy on NSFNET, against laying a second fibre?
// The L band is wider, but its amplifiers are noisier, so it needs wider formats on long routes.
let c = #{name: "C", slots: 320};
let l = #{name: "L", slots: 480, frequency: 185.0, noise_figure: 6.5, loss: 0.21};
let net = nsfnet().bands([c]);

let study = scenario(net, bitrates([100, 200, 400]))
    .modulations([
        #{name: "16QAM", bits: 4, snr: 16.5},
        #{name: "8QAM", bits: 3, snr: 13.7},
        #{name: "QPSK", bits: 2, snr: 9.8},
        #{name: "BPSK", bits: 1, snr: 6.8},
    ])
    .routes(net.shortest_routes(#{k: 3, by: "km"}))
    .guard(1)
    .gn();

let table = sweep(study)
    .over("network", [net.named("C band"), nsfnet().bands([c, l]).named("C + L"), net.fibres(2).named("two fibres")])
    .over("load", [200, 300, 450, 600, 750, 900])
    .run(simulate(#{requests: param("max_requests", 1e6)}));

print(table.columns("network"));
table.plot(`${param("plots", ".")}/l_band_or_second_fibre.svg`, #{title: "NSFNET, 100 to 400 Gb/s"});
