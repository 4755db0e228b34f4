//! Named random streams. The samplers are written here, in integer and basic IEEE arithmetic, so
//! that neither a dependency's upgrade nor a platform's maths library can move a value.

use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::Rng;

/// One PCG generator. Every sampler takes exactly one draw, whatever its arguments, so changing a
/// probability or a range moves no later value.
#[derive(Clone, Debug)]
pub struct Stream(Pcg64Mcg);

impl Stream {
    /// The stream whose state is the first 16 bytes of BLAKE3(`seed` little-endian, `name`).
    pub fn new(seed: u64, name: &str) -> Self {
        let hash = blake3::hash(&[&seed.to_le_bytes(), name.as_bytes()].concat());
        let state = std::array::from_fn(|place| hash.as_bytes()[place]);
        Self(Pcg64Mcg::new(u128::from_le_bytes(state)))
    }

    /// 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in [0, 1).
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11).cast_signed() as f64 / (1_u64 << 53) as f64
    }

    /// Uniform between `low` and `high`.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Uniform in 0..`bound`, with a bias below `bound` / 2⁶⁴. Zero when `bound` is zero.
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// True with the given probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// Bell-shaped, with mean 0 and standard deviation 1, and never beyond ±3.47: the scaled sum
    /// of four uniform variables.
    pub fn bell(&mut self) -> f64 {
        const SQRT_3: f64 = 1.732_050_807_568_877_2;
        const PAIR: u64 = 0x0000_ffff_0000_ffff;
        let bits = self.bits();
        let halves = (bits & PAIR) + (bits >> 16 & PAIR);
        let sum = halves as u32 + (halves >> 32) as u32;
        (f64::from(sum) - 2.0 * 65_535.0) * (SQRT_3 / 65_536.0)
    }
}
