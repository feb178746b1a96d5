//! The Karhunen-Loeve bases of a spectrum over time: the few fixed spectra whose mixtures come closest to it.

use crate::dsp::dot::dot;
use crate::params::resynth::MOST_BASES;

const ITERATIONS: usize = 60;
/// A basis that explains less than this fraction of the energy is rounding noise.
const LEAST_FRACTION: f32 = 1e-7;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bases {
    /// The bases as orthonormal vectors, the most important first.
    pub vectors: Vec<Vec<f32>>,
    /// The fraction of the energy that each basis explains.
    pub energy_fractions: Vec<f32>,
}

impl Bases {
    /// Takes each partial's amplitudes at evenly spaced times, and the logarithm of its frequency in `heights`. The
    /// mean is not subtracted, so the first basis is the mean spectrum.
    pub fn of(partials: &[Vec<f32>], heights: &[f32]) -> Self {
        let energy = partials.iter().map(|partial| dot(partial, partial)).sum::<f32>().max(f32::MIN_POSITIVE);
        let mut matrix: Vec<Vec<f32>> =
            partials.iter().map(|a| partials.iter().map(|b| dot(a, b) / energy).collect()).collect();
        let mut bases = Self::default();
        // One basis fewer is found than the control's range, since its last setting stands for all the rest.
        while bases.vectors.len() < partials.len().min(MOST_BASES - 1)
            && let Some((mut vector, fraction)) = bases.next(&matrix)
        {
            for (row, along) in matrix.iter_mut().zip(&vector) {
                row.iter_mut().zip(&vector).for_each(|(cell, across)| *cell -= fraction * along * across);
            }
            // Either sign would do. It is chosen so that adding the first basis makes the sound louder, and any other
            // brighter.
            let direction: f32 = match bases.vectors.first() {
                None => vector.iter().sum(),
                Some(mean) => vector.iter().zip(mean).zip(heights).map(|((a, b), height)| a * b * height).sum(),
            };
            vector.iter_mut().for_each(|part| *part *= direction.signum());
            bases.vectors.push(vector);
            bases.energy_fractions.push(fraction);
        }
        bases
    }

    /// Finds the dominant eigenvector of what is left of the matrix, by power iteration, and its eigenvalue.
    fn next(&self, matrix: &[Vec<f32>]) -> Option<(Vec<f32>, f32)> {
        let strongest = (0..matrix.len()).max_by(|&a, &b| matrix[a][a].total_cmp(&matrix[b][b]))?;
        let (mut vector, mut fraction) = (vec![0.0; matrix.len()], 0.0);
        vector[strongest] = 1.0;
        for _ in 0..ITERATIONS {
            vector = matrix.iter().map(|row| dot(row, &vector)).collect();
            for earlier in &self.vectors {
                let along = dot(earlier, &vector);
                vector.iter_mut().zip(earlier).for_each(|(part, earlier)| *part -= along * earlier);
            }
            fraction = dot(&vector, &vector).sqrt();
            vector.iter_mut().for_each(|part| *part /= fraction);
        }
        (fraction > LEAST_FRACTION).then_some((vector, fraction))
    }
}
