//! The named distributions: arguments in, and a sampler or a complaint out.

use super::{Rng, Sampler, short};
use rand_distr as dist;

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
        insta::assert_snapshot!(lines.join("\n"), @"
        ExponentialRate: 0.383337116177 0.167551620428 0.192791061977
        Uniform: 1.7808030205 3.60026636091 2.03178710255
        Triangular: 2.15361903473 4.36755063563 2.37765002846
        Beta: 0.149531165543 0.183306688491 0.165243560099
        Normal: 2.95317768709 5.92726375914 4.24389627277
        LognormalMean: 2.04161281474 3.30826413764 2.51738106325
        GammaScale: 0.236073378124 0.514383596115 1.38085104174
        ErlangMean: 1.01768724929 1.49467422006 1.42900883875
        Weibull: 3.48057494918 1.13445388687 3.09933532388
        Pareto: 2.32264749989 2.03203121627 2.25181888929
        Poisson: 24 27 27
        Binomial: 2 5 2
        Geometric: 5 9 2
        Chance: 1 0 1
        ");
    }
}
