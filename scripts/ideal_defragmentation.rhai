// The three cases of Singh and Jukan, "Computing Blocking Probabilities in Elastic Optical Networks with
// Spectrum Defragmentation" (INFOCOM 2019): their ideal chain, beside no defragmentation and two real methods.
let cases = [
    [single_link().slots(20), [1.2, 3.6]],
    [line(3).one_way().slots(10), [0.05, 0.25]],
    [ring(3).one_way().slots(7), [0.05, 0.15]],
];
let methods = ["none", "slide", "repack"] + [10, 100, 1000].map(|rate| #{method: "ideal", rate: rate});

for setup in cases {
    let table = sweep(scenario(setup[0], classes([3, 4])))
        .over("defragment", methods)
        .over("mode", ["RF", "FF"])
        .over("load", setup[1])
        .run(exact());
    print(table.columns(["mode", "load"]));
}
