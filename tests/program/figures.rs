//! Figures and LaTeX tables, as Poppler and pdfLaTeX read them.

use crate::sandbox::*;
use std::process::Command;

const TABLE: &str = r#"let table = sweep(scenario(ring(4).slots(12), [2, 3])).over("mode", ["FF", "RF"])
    .over("load", [0, 1, 2, 4, 8]).run([simulate(#{requests: 2e3}), ees()]);"#;

fn outside(here: &Sandbox, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(here.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    String::from_utf8_lossy(&output.stdout).into()
}

/// Each word of a PDF, with its left, top, right and bottom.
fn words(here: &Sandbox, file: &str) -> Vec<(String, [f64; 4])> {
    let page = outside(here, "pdftotext", &["-bbox", file, "-"]);
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let page = roxmltree::Document::parse_with_options(&page, options).unwrap();
    let word = |node: roxmltree::Node| {
        let sides = ["xMin", "yMin", "xMax", "yMax"].map(|side| node.attribute(side).unwrap().parse().unwrap());
        (node.text().unwrap().to_owned(), sides)
    };
    page.descendants().filter(|node| node.has_tag_name("word")).map(word).collect()
}

#[test]
fn at_the_width_of_a_column_no_text_overlaps_or_is_small() {
    if !has("pdftotext", &["-v"]) {
        return;
    }
    let long = "a name that is far too long for one line of a narrow figure, with λ and <&>";
    let plots = [
        ("table", String::new()),
        ("table", r#"panels: ["mode", "solver"], legend: "top", y_range: [1e-3, 0.5]"#.into()),
        ("table", format!(r#"title: "{long}", x_label: "{long}", y_label: "{long}", legend: "right", log: false"#)),
        (r#"table.filter(|row| row.load == 8).by("pair")"#, r#"height: "60mm", panels: "mode""#.into()),
        (r#"tabulate(logspace(1e-9, 1e9, 7).map(|x| [x, -1e6 * ln(x)]), ["x", "y"])"#, String::new()),
        (&format!(r#"tabulate([["{long}", 1, 2], ["b", 2, 3]], ["x", "{long}", "z"])"#), String::new()),
        (r#"network(steps(0, 11, 1).map(|n| [`Junction ${n}`, `Junction ${(n + 1) % 12}`]))"#, String::new()),
        ("solve(scenario(usnet().slots(20), [2]).load(99), kaufman())", String::new()),
    ];
    let here = Sandbox::new();
    let saves = plots.iter().enumerate().map(|(index, (value, options))| {
        format!(r#"for kind in ["pdf", "svg"] {{ {value}.plot(`{index}.${{kind}}`, #{{width: "3.5in", {options}}}) }}"#)
    });
    assert_eq!(here.run(&["-e", &(TABLE.to_owned() + saves.collect::<String>().as_str())]).ok().err, "");
    for index in 0..plots.len() {
        let (file, svg) = (format!("{index}.pdf"), here.read(&format!("{index}.svg")));
        let about = outside(&here, "pdfinfo", &[&file]);
        let height: f64 = about.split_once(" 252 x ").unwrap().1.split(' ').next().unwrap().parse().unwrap();
        assert!(outside(&here, "pdffonts", &[&file]).contains("yes yes yes"));
        assert_eq!(outside(&here, "pdfimages", &["-list", &file]).lines().count(), 2);
        let sizes =
            svg.split("font-size=\"").skip(1).map(|rest| rest.split('"').next().unwrap().parse::<f64>().unwrap());
        assert!(sizes.fold(f64::INFINITY, f64::min) >= 7.0);
        let words = words(&here, &file);
        assert!(words.len() >= 5, "{index}: {words:?}");
        for (place, (word, a)) in words.iter().enumerate() {
            assert!(a[0] >= 0.0 && a[1] >= 0.0 && a[2] <= 252.0 && a[3] <= height, "{index}: {word} at {a:?}");
            let meets = |b: &[f64; 4]| a[2].min(b[2]) - a[0].max(b[0]) > 0.01 && a[3].min(b[3]) - a[1].max(b[1]) > 0.01;
            assert_eq!(words[..place].iter().find(|(_, b)| meets(b)), None, "{index}: {word} at {a:?}");
        }
    }
    assert!(words(&here, "2.pdf").iter().any(|(word, _)| word == "<&>"));
}

#[test]
fn a_point_lies_where_its_axes_say() {
    let here = Sandbox::new();
    let rows = "[#{load: 10, bp: 1e-4}, #{load: 20, bp: 1e-3}, #{load: 30, bp: 1}]";
    here.run(&["-e", &format!(r#"tabulate({rows}).plot("a.svg", #{{y_range: [1e-4, 1e-2]}})"#)]).ok();
    let svg = here.read("a.svg");
    let svg = roxmltree::Document::parse(&svg).unwrap();
    let paths: Vec<Vec<f64>> = svg
        .descendants()
        .filter_map(|node| node.attribute("d"))
        .map(|steps| steps.split([' ', 'M', 'L', 'Z']).filter_map(|number| number.parse().ok()).collect())
        .collect();
    let tick = |label: &str| {
        svg.descendants().filter(|node| node.text() == Some(label)).filter_map(|node| node.attribute("x")).next_back()
    };
    let [twenty, thirty] = ["20", "30"].map(|label| tick(label).unwrap().parse::<f64>().unwrap());
    let [.., frame, line] = &paths[..] else { panic!("{paths:?}") };
    let (top, bottom) = (frame[1], frame[5]);
    // The line leaves the range a third of the way to its last point.
    let expected = [2.0 * twenty - thirty, bottom, twenty, (top + bottom) / 2.0, twenty + (thirty - twenty) / 3.0, top];
    assert!(line.len() == 6 && line.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.03), "{line:?} {expected:?}");
    here.run(&["-e", "tabulate([#{alpha: 1, beta: 2}]).plot()"]).fails(1, "which runs along x");
}

#[test]
fn a_png_has_the_pixels_asked_for_and_files_are_the_same_each_time() {
    let here = Sandbox::new();
    let saves = r#"for name in ["a", "b"] { table.save(`${name}.pdf`); table.plot(`${name}.png`, #{width: "2in", height: "4in", dpi: 50}) }"#;
    here.run(&["-e", &format!("{TABLE}{saves}")]).ok();
    let bytes = |name: &str| std::fs::read(here.path(name)).unwrap();
    assert!(bytes("a.pdf") == bytes("b.pdf") && bytes("a.png") == bytes("b.png"));
    let mut image = png::Decoder::new(std::io::Cursor::new(bytes("a.png"))).read_info().unwrap();
    let mut pixels = vec![0; image.output_buffer_size().unwrap()];
    let frame = image.next_frame(&mut pixels).unwrap();
    let inked = pixels.iter().filter(|&&value| value < 200).count() as f64 / pixels.len() as f64;
    assert!((frame.width, frame.height) == (100, 200) && (0.02..0.3).contains(&inked), "{inked}");
}

#[test]
fn no_option_is_ignored() {
    let cases = [
        (r#"plot("a.pdf", #{width: 3.5})"#, "with its unit"),
        (r#"plot("a.pdf", #{widht: "3in"})"#, "did you mean \"width\""),
        (r#"plot("a.pdf", #{dpi: 600})"#, "dpi is for .png"),
        (r#"plot("a.pdf", #{height: "0.5in"})"#, "needs a height of"),
        (r#"plot("a.pdf", #{panels: "network"})"#, "unknown axis"),
        (r#"plot("a.pdf", #{y_range: [0, 1]})"#, "cannot start at 0"),
        (r#"plot("a.pdf", #{log: "x"})"#, "cannot show the load 0"),
        (r#"plot("a.pdf", #{caption: "a"})"#, "no option caption"),
        (r#"plot("a.jpg")"#, "svg, pdf, png"),
        (r#"save("a.csv", #{booktabs: true})"#, "no option booktabs"),
        (r#"save("a.tex", #{label: "a}b"})"#, "label must be"),
    ];
    let tries =
        cases.map(|(call, _)| format!(r#"try {{ table.{call}; print("no error") }} catch (error) {{ print(error) }}"#));
    let said = eval(&(TABLE.to_owned() + tries.concat().as_str()));
    assert_eq!(said.lines().count(), cases.len());
    said.lines().zip(cases).for_each(|(line, (call, words))| assert!(line.contains(words), "{call}: {line}"));
}

#[test]
fn a_yaml_study_takes_the_same_options() {
    let here = Sandbox::new();
    let study = "version: 2
scenario: {network: ring(4), slots: 12, classes: [2, 3]}
axes: {load: [2, 4]}
solvers: [ees]
outputs:
  - {file: a.pdf, by: class, width: 3.5in, y_range: [1e-4, 1], panels: class}
  - {file: a.tex, caption: Mine, label: 'tab:a', booktabs: yes}
";
    here.write("study.yaml", study);
    here.run(&["study.yaml"]).ok();
    let script = r#"sweep(scenario(ring(4).slots(12), [2, 3])).over("load", [2, 4]).run(ees()).by("class")
        .plot("b.pdf", #{width: "3.5in", y_range: [1e-4, 1], panels: "class"})"#;
    here.run(&["-e", script]).ok();
    assert!(std::fs::read(here.path("a.pdf")).unwrap() == std::fs::read(here.path("b.pdf")).unwrap());
    assert!(here.read("a.tex").contains("\\caption{Mine}\n\\label{tab:a}") && here.read("a.tex").contains("\\toprule"));
    here.write("study.yaml", study.replace("booktabs", "bookabs"));
    here.run(&["study.yaml"]).fails(1, "study.yaml:7");
}

#[test]
fn latex_compiles_with_true_minus_signs_and_any_text() {
    let here = Sandbox::new();
    let code = r#"let odd = "a_b & 50% #1 {x} ~^\\ <|> -- λ é";
        tabulate([[odd, -1.5, -2e-5], ["[x]*", -7, 1e-3]], [odd, "at -3 dB", "c"]).save("own.tex", #{caption: odd, label: "tab:a_1"});
        table.by("class").filter(|row| row.load > 1).save("table.tex", #{caption: "By class", booktabs: true, provenance: true});
        table.plot("plot.pdf", #{width: "3.5in"});"#;
    assert_eq!(here.run(&["-e", &(TABLE.to_owned() + code)]).ok().err, "");
    assert!(["$-1.5$", "$-2.000\\times10^{-5}$", "at $-$3 dB"].iter().all(|set| here.read("own.tex").contains(set)));
    if !has("kpsewhich", &["booktabs.sty"]) || !has("pdftotext", &["-v"]) {
        return;
    }
    let body = r"\input{own}\input{table}\includegraphics{plot.pdf}";
    here.write(
        "paper.tex",
        format!(r"\documentclass{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{body}\end{{document}}"),
    );
    let log = outside(&here, "pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "paper.tex"]);
    let text = outside(&here, "pdftotext", &["paper.pdf", "-"]);
    assert!(!log.contains("Overfull") && here.read("paper.aux").contains("\\newlabel{tab:a_1}{{1}"), "{log}");
    assert!(
        ["−1.5", "−7", "& 50% #1 {x}", "By class", "load (Erlang)"].iter().all(|words| text.contains(words)),
        "{text}"
    );
}
