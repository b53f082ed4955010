// The load, in Erlang, at which each rule blocks 0.1% on the six benchmarks of the field.
// With k = 50 this takes hours on two cores; --set k=10 --set precision=0.2 takes minutes.
let target = param("target", 1e-3);
let solver = simulate(#{precision: param("precision", 0.1), max_requests: param("max_requests", 1e8)});
let k = param("k", 50);
let cases = benchmarks().extract(0, param("cases", 6));
let rules = param("rules", "KSP-FF FF-KSP LL-FF KMC-FF KME-FF MU-KSP KSP-MU MSCL-KSP KSP-MSCL TUNED").split();

let rows = rules.map(|rule| [rule]);
for name in cases {
    let study = benchmark(name, k);
    for (rule, row) in rules {
        rows[row].push(significant(max_load(study.heuristic(rule), target, solver).load, 3));
    }
}

remark(`The highest load, in Erlang, with blocking of at most ${target}, on the ${k} shortest routes by hops`);
print(tabulate(rows, ["rule"] + cases));
