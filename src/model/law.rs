//! The named distributions: their arguments checked, and values drawn from them.

use super::{Rng, short};
use rand::RngExt;
use rand_distr::{self as dist, Distribution, Exp1, StandardNormal};
use statrs::distribution::{self as exact, ContinuousCDF};

/// A distribution with one way of giving its arguments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Law {
    ExponentialRate,
    ExponentialMean,
    Uniform,
    Triangular,
    Beta,
    Normal,
    LognormalMean,
    LognormalMu,
    GammaScale,
    GammaRate,
    GammaMean,
    ErlangRate,
    ErlangMean,
    Weibull,
    Pareto,
    Poisson,
    Binomial,
    Geometric,
    Chance,
}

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

/// What is wrong with an argument, as the rest of a sentence that begins with the function's name.
type Checked<T> = Result<T, String>;

#[inline(always)]
fn require(name: &str, value: f64, holds: bool, rule: &str) -> Checked<f64> {
    #[cold]
    fn complain(name: &str, value: f64, rule: &str) -> String {
        format!("has `{name}` of {}, which must be {rule}", short(value))
    }
    if holds { Ok(value) } else { Err(complain(name, value, rule)) }
}

#[inline(always)]
fn finite(name: &str, x: f64) -> Checked<f64> {
    require(name, x, x.is_finite(), "a finite number")
}

#[inline(always)]
fn positive(name: &str, x: f64) -> Checked<f64> {
    require(name, x, x > 0.0 && x.is_finite(), "finite and more than 0")
}

#[inline(always)]
fn not_negative(name: &str, x: f64) -> Checked<f64> {
    require(name, x, x >= 0.0 && x.is_finite(), "finite and 0 or more")
}

fn probability(p: f64) -> Checked<f64> {
    require("p", p, (0.0..=1.0).contains(&p), "from 0 to 1")
}

fn whole(name: &str, x: f64, least: f64) -> Checked<f64> {
    let rule = if least > 0.0 { "a whole number, 1 or more" } else { "a whole number, 0 or more" };
    require(name, x, x.fract() == 0.0 && (least..=1e15).contains(&x), rule)
}

fn extreme<E>(_: E) -> String {
    "has arguments too large or too small to draw from".to_owned()
}

fn gamma(shape: f64, scale: f64) -> Checked<Sampler> {
    if !(shape * scale).is_finite() {
        return Err(extreme(()));
    }
    Ok(Sampler::Gamma { shape, scale, inner: dist::Gamma::new(shape, scale).map_err(extreme)? })
}

