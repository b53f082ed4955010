// How many slots does a backbone need for a blocking of 1e-4 and of 1e-6, with 1 to 5 routes a pair?
// `--set network=FILE` takes your own network, with its demands if it has any.
let file = param("network", "");
let network = if file == "" { usnet() } else { read_network(file) };
let formats = [["16QAM", 4, 625], ["8QAM", 3, 1250], ["QPSK", 2, 2500], ["BPSK", 1, 1e5]]
    .map(|format| #{name: format[0], bits: format[1], reach: format[2]});
let study = scenario(network, bitrates([100, 200, 400])).modulations(formats).guard(1).load(param("load", 80));
try { study = study.traffic(network.demands); } catch {}
let target = param("target", 1e-4);
let check = simulate(#{precision: param("precision", 0.25), max_requests: param("max_requests", 2e7)});
let short = |bp| significant(bp, 2);

let rows = [];
for k in [1, 3, 5].extract(0, param("cases", 3)) {
    let routed = study.routes(network.shortest_routes(#{k: k, by: "km"}));
    let slots = min_slots(routed, target, gap()).slots;
    let simulated = solve(routed.slots(slots), check);
    let found = `${short.call(simulated.bp)} ± ${short.call(simulated.half_width)}`;
    rows.push([k, slots, found, min_slots(routed, target / 100, gap()).slots]);
}

remark(`The slots a link that gap() asks for, at ${study.load} Erlang of 100 to 400 Gb/s under first fit`);
remark("Below 1e-5 gap() extrapolates; simulate(#{rare: true}) checks such a figure");
print(tabulate(rows, ["routes", `slots for ${target}`, "simulated there", `slots for ${target / 100}`]));
