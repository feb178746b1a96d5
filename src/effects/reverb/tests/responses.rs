use serde_json::json;

use super::*;
use crate::dsp::packing;
use crate::params::reverb::FourChannels;

#[test]
fn packing_is_small_and_keeps_90_decibels() {
    let mut spike = vec![0.0; 50_000];
    (spike[300], spike[49_999]) = (1.0, 1e-30);
    for original in [decaying(1, 48_000), decaying(2, 7), spike] {
        let packed = packing::pack(std::slice::from_ref(&original));
        let unpacked = packing::unpack(&packed, 1, original.len()).unwrap().remove(0);
        let error: Vec<_> = original.iter().zip(unpacked).map(|(a, b)| a - b).collect();
        assert!(decibels(energy(&error) / energy(&original)) < -87.0);
        assert!(8 * packed.len() < 13 * original.len() + 64, "{} bytes", packed.len());
    }
}

#[test]
fn eight_bit_samples_are_packed_exactly() {
    let original = [decaying(1, 5000).iter().map(|sample| (sample * 128.0).round() / 128.0).collect::<Vec<_>>()];
    let packed = packing::pack(&original);
    assert_eq!(packing::unpack(&packed, 1, 5000).unwrap(), original);
    assert!(packed.len() < 2500);
}

#[test]
fn the_stored_form_is_stable() {
    let stored = json!({"name": "Test", "rate": 8000, "channels": 1, "frames": 5, "samples": "RAPin2s="});
    let samples = vec![1.0, 0.75, 0.5, -0.125, 0.0625];
    assert_eq!(serde_json::to_value(&*response(8000, vec![samples.clone()])).unwrap(), stored);
    assert_eq!(serde_json::from_value::<Response>(stored).unwrap().paths(FourChannels::Auto).straight[1], samples);

    let original = response(44_100, (0..4).map(|seed| decaying(seed, 3000)).collect());
    let reloaded: Response = serde_json::from_str(&serde_json::to_string(&*original).unwrap()).unwrap();
    assert_eq!(reloaded, *original);
}

#[test]
fn hostile_stored_forms_are_refused_or_harmless() {
    use base64::prelude::{BASE64_STANDARD, Engine};
    let good = serde_json::to_value(&*response(8000, vec![decaying(1, 600)])).unwrap();
    let with = |field: &str, value: serde_json::Value| {
        let mut stored = good.clone();
        stored[field] = value;
        serde_json::from_value::<Response>(stored)
    };
    for field in ["rate", "channels", "frames"] {
        for value in [json!(0), json!(-1), json!(u32::MAX), json!(u64::MAX), json!(1.5), json!("1")] {
            assert!(with(field, value).is_err(), "{field}");
        }
    }
    assert!(with("frames", json!(5000)).is_err() && with("samples", json!("é")).is_err());
    let mut random = fastrand::Rng::with_seed(1);
    let mut garbage = || BASE64_STANDARD.encode((0..3000).map(|_| random.u8(..)).collect::<Vec<_>>());
    for response in (0..100).map(|_| Arc::new(with("samples", json!(garbage())).unwrap())) {
        let paths = ResponseSpec::of(&values(&[]), DEFAULT_TEMPO, Some(&response)).paths(8000);
        assert!(paths.straight[0].iter().all(|sample| sample.abs() < 1000.0));
    }
}

#[test]
fn loudness_is_standard_and_the_same_at_every_rate() {
    let gain = |response: &Arc<Response>, rate, hertz| {
        gain_at(&ResponseSpec::of(&values(&[]), DEFAULT_TEMPO, Some(response)).paths(rate).straight[0], hertz, rate)
            .norm()
    };
    for size in [1e-20, 0.3, 1e20] {
        assert!((gain(&response(48_000, vec![vec![size]]), 48_000, 500.0) - 1.0).abs() < 1e-4);
    }
    let room = response(44_100, vec![[vec![0.0; 300], decaying(1, 4000)].concat()]);
    for rate in [8000, 48_000, 192_000] {
        assert!((gain(&room, rate, 700.0) / gain(&room, 44_100, 700.0) - 1.0).abs() < 0.001);
    }
    let paths = ResponseSpec::of(&values(&[]), DEFAULT_TEMPO, Some(&room)).paths(44_100);
    assert!(decibels(energy(&paths.straight[0])).abs() < 1.0, "white noise keeps its power too");
}

#[test]
fn length_and_reverse_shape_the_response() {
    let room = response(8000, vec![decaying(1, 4000)]);
    let shaped =
        |settings| ResponseSpec::of(&values(settings), DEFAULT_TEMPO, Some(&room)).paths(8000).straight[0].clone();
    let (whole, mut half) = (shaped(&[]), shaped(&[("length", "0.5")]));
    assert_eq!((half.len(), &half[..1400]), (2000, &whole[..1400]));
    assert!(energy(&half[1950..]) < 1e-3 * energy(&whole[1950..2000]));
    half.reverse();
    assert_eq!(shaped(&[("length", "0.5"), ("reverse", "on")]), half);

    let outline = ResponseSpec::of(&values(&[]), DEFAULT_TEMPO, Some(&room)).outline(10);
    assert!(outline.seconds == 0.5 && outline.levels[0][0] == 0.0 && (outline.levels[1][5] + 30.0).abs() < 1.5);
}