impl Law {
    /// The arguments come in the order in which the table of functions lists them.
    #[inline(always)]
    pub fn sampler(self, [a, b, c]: [f64; 3]) -> Checked<Sampler> {
        use Sampler as S;
        Ok(match self {
            Law::ExponentialRate => {
                Law::exponential(1.0 / (require("rate", a, a >= 0.0, "0 or more")? + 0.0))
            }
            Law::ExponentialMean => Law::exponential(require("mean", a, a >= 0.0, "0 or more")?),
            Law::Uniform | Law::Triangular => {
                let (low, high) =
                    (finite("a", a)?, finite("b", if self == Law::Uniform { b } else { c })?);
                require("b", high, high >= low, "no less than `a`, the first argument")?;
                require(
                    "mode",
                    b,
                    (low..=high).contains(&b),
                    "between the first argument and the last",
                )?;
                match self {
                    _ if low == high => S::Fixed(low),
                    Law::Uniform => S::Uniform { low, high },
                    _ => S::Triangular { low, mode: b, high },
                }
            }
            Law::Beta => {
                let inner =
                    dist::Beta::new(positive("a", a)?, positive("b", b)?).map_err(extreme)?;
                S::Beta { a, b, inner }
            }
            Law::Normal | Law::LognormalMean | Law::GammaMean if b == 0.0 => {
                S::Fixed(finite("mean", a)?)
            }
            Law::Normal => S::Normal { mean: finite("mean", a)?, sd: not_negative("sd", b)? },
            Law::LognormalMean => {
                let (mean, sd) = (positive("mean", a)?, not_negative("sd", b)?);
                let variance = (1.0 + (sd / mean).powi(2)).ln();
                S::Lognormal { scale: mean, mu: -variance / 2.0, sigma: variance.sqrt() }
            }
            Law::LognormalMu => {
                S::Lognormal { scale: 1.0, mu: finite("mu", a)?, sigma: not_negative("sigma", b)? }
            }
            Law::GammaScale => gamma(positive("shape", a)?, positive("scale", b)?)?,
            Law::GammaRate => gamma(positive("shape", a)?, 1.0 / positive("rate", b)?)?,
            Law::GammaMean => {
                gamma((positive("mean", a)? / not_negative("sd", b)?).powi(2), b * b / a)?
            }
            Law::ErlangRate => gamma(whole("phases", a, 1.0)?, 1.0 / positive("rate", b)?)?,
            Law::ErlangMean => gamma(whole("phases", a, 1.0)?, positive("mean", b)? / a)?,
            Law::Weibull => {
                S::Weibull { shape: positive("shape", a)?, scale: positive("scale", b)? }
            }
            Law::Pareto => S::Pareto { shape: positive("shape", a)?, scale: positive("scale", b)? },
            Law::Poisson if a == 0.0 => S::Fixed(0.0),
            Law::Poisson => S::Poisson {
                mean: a,
                inner: dist::Poisson::new(not_negative("mean", a)?).map_err(extreme)?,
            },
            Law::Binomial => {
                let inner = dist::Binomial::new(whole("n", a, 0.0)? as u64, probability(b)?);
                S::Binomial { mean: a * b, inner: inner.map_err(extreme)? }
            }
            Law::Geometric => S::Geometric {
                p: require("p", a, a > 0.0 && a <= 1.0, "more than 0 and at most 1")?,
            },
            Law::Chance => S::Chance { p: probability(a)? },
        })
    }

    /// One value, if the arguments are sound.
    #[inline(never)]
    pub(super) fn draw(self, arguments: [f64; 3], rng: &mut Rng) -> Option<f64> {
        Some(self.sampler(arguments).ok()?.sample(rng))
    }

    fn exponential(mean: f64) -> Sampler {
        if mean == 0.0 || mean.is_infinite() {
            Sampler::Fixed(mean)
        } else {
            Sampler::Exponential { mean }
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    /// A new version of a crate, or a feature of one, may change these without a word.
    #[test]
    fn first_values_are_pinned() {
        let laws = [
            (Law::ExponentialRate, [2.0, 0.0, 0.0]),
            (Law::Uniform, [1.0, 4.0, 0.0]),
            (Law::Triangular, [1.0, 2.0, 6.0]),
            (Law::Beta, [2.0, 6.0, 0.0]),
            (Law::Normal, [5.0, 2.0, 0.0]),
            (Law::LognormalMean, [3.0, 1.0, 0.0]),
            (Law::GammaScale, [0.5, 2.0, 0.0]),
            (Law::ErlangMean, [4.0, 2.0, 0.0]),
            (Law::Weibull, [2.0, 3.0, 0.0]),
            (Law::Pareto, [9.0, 2.0, 0.0]),
            (Law::Poisson, [30.0, 0.0, 0.0]),
            (Law::Binomial, [10.0, 0.3, 0.0]),
            (Law::Geometric, [0.25, 0.0, 0.0]),
            (Law::Chance, [0.5, 0.0, 0.0]),
        ];
        let lines = laws.map(|(law, arguments)| {
            let (sampler, mut rng) =
                (law.sampler(arguments).unwrap(), crate::model::seeded([1; 4]));
            format!("{law:?}: {}", [(); 3].map(|()| short(sampler.sample(&mut rng))).join(" "))
        });
        insta::assert_snapshot!(lines.join("\n"), @"");
    }
}
