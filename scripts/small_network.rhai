// Exact, simulated and approximate blocking side by side, on two links.
let study = scenario(line(3).one_way().slots(param("slots", 10)), classes([3, 4]));

let table = sweep(study)
    .over("mode", ["RF", "FF", "RF-SC", "FF-SC"])
    .over("load", [0.1, 0.6, 1.2])
    .run([exact(), simulate(#{precision: 0.02, max_requests: param("max_requests", 1e8)}), gap(), ees()]);

print(table);