/// Four channels, each a direct spike and a tail of its own.
fn four(direct: [f32; 4], diffuse: [f32; 4]) -> Arc<Response> {
    let channel = |index: usize| {
        let tail = decaying(index as u64, 8000).into_iter().map(|sample| 0.2 * diffuse[index] * sample);
        [direct[index]].into_iter().chain([0.0; 200]).chain(tail).collect()
    };
    response(48_000, (0..4).map(channel).collect())
}

#[test]
fn four_channels_are_recognised_and_routed() {
    let first_samples = |response: &Response, chosen| {
        let paths = response.paths(chosen);
        (paths.straight.map(|channel| channel[0]), paths.crossed.map(|pair| pair.map(|channel| channel[0])))
    };
    let true_stereo = four([1.0, 0.5, 0.375, 0.875], [1.0; 4]);
    assert!(true_stereo.reading(&values(&[])).unwrap().contains("true stereo"));
    assert!(true_stereo.reading(&values(&[("channels", "fuma")])).unwrap().contains("FuMa"));
    assert_eq!(first_samples(&true_stereo, FourChannels::Auto), ([1.0, 0.875], Some([0.375, 0.5])));
    assert_eq!(first_samples(&true_stereo, FourChannels::FirstPair), ([1.0, 0.5], None));

    for degrees in [0.0f32, 30.0, 90.0] {
        let ((y, x), third) = (degrees.to_radians().sin_cos(), 0.577);
        let fuma = four([0.707, x, y, 0.0], [0.707, third, third, third]);
        let ambix = four([1.0, y, 0.0, x], [1.0, third, third, third]);
        for (response, name) in [(fuma, "FuMa"), (ambix, "AmbiX")] {
            assert!(response.reading(&values(&[])).unwrap().contains(name), "{name} at {degrees}");
            let expected = [60.0, -60.0].map(|angle| 0.37 + 0.63 * (degrees - angle).to_radians().cos());
            let ([left, right], _) = first_samples(&response, FourChannels::Auto);
            assert!((left - expected[0]).abs() < 1e-3 && (right - expected[1]).abs() < 1e-3);
        }
    }
    assert_eq!(response(8000, vec![vec![1.0]; 2]).reading(&values(&[])), None);
}

#[test]
fn b_format_in_front_is_known_by_its_direct_sound_whatever_its_levels() {
    for (direct, diffuse, name) in [
        ([0.7, 0.6, -0.03, 0.03], [1.0, 0.5, 0.6, 0.7], "FuMa"),
        ([0.7, 0.6, -0.13, 0.0], [0.3, 0.2, 0.6, 0.5], "FuMa"),
        ([0.7, 1.0, 0.0, 0.1], [1.0, 0.9, 0.9, 0.9], "FuMa"),
        ([1.0, 0.1, 0.05, 0.9], [1.0, 0.75, 0.6, 0.85], "AmbiX"),
        ([1.0, 0.0, 0.0, 1.0], [1.0, 0.6, 0.6, 1.0], "true stereo"),
        ([1.0, 0.8, 0.8, 1.0], [1.0; 4], "true stereo"),
    ] {
        assert!(four(direct, diffuse).reading(&values(&[])).unwrap().contains(name), "{direct:?}");
    }
    // The second loudspeaker stands a metre further off.
    let spike = |at: usize, size: f32| [vec![0.0; at], vec![size], vec![0.01; 1000 - at]].concat();
    let staggered = response(48_000, vec![spike(0, 1.0), spike(0, 0.7), spike(140, 0.7), spike(140, 1.0)]);
    assert!(staggered.reading(&values(&[])).unwrap().contains("true stereo"));
}

#[test]
fn a_stored_response_keeps_the_reading_that_it_had() {
    let mut stored = serde_json::to_value(&*four([0.7, 0.6, 0.0, 0.0], [1.0, 0.5, 0.6, 0.7])).unwrap();
    assert_eq!(stored["layout"], "fuma");
    stored["layout"] = "ambix".into();
    let reloaded: Response = serde_json::from_value(stored.clone()).unwrap();
    assert!(reloaded.reading(&values(&[])).unwrap().contains("AmbiX"));
    stored["layout"] = "ambi".into();
    assert!(serde_json::from_value::<Response>(stored).is_err());
}

#[test]
fn ambisonics_of_other_orders_become_the_first() {
    let channel = |index: usize| {
        [vec![[1.0, 0.0, 0.0, 1.0][index % 4]], vec![0.0; 200], vec![[0.1, 0.06][index.min(1)]]].concat()
    };
    let third_order = response(48_000, (0..16).map(channel).collect());
    assert!(third_order.reading(&values(&[])).unwrap().contains("AmbiX"));
    let horizontal = Response::new("Test", 48_000, (0..3).map(channel).collect(), true).unwrap();
    assert!(horizontal.reading(&values(&[])).unwrap().contains("FuMa"));
}
