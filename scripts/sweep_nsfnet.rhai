// Simulated and approximate blocking on NSFNET, in the four classic modes.
let study = scenario(nsfnet().slots(param("slots", 100)), classes([3, 4, 6]));

let table = sweep(study)
    .over("mode", ["RF", "FF", "RF-SC", "FF-SC"])
    .over("load", param("loads", [100, 150, 200, 250]))
    .run([simulate(#{max_requests: param("max_requests", 1e8)}), gap(), ees(), soc()]);

print(table);
