//! The Playing page: how notes are played, tuned and placed.

use egui::{Align2, Rect, Stroke, Vec2, vec2};

use crate::dsp::pitch::hertz_to_key;
use crate::editor::canvas::{Canvas, Panel};
use crate::editor::layout::RectCut;
use crate::editor::model::files::ImportKind;
use crate::editor::pictures;
use crate::editor::theme::{self, GAP, TextKind};
use crate::editor::units::key_name;
use crate::editor::widgets::{Axis, ButtonStyle, HandleStyle, Icon, KNOB_HEIGHT, LINE_HEIGHT, Plot};
use crate::params::modulation::DedicatedLfo;
use crate::params::params;
use crate::params::playing::{KeyMode, Temperament};
use crate::params::voice::Placement;
use crate::synth::pictures::{key_pitches, unison_copies, velocity};

const MIDDLE_C: u8 = 60;

pub fn draw(c: &mut Canvas, mut page: Rect) {
    let [pitch, drift, quality] = page.cut_right(216.0, GAP).rows(GAP);
    let [[keys, tuning], [unison, position], [vibrato, tremolo]] = page.rows(GAP).map(|row| row.columns(GAP));
    keys_panel(c, keys);
    tuning_panel(c, tuning);
    unison_panel(c, unison);
    position_panel(c, position);
    wobble_panel(c, vibrato, "Vibrato", &params().vibrato);
    wobble_panel(c, tremolo, "Tremolo", &params().tremolo);

    let ids = params();
    c.knobs(c.panel(pitch, "Pitch").body, &[ids.pitch.transpose, ids.pitch.fine, ids.pitch.bend_range]);
    c.knobs(c.panel(drift, "Drift").body, &[ids.drift.pitch, ids.drift.level, ids.drift.rate]);
    let mut body = c.panel(quality, "Oversampling").body;
    c.segments(body.cut_top(26.0, 10.0), ids.main.oversampling.id);
    c.paragraph(
        body.shrink2(vec2(3.0, 0.0)),
        params().spec(ids.main.oversampling.id).help,
        TextKind::Label,
        theme::FAINT,
    );
}

fn keys_panel(c: &mut Canvas, rect: Rect) {
    let (mut panel, keys) = (c.panel(rect, "Keys"), &params().keys);
    let well = panel.body.cut_right(panel.body.width() * 0.34, GAP).with_max_y(rect.bottom() - GAP);
    c.segments(panel.header.with_min_x(rect.left() + GAP + 62.0).with_max_x(panel.body.right()), keys.mode.id);
    let (priority, glide) = (panel.body.cut_top(LINE_HEIGHT, 6.0), panel.body.cut_top(LINE_HEIGHT, 0.0));
    c.dimmed(c.choice(keys.mode) == KeyMode::Poly, |c| c.labelled_segments(priority, keys.priority.id, "Priority"));
    c.dimmed(c.is_zero(keys.glide), |c| c.labelled_segments(glide, keys.glide_mode.id, "Glide"));
    c.knobs(panel.body, &[keys.voices, keys.glide, keys.velocity_curve]);

    let well = well.with_min_y(rect.top() + GAP);
    c.well(well);
    c.caption(well, "Velocity");
    let plot = Plot { rect: well.shrink(10.0), x: Axis::UNIT, y: Axis::UNIT };
    c.curve(plot.graph(|played| velocity(c.values(), played)), plot.rect.bottom());
    let middle = plot.at(0.5, velocity(c.values(), 0.5));
    c.handle(middle, HandleStyle::Primary, &[(keys.velocity_curve, vec2(0.0, -0.8 * plot.rect.height()))]);
}

