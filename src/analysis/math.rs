//! Small numerical functions that the steps of the analysis have in common.

pub fn cents(ratio: f32) -> f32 {
    1200.0 * ratio.log2()
}

/// Returns the value below which this fraction of the values lie. It reorders the slice.
pub fn quantile(values: &mut [f32], fraction: f32) -> f32 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by((fraction * (values.len() - 1) as f32).round() as usize, f32::total_cmp).1
}

/// Interpolates linearly at a fractional index. Beyond either end it returns the value at that end.
pub fn interpolate(values: &[f32], place: f32) -> f32 {
    let place = place.clamp(0.0, (values.len() - 1) as f32);
    let (from, to) = (values[place as usize], values[(place as usize + 1).min(values.len() - 1)]);
    from + (to - from) * place.fract()
}

/// Returns a weighted moving average, with a triangular window that reaches `radius` values to each side.
pub fn smoothed(values: &[f32], weights: &[f32], radius: usize) -> Vec<f32> {
    let mean = |centre: usize| {
        let (mut sum, mut total) = (0.0, f32::MIN_POSITIVE);
        for index in centre.saturating_sub(radius)..(centre + radius + 1).min(values.len()) {
            let weight = weights[index] * (radius + 1 - index.abs_diff(centre)) as f32;
            (sum, total) = (sum + weight * values[index], total + weight);
        }
        sum / total
    };
    (0..values.len()).map(mean).collect()
}

/// Returns the least-squares slope of evenly spaced values, as the rise from one to the next.
pub fn slope(values: &[f32]) -> f32 {
    let middle = (values.len() as f32 - 1.0) / 2.0;
    let offsets = (0..values.len()).map(|step| step as f32 - middle);
    let spread: f32 = offsets.clone().map(|offset| offset * offset).sum();
    offsets.zip(values).map(|(offset, value)| offset * value).sum::<f32>() / spread.max(1e-9)
}

/// Fits a parabola through three evenly spaced heights. Returns its peak's offset from the middle one, and its height.
pub fn parabolic_peak([left, middle, right]: [f32; 3]) -> (f32, f32) {
    let bend = left - 2.0 * middle + right;
    let shift = if bend < 0.0 { (0.5 * (left - right) / bend).clamp(-1.0, 1.0) } else { 0.0 };
    (shift, middle + 0.25 * (right - left) * shift)
}

/// Returns a Hann window that is symmetric about its middle and has no zero at either end.
pub fn hann(length: usize) -> Vec<f32> {
    (0..length).map(|index| (std::f32::consts::PI * (index as f32 + 0.5) / length as f32).sin().powi(2)).collect()
}

pub fn weighted_mean(values: &[f32], weights: &[f32]) -> f32 {
    let sum: f64 = values.iter().zip(weights).map(|(value, weight)| f64::from(value * weight)).sum();
    (sum / weights.iter().map(|&weight| f64::from(weight)).sum::<f64>().max(1e-30)) as f32
}
