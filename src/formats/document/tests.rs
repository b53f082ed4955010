use super::*;
use crate::allocate::instance::Instance;
use crate::formats::{json, read_network, read_scenario};
use crate::model::control::Control;
use crate::{Class, Holding, Modulation, Network, Route, RouteOrder, Traffic};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// All that a solver or a label sees. `Debug` prints floats without loss.
fn solver_input(scenario: &Scenario) -> String {
    let instance = Instance::new(scenario, &Control::default()).unwrap();
    let segments: Vec<Vec<_>> = (0..instance.choices.len()).map(|choice| instance.segments(choice).collect()).collect();
    let graph = &scenario.network.graph;
    let labels = (scenario, &graph.nodes, &graph.links, &scenario.classes, &scenario.modulations, instance.notes());
    format!("{:?}", (&instance.flows, &instance.choices, segments, &instance.spectra.slots, instance.rate, labels))
}

fn assert_survives(scenario: &Scenario) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved.yaml");
    scenario.save(&path).unwrap();
    let document = ScenarioDocument::of(scenario).unwrap();
    let from_json: ScenarioDocument = json::parse(&serde_json::to_string(&document).unwrap(), &path).unwrap();
    assert_eq!(from_json, document);
    for copy in [read_scenario(&path).unwrap(), from_json.build(Path::new("")).unwrap()] {
        assert_eq!(solver_input(&copy), solver_input(scenario));
        assert_eq!(ScenarioDocument::of(&copy).unwrap(), document);
    }
}

fn plain(network: &Network) -> Result<Scenario> {
    Scenario::new(&network.slots(20)?, &Class::list(&[3, 4])?)?.load(0.1 + 0.2)
}

#[test]
fn built_in_networks_are_written_by_name() -> Result<()> {
    let networks = [
        ("single_link", Network::single_link()),
        ("line(3).one_way()", Network::line(3)?.one_way()?),
        ("ring(6)", Network::ring(6)?),
        ("grid(2, 3)", Network::grid(2, 3)?),
        ("nsfnet", Network::nsfnet()),
        ("nsfnet22", Network::nsfnet22()),
        ("usnet", Network::usnet()),
        ("pan_european", Network::pan_european()),
    ];
    for (name, network) in networks {
        assert_eq!(serde_json::to_value(ScenarioDocument::of(&plain(&network)?)?).unwrap()["network"], name);
        assert_survives(&plain(&network)?);
    }
    Ok(())
}

#[test]
fn a_file_that_is_only_named_like_a_built_in_network_is_written_out() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("nsfnet.gml");
    let nodes = r#"node [id 4 label "A" Longitude 1.5 Latitude -2] node [id 5 label "A"] node [id 6]"#;
    let edges = "edge [source 4 target 5 km 7] edge [source 6 target 5] edge [source 5 target 4 km 9]";
    std::fs::write(&path, format!("graph [ {nodes} {edges} ]")).unwrap();
    assert_survives(&plain(&read_network(&path)?)?);
    Ok(())
}

#[test]
fn every_setting_survives() -> Result<()> {
    let uneven_ring = Network::ring(4)?.slots(12)?.link_slots("1", "0", 7)?;
    let ring = Scenario::new(&uneven_ring, &Class::list(&[2, 3])?)?;
    assert_survives(&ring.load(3.0)?.mode("bf-sc")?.converters([2])?.two_way()?.guard(1)?);
    assert_survives(&ring.load(3.0)?.mode("rf-sc")?.converters([0; 0])?);
    assert_survives(&ring.rates(|from, _, class| Ok(if from == "1" { 0.0 } else { class.bandwidth() / 7.0 }))?);
    let routes = [Route::new([2, 1])?, Route::new([0, 3, 2])?, Route::new([0, 1, 2])?.weight(1.0 / 3.0)?];
    assert_survives(&ring.load(1e-9)?.routes(&routes)?.traffic(&Traffic::pairs([(0, 2, 0.7), (2, 1, 1e15)])?)?);

    let laws = [
        Holding::exponential(0.1)?,
        Holding::deterministic(1e-7)?,
        Holding::lognormal(2.125, 1.0 / 3.0)?,
        Holding::pareto(1.0, 2.5)?,
        Holding::truncated(25.0, 50.0)?,
    ];
    let classes = laws.map(|law| Class::bitrate(37.5).unwrap().holding(law).named("1e3").share(0.3).unwrap());
    let formats = [Modulation::new("BPSK", 1.0, None)?, Modulation::new("16", 4.0, Some(625.5))?];
    let network = Network::nsfnet22().slots(100)?.routed(3, RouteOrder::Km)?;
    assert_survives(&Scenario::new(&network, &classes)?.modulations(&formats)?.slot_width(6.25)?.load(250.0)?);
    Ok(())
}

#[test]
fn own_formats_survive() -> Result<()> {
    let text =
        r#"{"bitrate": 100, "formats": [{"name": "QPSK", "slots": 4, "reach": 2e3}, {"name": "B", "slots": 8}]}"#;
    let class = json::parse::<ClassDocument>(text, Path::new("class"))?.build()?;
    assert_survives(&plain(&Network::nsfnet())?.classes(&[class])?);
    Ok(())
}

#[test]
fn json_errors_name_the_line_and_the_nearest_key() {
    let error = json::parse::<ClassDocument>("{\n\"widht\": 3}", Path::new("task.json")).unwrap_err().to_string();
    assert!(error.starts_with("task.json:2: unknown key \"widht\"; did you mean \"width\"?"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_names_and_numbers_survive(
        names in prop::collection::hash_set("(?s).{0,4}[!-~]|[-+0]?[0-9]{1,20}|[aA]|true|null|~|1e3|0x1F|1\\.0", 2..6),
        numbers in prop::collection::vec(prop_oneof![1e-30..1e-20, 0.001..1e4, 1e14..1e15], 6),
    ) {
        let mut names: Vec<_> = names.into_iter().collect();
        names.sort();
        let edges = names.windows(2).zip(&numbers).map(|(ends, &km)| (&ends[0], &ends[1], Some(km)));
        let class = Class::new(2)?.named(&names[0]).share(numbers[4])?;
        assert_survives(&plain(&Network::from_edges(edges)?)?.classes(&[class])?.load(numbers[5])?);
    }
}