fn tuning_panel(c: &mut Canvas, rect: Rect) {
    let (mut panel, ids) = (c.panel(rect, "Tuning"), &params().tuning);
    if c.button(
        panel.header.cut_right(78.0, 4.0),
        "Mapping…",
        "Lays the scale on the keys by a .kbm file.",
        ButtonStyle::Plain,
    )
    .clicked()
    {
        c.model.import(ImportKind::MAPPING);
    }
    if c.button(panel.header.cut_right(60.0, 6.0), "Scale…", "Loads a Scala .scl file.", ButtonStyle::Plain).clicked()
    {
        c.model.import(ImportKind::SCALE);
    }
    let tuning = c.model.session.patch().tuning.clone();
    let master = c.model.session.host.master_tuning().filter(|_| c.model.session.host.setup().follows_mts);
    if let Some(master) = &master {
        let clear_button = panel.header.cut_right(LINE_HEIGHT, 2.0);
        if c.icon_button(clear_button, Icon::Close, "Ignore MTS-ESP", "Goes back to the preset’s own tuning.").clicked()
        {
            c.model.change_setup(|setup| setup.follows_mts = false);
        }
        let name = format!("MTS-ESP: {}", master.name);
        c.text_in(panel.header, Align2::RIGHT_CENTER, &name, TextKind::Label, c.accent);
    } else if let Some(tuning) = &tuning {
        let clear_button = panel.header.cut_right(LINE_HEIGHT, 2.0);
        if c.icon_button(clear_button, Icon::Close, "Remove the tuning", "Goes back to the built-in system.").clicked()
        {
            c.model.session.edit(|preset| preset.patch.tuning = None);
        }
        c.text_in(panel.header, Align2::RIGHT_CENTER, &tuning.name, TextKind::Label, c.accent);
    }
    let [system, divisions, root, reference] = panel.body.cut_bottom(KNOB_HEIGHT, 5.0).columns(0.0);
    let is_equal = c.choice(ids.system) == Temperament::Equal;
    c.dimmed(tuning.is_some() || master.is_some(), |c| {
        c.knob(system, ids.system.id);
        c.dimmed(!is_equal, |c| c.knob(divisions, ids.divisions));
        c.dimmed(is_equal, |c| c.knob(root.shrink2(vec2(18.0, 0.0)), ids.root.id));
    });
    c.dimmed(master.is_some(), |c| c.knob(reference, ids.reference));

    // Each key of one octave is a line, against the grid of equal temperament.
    c.well(panel.body);
    let rect = Rect::from_min_max(panel.body.min + vec2(6.0, 8.0), panel.body.max - vec2(6.0, 17.0));
    let plot = Plot { rect, x: Axis::Linear(f32::from(MIDDLE_C) - 0.5, f32::from(MIDDLE_C) + 12.5), y: Axis::UNIT };
    (MIDDLE_C..=MIDDLE_C + 12)
        .for_each(|key| c.grid_line_x(&plot, key.into(), key_name(key).trim_end_matches(char::is_numeric)));
    let pitches = match master {
        Some(master) => master.hertz.map(|hertz| (hertz > 0.0).then(|| hertz_to_key(hertz))),
        None => key_pitches(c.values(), tuning.as_deref()),
    };
    c.stems(&plot, pitches.into_iter().flatten().map(|pitch| (pitch, 0.85)), c.accent);
}

