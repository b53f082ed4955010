// How much more load does conversion buy on NSFNET at a blocking of 1e-4?
let target = param("target", 1e-4);
let study = scenario(nsfnet().slots(param("slots", 100)), classes([3, 4, 6]));
let solver = simulate(#{precision: param("precision", 0.05)});

let rows = [];
for mode in ["RF", "FF"] {
    let without = max_load(study.mode(mode), target, solver);
    let converted = max_load(study.mode(`${mode}-SC`), target, solver);
    let percent = |more, less| significant(100.0 * (more / less - 1.0), 3);
    let erlang = |found| `${significant(found.load, 4)} (${significant(found.low, 4)} to ${significant(found.high, 4)})`;
    let gain = `${percent.call(converted.load, without.load)}%`;
    let range = `${percent.call(converted.low, without.high)}% to ${percent.call(converted.high, without.low)}%`;
    rows.push([mode, erlang.call(without), erlang.call(converted), `${gain} (${range})`]);
}

remark(`The highest load, in Erlang, with blocking of at most ${target}; 95% intervals in brackets`);
print(tabulate(rows, ["mode", "without conversion", "with conversion", "gain"]));
