// A two-panel PDF of four heuristics on two networks, and a LaTeX table of blocking by class.
let net = nsfnet().slots(100);
let study = scenario(net, classes([3, 4, 6])).routes(net.shortest_routes(#{k: 3, by: "km"}));
let table = sweep(study)
    .over("network", [nsfnet().named("NSFNET"), usnet().named("USNET")])
    .over("heuristic", ["KSP-FF", "FF-KSP", "LL-FF", "KMC-FF"])
    .over("load", [120, 140, 160, 180, 200])
    .run(simulate(#{precision: param("precision", 0.1), max_requests: param("max_requests", 2e7)}));
print(table.columns("heuristic"));

let folder = param("plots", ".");
table.plot(`${folder}/blocking.pdf`, #{width: "3.5in", panels: "network"});
table.filter(|row| row.load == 200).by("class").columns("network").save(`${folder}/by_class.tex`, #{
    caption: "Blocking by class at 200 Erlang, with 95% intervals",
    label: "tab:by-class",
    booktabs: true,
});
