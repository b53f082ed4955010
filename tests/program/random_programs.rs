//! Seeded random programs end in the same number or the same error, on the same line, whether they
//! run as machine code, in the interpreter of trees or in Rhai.

use crate::sandbox::*;
use rand_core::{Rng, SeedableRng};

struct Writer(rand_pcg::Pcg64);

impl Writer {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        options[self.0.next_u32() as usize % options.len()]
    }

    /// Fills each capital letter after a `$`: a Number, a Whole number, a Condition, an Array, a Variable, a Statement.
    fn write(&mut self, kind: char, depth: u32) -> String {
        let (leaves, branches): (&[&str], &[&str]) = match kind {
            'N' => (
                &[
                    "a",
                    "b",
                    "c",
                    "$W",
                    "0.5",
                    "2.25",
                    "-1.5",
                    "0.0",
                    "0.1",
                    "1e308",
                    "table.x",
                    "limits[1]",
                    "global::SCALE",
                ],
                &[
                    "($N + $N)",
                    "($N - $N)",
                    "($N * $N)",
                    "($N / $N)",
                    "($N % $N)",
                    "($N ** 2)",
                    "(-($N))",
                    "abs($N)",
                    "min($N, $N)",
                    "max($N, $N)",
                    "($N).to_float()",
                    "sqrt(to_float($N))",
                    "floor(($N).to_float())",
                    "(($N) * 0.5).round",
                    "$W",
                    "(if $C { $N } else { $N })",
                    "$A[$W]",
                    "$A.sum()",
                    "$A.min()",
                    "$A.max()",
                    "$A.reduce(|s, x| s * 2 + x - a, $N)",
                    "halved($N)",
                    "clamped($N, $N)",
                    "($A.get($W) ?? $N)",
                    "($A.find(|x| x > b) ?? 7)",
                    "#{p: $N, q: $N}.q",
                    "(switch $N { 0 => $N, 1 | -2 if $C => $N, 0.5 => 3, 2..5 => $N, 5..=9 => 4, _ => $N })",
                    "{ let a = $N; a + b }",
                    "(exp(0.01 * min(9, $N)) * 100).floor",
                    "(|x| x - c).call($N)",
                ],
            ),
            'W' => (
                &["0", "1", "2", "3", "-1", "-2", "7", "w.width", "w.hops", "items.len()", "4611686018427387904"],
                &[
                    "($W + $W)",
                    "($W * $W)",
                    "($W / $W)",
                    "($W % $W)",
                    "($W ** $W)",
                    "to_int($N)",
                    "sign($N)",
                    "($W << $W)",
                    "($W >> $W)",
                    "($W & $W)",
                    "($W | $W)",
                    "$A.len",
                    "$A.index_of($N)",
                    "1",
                    "0",
                ],
            ),
            'C' => (
                &["true", "(a < b)", "(c == 0)"],
                &[
                    "($N < $N)",
                    "($N <= $N)",
                    "($N > $N)",
                    "($N >= $N)",
                    "($N == $N)",
                    "($N != $N)",
                    "($C && $C)",
                    "($C || $C)",
                    "!$C",
                    "($N in $A)",
                    "($W in 0..3)",
                    "$A.some(|x| x > a)",
                    "$A.all(|x, i| x >= i)",
                    "($A == $A)",
                    "($N == ())",
                    "($W).is_odd",
                ],
            ),
            'A' => (
                &["items", "other", "weights"],
                &["[$N, $N]", "[$N]", "($A + $A)", "$A.map(|x| x + $N)", "$A.filter(|x| x < $N)", "items"],
            ),
            'V' => (&["a", "b", "c"], &["a"]),
            _ => (
                &[
                    "$V = $N;",
                    "$V += $N;",
                    "$V *= $N;",
                    "$V -= $N;",
                    "items.push($N);",
                    "items[$W % 2] = $N;",
                    "other[0] += $N;",
                    "other = items;",
                    "items = $A + [1, 2];",
                    "items += $N;",
                    "other.reverse();",
                ],
                &[
                    "if $C {\n$S} else {\n$S}",
                    "for i in 0..$W % 4 {\n$V += i; if $C { continue; }\n$S}",
                    "for (x, i) in $A {\n$V += x * i; if $C { break; }\n$S}",
                    "{ let n = 0; while n < 3 && $C { n += 1;\n$S} }",
                    "{ let n = 0; do { n += 1;\n$S} until n > 1; }",
                    "if $C { return report($N); }",
                    "{ let n = 0; $V = loop { n += 1; if n > 2 { break n * $N; } }; }",
                    "for i in range(5, 0, -2) { $V += i; }",
                    "$S",
                    "$S",
                ],
            ),
        };
        let options = if depth == 0 || self.0.next_u32().is_multiple_of(4) { leaves } else { branches };
        let mut pieces = self.pick(options).split('$');
        let first = pieces.next().unwrap().to_owned();
        let deeper = |inner: char| if kind == 'S' && inner != 'S' { 2 } else { depth.saturating_sub(1) };
        let text = pieces.fold(first, |text, piece| {
            let inner = piece.chars().next().unwrap();
            text + self.write(inner, deeper(inner)).as_str() + &piece[1..]
        });
        if kind == 'S' { text + "\n" } else { text }
    }
}

