//! Walks through the whole editor by its tabs and lists, to check that everything can be reached and drawn.

use std::collections::{BTreeSet, HashMap};

use egui::{Rect, Role};
use egui_kittest::kittest::{NodeT, Queryable};

use super::Fixture;
use crate::editor::model::selection::Page;
use crate::editor::scale::DESIGN_SIZE;
use crate::params::voice::EngineKind;
use crate::params::{Choice, Id, Kind, params};
use crate::preset::library::factory;

struct Walk {
    fixture: Fixture,
    by_name: HashMap<&'static str, Id>,
    visited: BTreeSet<Id>,
}

impl Walk {
    fn names(&self, roles: &[Role]) -> Vec<String> {
        let nodes = roles.iter().flat_map(|&role| self.fixture.harness.query_all_by_role(role));
        nodes.filter_map(|node| node.accesskit_node().label()).collect()
    }

    fn set(&mut self, id: Id, value: f32) {
        let spec = params().spec(id);
        let is_control = |role| matches!(role, Role::Slider | Role::ComboBox | Role::RadioGroup);
        let mut controls =
            self.fixture.harness.query_all_by_label(&spec.name).filter(|node| is_control(node.accesskit_node().role()));
        let control = controls.next().unwrap();
        assert!(
            Rect::from_min_size(egui::Pos2::ZERO, DESIGN_SIZE).contains_rect(control.rect()),
            "{} is out of view",
            spec.id
        );
        control.set_value_accesskit(value.into());
        drop(controls);
        self.fixture.harness.run_steps(if spec.kind == Kind::Real { 1 } else { 2 });
        assert_eq!(self.fixture.value(&spec.id), value, "{}", spec.id);
    }

    /// Sets each control that has not been visited, and explores whatever each of its choices, and each new tab, brings
    /// into view.
    fn explore(&mut self, known_tabs: &[String]) {
        let tabs = self.names(&[Role::Tab]);
        let names = self.names(&[Role::Slider, Role::ComboBox, Role::RadioGroup]);
        let found = names.iter().filter_map(|name| self.by_name.get(name.as_str()).copied());
        let new: Vec<_> = found.collect::<Vec<_>>().into_iter().filter(|&id| self.visited.insert(id)).collect();
        for id in new {
            let spec = params().spec(id);
            let before = self.fixture.value(&spec.id);
            if let Kind::Choice { labels, .. } = spec.kind {
                for choice in (0..labels.len()).map(|choice| choice as f32).filter(|choice| *choice != before) {
                    self.set(id, choice);
                    self.explore(&tabs);
                }
                self.set(id, before);
            } else {
                self.set(id, if before == spec.range.max { spec.range.min } else { spec.range.max });
            }
        }
        let new_tabs: Vec<_> = tabs.iter().filter(|tab| !known_tabs.contains(tab)).collect();
        for tab in new_tabs.iter().chain(new_tabs.iter().rev()) {
            // Choosing a tab may hide other tabs, so they are all tried again in reverse order.
            if let Some(node) = self.fixture.harness.query_by_role_and_label(Role::Tab, tab) {
                node.click_accesskit();
                self.fixture.harness.run_steps(2);
                self.explore(&tabs);
            }
        }
    }
}

#[test]
fn every_parameter_can_be_reached_and_set() {
    let by_name = params().all().map(|(id, spec)| (spec.name.as_str(), id)).collect();
    let mut walk = Walk { fixture: Fixture::new(), by_name, visited: BTreeSet::new() };
    let pages = Page::TABS.map(|(_, name)| name.to_owned());
    for (_, page) in Page::TABS {
        walk.fixture.click(Role::Tab, page);
        walk.explore(&pages);
        // Each operator has two views, so all the operators are visited once under each.
        if page == "Sound" {
            for view in ["Operator envelope", "Key scaling"] {
                walk.fixture.click(Role::Tab, "Operator 1");
                walk.fixture.click(Role::Tab, view);
                walk.explore(
                    &[&pages[..], &["Operator envelope".into(), "Key scaling".into(), "Layer".into(), "Sample".into()]]
                        .concat(),
                );
            }
        }
    }
    // A legacy switch shows only in a sound that has it on.
    let unvisited = params().all().filter(|(id, spec)| !walk.visited.contains(id) && !spec.id.contains(".legacy_"));
    let missed: Vec<_> = unvisited.map(|(_, spec)| &spec.id).collect();
    assert!(missed.is_empty(), "{missed:?}");
}

/// Draws every page and engine, and looks for a vertex that is no number.
fn draw_everything(fixture: &mut Fixture) {
    let views = EngineKind::ALL.iter().map(|&engine| (Page::Sound, Some(engine)));
    for (page, engine) in views.chain(Page::TABS.map(|(page, _)| (page, None))) {
        engine.into_iter().for_each(|engine| fixture.host().automate(params().main.engine.id, engine.index() as f32));
        fixture.editor().model.selection.page = page;
        fixture.harness.step();
        for shape in &fixture.harness.output().shapes {
            let egui::Shape::Mesh(mesh) = &shape.shape else { continue };
            assert!(mesh.vertices.iter().all(|vertex| vertex.pos.is_finite()), "{page:?}, {engine:?}");
        }
    }
}

#[test]
fn any_settings_can_be_drawn_in_a_window_of_any_shape() {
    let (mut fixture, mut random) = (Fixture::new(), fastrand::Rng::with_seed(7));
    for round in 0..12 {
        for (id, spec) in params().all() {
            let normalized = if round < 2 { round as f32 } else { (random.f32() * 1.6 - 0.3).clamp(0.0, 1.0) };
            fixture.host().automate(id, spec.denormalize(normalized));
        }
        let sizes = [DESIGN_SIZE, egui::vec2(825.0, 1400.0), egui::vec2(2400.0, 525.0), egui::vec2(1.0, 1.0)];
        fixture.harness.set_size(sizes[round % sizes.len()]);
        draw_everything(&mut fixture);
    }
}

#[test]
fn every_factory_preset_loads_unchanged() {
    let mut fixture = Fixture::new();
    for entry in factory().iter().cycle().skip(1).take(factory().len()) {
        fixture.node(Role::Button, "Next preset").click_accesskit();
        fixture.settle();
        assert_eq!(fixture.host().preset, entry.load().unwrap().preset);
        assert!(!fixture.editor().model.session.is_changed(), "{}", entry.name);
    }
}

#[test]
fn a_message_covers_no_control_on_any_page() {
    let mut fixture = Fixture::new();
    fixture.editor().model.notices.error("Earlier.".into());
    let text = "A long message. ".repeat(40);
    fixture.editor().model.notices.error(text.clone());
    fixture.editor().model.jobs.show_progress("Working".into());
    for (_, page) in Page::TABS {
        fixture.click(Role::Tab, page);
        let message = fixture.harness.get_by_role_and_label(Role::Alert, &text).rect();
        let covered = message.union(fixture.node(Role::ProgressIndicator, "Working").rect());
        for role in [Role::Slider, Role::Button, Role::ComboBox, Role::RadioGroup, Role::Tab, Role::Group] {
            for node in fixture.harness.query_all_by_role(role) {
                let name = node.accesskit_node().label().unwrap_or_default();
                let is_own = ["Dismiss", "Cancel"].contains(&name.as_str());
                assert!(is_own || !node.rect().shrink(0.5).intersects(covered), "{name} on {page}");
            }
        }
    }
    fixture.click(Role::Group, "Keyboard");
    assert!(!fixture.host().played.is_empty());
    fixture.click(Role::Button, "Dismiss");
    assert!(fixture.shows("Earlier."));
}
