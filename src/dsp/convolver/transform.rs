//! A Fourier transform that can be worked through a little at a time.
//!
//! 2N real samples are held as N complex ones, the first half as real parts and the second as imaginary parts. That
//! is their remainder modulo z^N - i, and products of such remainders are convolutions. Each pass splits every
//! z^n - c into z^(n/2) - sqrt(c) and z^(n/2) + sqrt(c), until single points are left. Nothing is reordered, since
//! only products are wanted, and no bin is special.

use std::array;
use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use crate::dsp::lanes::*;

/// Sixteen complex numbers.
#[derive(Clone, Copy, Default)]
pub struct Points {
    pub re: Lanes,
    pub im: Lanes,
}

/// Sixteen points of the left channel, and of the right.
pub type Cell = [Points; 2];

/// [`Points`] in registers.
#[derive(Clone, Copy)]
pub struct Complex<S: Simd> {
    re: Floats<S>,
    im: Floats<S>,
}

impl Points {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Complex<S> {
        Complex { re: self.re.load(simd), im: self.im.load(simd) }
    }
}

impl<S: Simd> Complex<S> {
    #[inline(always)]
    pub fn stored(self) -> Points {
        Points { re: self.re.into(), im: self.im.into() }
    }

    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: (-a.im).mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.im.mul_add(b.re, a.re.mul_add(b.im, self.im)),
        }
    }
}

/// Splits two halves into their remainders or, if `INVERSE`, joins the remainders into twice the halves.
#[inline(always)]
fn butterfly<S: Simd, const INVERSE: bool>([a, b]: [Complex<S>; 2], root: Complex<S>) -> [Complex<S>; 2] {
    if INVERSE {
        let (re, im) = (a.re - b.re, a.im - b.im);
        let turned = Complex { re: re.mul_add(root.re, im * root.im), im: im.mul_sub(root.re, re * root.im) };
        [Complex { re: a.re + b.re, im: a.im + b.im }, turned]
    } else {
        let sum = a.plus_product(b, root);
        [sum, Complex { re: a.re.mul_sub(2.0, sum.re), im: a.im.mul_sub(2.0, sum.im) }]
    }
}

/// Brings the points that the next butterfly pairs into the same lane or, if `INVERSE`, puts them back.
#[inline(always)]
fn shuffle<S: Simd, const INVERSE: bool>([a, b]: [Complex<S>; 2]) -> [Complex<S>; 2] {
    let (re, im) = if INVERSE {
        (a.re.deinterleave(b.re), a.im.deinterleave(b.im))
    } else {
        (a.re.interleave(b.re), a.im.interleave(b.im))
    };
    [Complex { re: re.0, im: im.0 }, Complex { re: re.1, im: im.1 }]
}

/// The tables for one size. Work is counted in pairs of cells, of which every pass has the same number.
pub struct Transform {
    /// The root that splits each node of the tree of factors. Node n's children are 2n and 2n + 1.
    roots: Box<[[f32; 2]]>,
    /// For each pair of cells, the roots of the four passes that stay within vectors.
    lane_roots: Box<[[Points; 4]]>,
}

impl Transform {
    /// For `size` complex points: a power of two, and at least 32.
    pub fn new(size: usize) -> Self {
        let mut angles = vec![FRAC_PI_2; size];
        for node in 2..size {
            angles[node] = angles[node / 2] / 2.0 + PI * (node % 2) as f64;
        }
        let roots: Vec<_> =
            angles.iter().map(|angle| [(angle / 2.0).cos() as f32, (angle / 2.0).sin() as f32]).collect();
        let pairs = size / (2 * LANES);
        let lane_roots = (pairs..2 * pairs).map(|node| {
            let mut nodes = [node; LANES];
            array::from_fn(|_| {
                nodes = array::from_fn(|lane| 2 * nodes[lane / 2] + lane % 2);
                Points { re: Lanes(nodes.map(|node| roots[node][0])), im: Lanes(nodes.map(|node| roots[node][1])) }
            })
        });
        Self { lane_roots: lane_roots.collect(), roots: roots[..2 * pairs].into() }
    }

    #[inline(always)]
    pub fn pairs(&self) -> usize {
        self.lane_roots.len()
    }

    /// The pass that finishes the transform within each pair of cells. The inverse starts from it and counts down.
    #[inline(always)]
    pub fn last_pass(&self) -> u32 {
        self.pairs().trailing_zeros()
    }

    /// Does part of one pass, in place. A forward and an inverse transform together multiply the samples by the size.
    #[inline(always)]
    pub fn pass<S: Simd, const INVERSE: bool>(&self, simd: S, cells: &mut [Cell], pass: u32, pairs: Range<usize>) {
        let depth = self.last_pass() - pass;
        if depth == 0 {
            return self.within_pairs::<S, INVERSE>(simd, cells, pairs);
        }
        for pair in pairs {
            let root = self.root(simd, (1 << pass) + (pair >> depth));
            let low = pair + (pair >> depth << depth);
            let high = low + (1 << depth);
            for channel in [0, 1] {
                let halves = [cells[low][channel].load(simd), cells[high][channel].load(simd)];
                let [a, b] = butterfly::<S, INVERSE>(halves, root);
                (cells[low][channel], cells[high][channel]) = (a.stored(), b.stored());
            }
        }
    }

    #[inline(always)]
    fn root<S: Simd>(&self, simd: S, node: usize) -> Complex<S> {
        let [re, im] = self.roots[node];
        Complex { re: splat(simd, re), im: splat(simd, im) }
    }

    #[inline(always)]
    fn within_pairs<S: Simd, const INVERSE: bool>(&self, simd: S, cells: &mut [Cell], pairs: Range<usize>) {
        for pair in pairs {
            let (root, lane_roots) = (self.root(simd, self.pairs() + pair), &self.lane_roots[pair]);
            let [low, high] = &mut cells.as_chunks_mut().0[pair];
            for (low, high) in low.iter_mut().zip(high) {
                let mut halves = [low.load(simd), high.load(simd)];
                if INVERSE {
                    for roots in lane_roots.iter().rev() {
                        halves = shuffle::<S, true>(butterfly::<S, true>(halves, roots.load(simd)));
                    }
                }
                halves = butterfly::<S, INVERSE>(halves, root);
                if !INVERSE {
                    for roots in lane_roots {
                        halves = butterfly::<S, false>(shuffle::<S, false>(halves), roots.load(simd));
                    }
                }
                (*low, *high) = (halves[0].stored(), halves[1].stored());
            }
        }
    }

    /// Does the whole forward transform at once.
    #[inline(always)]
    pub fn forward<S: Simd>(&self, simd: S, cells: &mut [Cell]) {
        for pass in 0..=self.last_pass() {
            self.pass::<S, false>(simd, cells, pass, 0..self.pairs());
        }
    }
}