/// A closure has no other way to show a number than an error. This one tells integers from floats too.
const START: &str = r#"const SCALE = 1.25;
fn halved(x) { x / 2 }
fn clamped(x, most) { if x > most { return most; } x }
fn report(x) { let text = if (x * 0 + 1) / 2 == 0 { "int" } else { "float" }; throw `${text} ${to_int(x % 1e9 * 1000.0)}`; }
fn slow() { is_def_var("x"); }
fn attempt(study) { try { solve(study, exact()); } catch (message) { print(message); } }
let table = #{x: 3, y: 0.5}; let weights = [1, 2.5, -3]; let limits = weights;
let study = scenario(single_link().slots(2), class(2)).load(1);
"#;

#[test]
fn compiled_code_means_what_rhai_means() {
    const PROGRAMS: usize = 400;
    let mut writer = Writer(rand_pcg::Pcg64::seed_from_u64(1));
    let mut program = |_| {
        let (statements, last) = ((0..3).map(|_| writer.write('S', 2)).collect::<String>(), writer.write('N', 3));
        let start = "let a = 1; let b = 2.5; let c = w.width; let items = [4, 1]; let other = [0.5, 2];";
        format!(
            "attempt(study.score(|w| {{ @ {start}\n{statements}report(a + b + c + items.sum() + other.sum() +\n{last}) }}));\n"
        )
    };
    let programs: Vec<_> = (0..PROGRAMS).map(&mut program).collect();
    let run = |slow: &str, jit: &str| {
        let here = Sandbox::new();
        here.write("p.rhai", START.to_owned() + programs.concat().replace('@', slow).as_str());
        Ran::from(here.command(&["p.rhai"]).env("EONSCRIPT_JIT", jit).output().unwrap()).ok()
    };
    let (compiled, by_tree, by_rhai) = (run("", "on"), run("", "off"), run("slow();", "on"));
    assert!(!compiled.err.contains("not compiled") && by_rhai.err.contains("not compiled"), "{}", compiled.err);
    assert_eq!(compiled.out, by_tree.out);
    assert_eq!(compiled.out.lines().count(), PROGRAMS);
    for ((own, right), program) in compiled.out.lines().zip(by_rhai.out.lines()).zip(&programs) {
        assert_eq!(own, right, "{program}");
    }
    for ending in ["failed: int ", "failed: float ", "overflow", "division by zero", "out of bounds"] {
        assert!(compiled.out.contains(ending), "no program ends with {ending}");
    }
}
