// Blocking down to 1e-9 on one link, where plain simulation sees none.
let study = scenario(single_link().slots(200), classes([4, 6, 10])).mode("FF");

let table = sweep(study)
    .over("load", param("loads", [6.5, 8, 10, 12]))
    .run([
        simulate(#{requests: param("max_requests", 1e7)}).named("plain"),
        simulate(#{rare: true, precision: 0.1, max_requests: param("max_requests", 1e9)}).named("rare"),
        gap(),
    ]);

print(table);
