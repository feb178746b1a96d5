//! Draws the manual's spectra from real renders: `cargo test --lib figures -- --ignored`.

use std::fmt::Write;

use crate::synth::testing::*;

const COLUMNS: usize = 600;
const HEIGHT: f64 = 150.0;
const TOP_HERTZ: f64 = 6000.0;
const DEPTH_DECIBELS: f64 = 100.0;

const FIGURES: [(&str, &str); 6] = [
    ("fm", "fm.op2.ratio=1.41 fm.op2.level=0.3"),
    ("dsf", "dsf.sides=two dsf.center=12 dsf.ratio=0.6 dsf.sidebands=8"),
    ("string", "string.excitation=pluck string.pick=0.2"),
    ("additive", "additive.partials=24 additive.formant=2600 additive.formant_gain=20 additive.formant_width=5"),
    ("iteration", "iteration.count=3 iteration.r=2.9 iteration.x=0.4 iteration.x_depth=0.3"),
    ("chebyshev", "chebyshev.h2=0.5 chebyshev.h7=0.8 chebyshev.h16=0.4 chebyshev.drive=0.9"),
];

fn draw(sound: &Signal) -> Result<String, std::fmt::Error> {
    let mut columns = [0.0; COLUMNS];
    for (hertz, size) in sound.spectrum().into_iter().filter(|bin| bin.0 < TOP_HERTZ) {
        let column = &mut columns[(hertz / TOP_HERTZ * COLUMNS as f64) as usize];
        *column = size.max(*column);
    }
    let loudest = columns.into_iter().fold(0.0, f64::max);
    let mut svg = String::new();
    writeln!(svg, r#"<svg xmlns="http://www.w3.org/2000/svg" width="680" height="190" viewBox="-56 -14 680 190">"#)?;
    writeln!(svg, r##"<rect x="-56" y="-14" width="680" height="190" rx="6" fill="#15181e"/>"##)?;
    writeln!(svg, r##"<g font-family="sans-serif" font-size="11" fill="#9aa3b2">"##)?;
    for step in 0..=5 {
        let (y, label) = (f64::from(step) * HEIGHT / 5.0, -step * DEPTH_DECIBELS as i32 / 5);
        writeln!(svg, r##"<path d="M0 {y}h{COLUMNS}" stroke="#2b313c"/>"##)?;
        writeln!(svg, r#"<text x="-8" y="{}" text-anchor="end">{label} dB</text>"#, y + 4.0)?;
    }
    for kilohertz in 0..=(TOP_HERTZ / 1000.0) as usize {
        let x = kilohertz * 1000 * COLUMNS / TOP_HERTZ as usize;
        writeln!(svg, r#"<text x="{x}" y="168" text-anchor="middle">{kilohertz} kHz</text>"#)?;
    }
    write!(svg, r##"</g><path fill="none" stroke="#6cc4ff" d="M"##)?;
    for (x, size) in columns.into_iter().enumerate() {
        write!(svg, "{x} {:.0} ", (-decibels(size / loudest) / DEPTH_DECIBELS).min(1.0).abs() * HEIGHT)?;
    }
    Ok(svg + "\"/></svg>\n")
}

#[test]
#[ignore = "rewrites docs/images"]
fn redraw_the_spectra() {
    for (engine, settings) in FIGURES {
        let sound = hold(&format!("engine={engine} {settings}"), 57, 0.7).after(0.05);
        assert!(sound.rms() > 0.01, "{engine} is silent");
        let path = format!("{}/docs/images/spectrum-{engine}.svg", env!("CARGO_MANIFEST_DIR"));
        std::fs::write(path, draw(&sound).unwrap()).unwrap();
    }
}
