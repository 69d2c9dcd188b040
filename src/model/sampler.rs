//! A distribution with its arguments: values drawn from it, its mean, and its tails.

use super::Rng;
use rand::RngExt;
use rand_distr::{self as dist, Distribution, Exp1, StandardNormal};
use statrs::distribution::{self as exact, ContinuousCDF};

/// A distribution with its arguments, ready to draw.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sampler {
    Fixed(f64),
    Exponential {
        mean: f64,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
    },
    Beta {
        a: f64,
        b: f64,
        inner: dist::Beta<f64>,
    },
    Normal {
        mean: f64,
        sd: f64,
    },
    /// `scale * exp(mu + sigma * z)`, which spares the form with a mean one logarithm.
    Lognormal {
        scale: f64,
        mu: f64,
        sigma: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
        inner: dist::Gamma<f64>,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    Pareto {
        shape: f64,
        scale: f64,
    },
    Poisson {
        mean: f64,
        inner: dist::Poisson<f64>,
    },
    Binomial {
        mean: f64,
        inner: dist::Binomial,
    },
    Geometric {
        p: f64,
    },
    Chance {
        p: f64,
    },
}

impl Sampler {
    #[inline(always)]
    pub fn unit_exponential(rng: &mut Rng) -> f64 {
        Exp1.sample(rng)
    }

    #[inline(always)]
    pub fn sample(&self, rng: &mut Rng) -> f64 {
        let normal = |rng: &mut Rng| -> f64 { StandardNormal.sample(rng) };
        match *self {
            Sampler::Fixed(value) => value,
            Sampler::Exponential { mean } => mean * Self::unit_exponential(rng),
            Sampler::Uniform { low, high } => low + (high - low) * rng.random::<f64>(),
            Sampler::Triangular { low, mode, high } => {
                dist::Triangular::new(low, high, mode).map_or(f64::NAN, |inner| inner.sample(rng))
            }
            Sampler::Beta { ref inner, .. } => inner.sample(rng),
            Sampler::Normal { mean, sd } => mean + sd * normal(rng),
            Sampler::Lognormal { scale, mu, sigma } => scale * (mu + sigma * normal(rng)).exp(),
            Sampler::Gamma { ref inner, .. } => inner.sample(rng),
            Sampler::Weibull { shape, scale } => {
                dist::Weibull::new(scale, shape).map_or(f64::NAN, |inner| inner.sample(rng))
            }
            Sampler::Pareto { shape, scale } => {
                dist::Pareto::new(scale, shape).map_or(f64::NAN, |inner| inner.sample(rng))
            }
            Sampler::Poisson { ref inner, .. } => inner.sample(rng),
            Sampler::Binomial { ref inner, .. } => inner.sample(rng) as f64,
            // rand_distr counts the failures, and we count the trials.
            Sampler::Geometric { p } => {
                dist::Geometric::new(p).map_or(f64::NAN, |inner| inner.sample(rng) as f64 + 1.0)
            }
            Sampler::Chance { p } => f64::from(rng.random::<f64>() < p),
        }
    }

    pub fn mean(&self) -> f64 {
        match *self {
            Sampler::Fixed(mean)
            | Sampler::Exponential { mean }
            | Sampler::Normal { mean, .. }
            | Sampler::Poisson { mean, .. }
            | Sampler::Binomial { mean, .. }
            | Sampler::Chance { p: mean } => mean,
            Sampler::Uniform { low, high } => (low + high) / 2.0,
            Sampler::Triangular { low, mode, high } => (low + mode + high) / 3.0,
            Sampler::Beta { a, b, .. } => a / (a + b),
            Sampler::Lognormal { scale, mu, sigma } => scale * (mu + sigma * sigma / 2.0).exp(),
            Sampler::Gamma { shape, scale, .. } => shape * scale,
            Sampler::Weibull { shape, scale } => {
                scale * statrs::function::gamma::gamma(1.0 + 1.0 / shape)
            }
            Sampler::Pareto { shape, scale } => shape * scale / (shape - 1.0).max(0.0),
            Sampler::Geometric { p } => 1.0 / p,
        }
    }

    /// The chances of a value below `x` and above it. Each is accurate where it is small. They are
    /// NaN for the distributions that are not continuous.
    pub fn tails(&self, x: f64) -> (f64, f64) {
        fn both<D: ContinuousCDF<f64, f64>, E>(law: Result<D, E>, x: f64) -> (f64, f64) {
            law.map_or((f64::NAN, f64::NAN), |law| (law.cdf(x), law.sf(x)))
        }
        if x.is_infinite() {
            return if x > 0.0 { (1.0, 0.0) } else { (0.0, 1.0) };
        }
        match *self {
            Sampler::Exponential { mean } => both(exact::Exp::new(1.0 / mean), x),
            Sampler::Uniform { low, high } => both(exact::Uniform::new(low, high), x),
            Sampler::Triangular { low, mode, high } => {
                both(exact::Triangular::new(low, high, mode), x)
            }
            Sampler::Beta { a, b, .. } => both(exact::Beta::new(a, b), x),
            Sampler::Normal { mean, sd } => both(exact::Normal::new(mean, sd), x),
            Sampler::Lognormal { scale, mu, sigma } => {
                both(exact::LogNormal::new(mu + scale.ln(), sigma), x)
            }
            Sampler::Gamma { scale, .. } if x / scale < f64::MIN_POSITIVE => (0.0, 1.0),
            Sampler::Gamma { scale, .. } if x / scale > f64::MAX => (1.0, 0.0),
            Sampler::Gamma { shape, scale, .. } => both(exact::Gamma::new(shape, 1.0), x / scale),
            Sampler::Weibull { shape, scale } => both(exact::Weibull::new(shape, scale), x),
            Sampler::Pareto { shape, scale } => both(exact::Pareto::new(scale, shape), x),
            _ => (f64::NAN, f64::NAN),
        }
    }

    /// Whether any value lies between the limits.
    pub fn can_fall_within(&self, [low, high]: [f64; 2]) -> bool {
        if let Sampler::Fixed(value) = *self {
            return (low..=high).contains(&value);
        }
        let (from, to) = (self.tails(low), self.tails(high));
        to.0 > from.0 || from.1 > to.1
    }

    /// A value between the limits, by inversion. It is slow, and as good far out in a tail as anywhere.
    pub fn sample_within(&self, [low, high]: [f64; 2], rng: &mut Rng) -> f64 {
        let (from, to) = (self.tails(low), self.tails(high));
        let chance: f64 = rng.random();
        let is_past = |x: f64| match self.tails(x) {
            (below, _) if from.0 < 0.5 => below > from.0 + chance * (to.0 - from.0),
            (_, above) => above < from.1 - chance * (from.1 - to.1),
        };
        // Floats are ordered as these integers are, so 64 halvings find the very one.
        let flip = |bits: i64| bits ^ ((bits >> 63) as u64 >> 1) as i64;
        let [mut under, mut over] = [low, high].map(|x| flip(x.to_bits() as i64));
        while under + 1 < over {
            let middle = under.midpoint(over);
            *if is_past(f64::from_bits(flip(middle) as u64)) { &mut over } else { &mut under } =
                middle;
        }
        f64::from_bits(flip(under) as u64)
    }
}
