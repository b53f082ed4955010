// The paper's transition diagram of a 7-slot link: the share of requests that each occupancy accepts.
// Source of the printed values: Singh and Jukan, arXiv 1706.07747, whose text gives those at occupancy 0 and 3.
let printed = #{
    "RF 0": ["1", "1"], "RF 3": ["4/5", "2/5"],
    "FF 0": ["1", "1"], "FF 3": ["3/3", "2/3"],
};

let rows = [];
for counts in ["RF", "FF"] {
    for row in state_counts(7, [3, 4], #{counts: counts}) {
        let key = `${counts} ${row.occupancy}`;
        let shown = if key in printed { printed[key] } else { [(), ()] };
        let states = row.states;
        let shares = row.non_blocking.map(|count| `${count}/${states}`);
        rows.push([counts, row.occupancy, shares[0], shown[0], shares[1], shown[1]]);
    }
}
print(tabulate(rows, ["mode", "occupancy", "3 slots", "printed for 3", "4 slots", "printed for 4"]));