fn unison_panel(c: &mut Canvas, rect: Rect) {
    let Panel { header, mut body } = c.panel(rect, "Unison");
    let ids = &params().unison;
    let well = body.cut_right(body.width() * 0.48, GAP).with_min_y(rect.top() + GAP).with_max_y(rect.bottom() - GAP);
    c.dimmed(c.get(ids.count) == 1.0, |c| c.segments(header.with_max_x(body.right()), ids.phase.id));
    let [count, detune, width] = body.columns(0.0);
    c.knob(count, ids.count);
    c.dimmed(c.get(ids.count) == 1.0, |c| c.knobs(detune.union(width), &[ids.detune, ids.width]));
    c.well(well);
    c.caption(well, "Each copy’s pitch and place");
    let rect = Rect::from_min_max(well.min + vec2(16.0, 30.0), well.max - vec2(16.0, 20.0));
    let plot = Plot { rect, x: Axis::SIGNED, y: Axis::SIGNED };
    for (pan, label) in [(-1.0, "L"), (0.0, ""), (1.0, "R")] {
        c.grid_line_x(&plot, pan, label);
    }
    c.grid_line_y(&plot, 0.0, "");
    // The outermost copies' distance from the centre follows the knob's normalized value, and not the cents.
    let (cents, turned) = (c.get(ids.detune), params().spec(ids.detune).normalize(c.get(ids.detune)).sqrt());
    for (detuning, pan) in unison_copies(c.values()) {
        let at = plot.at(pan, detuning / cents.max(1e-6) * turned);
        c.painter().line_segment([plot.at(pan, 0.0), at], Stroke::new(1.0, c.accent.gamma_multiply(0.4)));
        c.painter().circle_filled(at, 7.0, c.accent.gamma_multiply(0.16));
        c.painter().circle_filled(at, 3.2, c.accent);
    }
}

fn position_panel(c: &mut Canvas, rect: Rect) {
    let (mut panel, ids) = (c.panel(rect, "Position"), &params().position);
    let well = panel
        .body
        .cut_right(panel.body.width() * 0.44, GAP)
        .with_min_y(rect.top() + GAP)
        .with_max_y(rect.bottom() - GAP);
    c.segments(panel.header.with_max_x(panel.body.right()), ids.mode.id);
    c.well(well);
    c.dimmed(c.choice(ids.mode) == Placement::Pan, |c| {
        c.knobs(panel.body, &[ids.azimuth, ids.distance, ids.doppler]);
        let (head, distances) = (well.center(), params().spec(ids.distance));
        let radii = 14.0..=well.size().min_elem() / 2.0 - 8.0;
        let radius = |metres: f32| egui::lerp(radii.clone(), distances.normalize(metres));
        for metres in [1.0, 10.0, 100.0] {
            c.painter().circle_stroke(head, radius(metres), Stroke::new(1.0, theme::HOVERED));
            c.text(
                head + vec2(0.0, radius(metres)),
                // The innermost label goes outside its circle, since inside it would overlap the head.
                if metres == 1.0 { Align2::CENTER_TOP } else { Align2::CENTER_BOTTOM },
                &format!("{metres} m"),
                TextKind::Tiny,
                theme::FAINT,
            );
        }
        let source = head + Vec2::angled((c.get(ids.azimuth) - 90.0).to_radians()) * radius(c.get(ids.distance));
        c.trace(vec![head, source], c.accent);
        for (offset, radius) in
            [(vec2(-7.5, 0.0), 2.5), (vec2(7.5, 0.0), 2.5), (vec2(0.0, -7.5), 2.0), (Vec2::ZERO, 7.5)]
        {
            c.painter().circle(head + offset, radius, theme::CONTROL, Stroke::new(1.0, theme::SOFT));
        }
        if let Some(to) = c.free_handle(source, HandleStyle::Primary, &[ids.azimuth, ids.distance]) {
            c.drag_to(ids.azimuth, (to.x - head.x).atan2(head.y - to.y).to_degrees());
            c.drag_to(ids.distance, distances.denormalize(egui::remap(to.distance(head), radii, 0.0..=1.0)));
        }
    });
}

fn wobble_panel(c: &mut Canvas, rect: Rect, title: &str, ids: &DedicatedLfo) {
    let mut panel = c.panel(rect, title);
    c.segments(panel.header.cut_right(180.0, 6.0), ids.lfo.mode.id);
    c.dropdown(panel.header.cut_right(124.0, 0.0), ids.lfo.shape.id);
    pictures::lfo_knobs(c, panel.body.cut_bottom(KNOB_HEIGHT, 5.0), &ids.lfo, Some(ids.depth));
    let is_off = c.is_zero(ids.depth);
    c.dimmed(is_off, |c| pictures::lfo(c, panel.body, &ids.lfo));
}
