//! Percentiles of latency in memory that does not grow with the run.

use prga_sim::Time;

/// Latencies below 2¹³ ms have a bucket for each millisecond. Each doubling above that has 2¹²
/// buckets, so a percentile is within 0.025%.
const EXACT_BITS: u32 = 13;

#[derive(Clone, Debug, Default)]
pub(super) struct Latencies {
    buckets: Vec<u64>,
    count: u64,
    total_nanos: i128,
}

impl Latencies {
    pub(super) fn add(&mut self, latency: Time) {
        let millis = (latency.as_nanos().max(0) / 1_000_000).cast_unsigned();
        let dropped_bits = (u64::BITS - millis.leading_zeros()).saturating_sub(EXACT_BITS);
        let bucket =
            ((u64::from(dropped_bits) << (EXACT_BITS - 1)) + (millis >> dropped_bits)) as usize;
        if bucket >= self.buckets.len() {
            self.buckets.resize(bucket + 1, 0);
        }
        self.buckets[bucket] += 1;
        self.count += 1;
        self.total_nanos += i128::from(latency.as_nanos());
    }

    pub(super) fn mean_ms(&self) -> Option<f64> {
        (self.count > 0).then(|| self.total_nanos as f64 / (self.count as f64 * 1e6))
    }

    /// The least latency that at least `percent` of all are at or below.
    pub(super) fn percentile_ms(&self, percent: u64) -> Option<f64> {
        let rank = (self.count * percent).div_ceil(100);
        let mut seen = 0;
        let bucket = self.buckets.iter().position(|count| {
            seen += count;
            seen >= rank
        })? as u64;
        let dropped_bits = (bucket >> (EXACT_BITS - 1)).saturating_sub(1);
        Some(((bucket - (dropped_bits << (EXACT_BITS - 1))) << dropped_bits) as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_exact_when_short_and_close_when_long() {
        let mut latencies = Latencies::default();
        assert_eq!(latencies.percentile_ms(50), None);
        (1..=98)
            .chain([8191, 1_000_001])
            .for_each(|millis| latencies.add(Time::from_millis(millis)));
        let percentiles =
            [50, 95, 99, 100].map(|percent| latencies.percentile_ms(percent).unwrap());
        assert_eq!(percentiles, [50.0, 95.0, 8191.0, 999_936.0]);
    }
}
