// What does 1+1 protection cost on NSFNET? The highest load at one blocking, with and without it.
let target = param("target", 1e-3);
let solver = simulate(#{precision: param("precision", 0.05)});
let net = nsfnet().slots(param("slots", 100));
let study = scenario(net, classes([3, 4, 6]));
let ten = study.routes(net.shortest_routes(#{k: 10}));

let rows = [];
for setup in [["the shortest", study], ["10 shortest", ten]] {
    let plain = max_load(setup[1], target, solver).load;
    let guarded = max_load(setup[1].protect(), target, solver).load;
    rows.push([setup[0], significant(plain, 3), significant(guarded, 3), `${round(100.0 * guarded / plain).to_int()}%`]);
}

remark(`The highest load, in Erlang, with blocking of at most ${target}`);
print(tabulate(rows, ["routes", "unprotected", "with 1+1", "share that is left"]));
