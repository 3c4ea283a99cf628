//! How the prover uses the machine. None of it changes a proof's bytes.

use crate::ProveError;

/// How the prover uses the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The threads that compute; by default one for each core, or `RAYON_NUM_THREADS`.
    pub threads: Option<usize>,
    /// The most chips that are proved at once.
    pub workers: usize,
    /// Whether each stage's allocations are compared with its estimate. Nothing else may run
    /// meanwhile, so chips are then proved one by one, and no trace is made ahead.
    pub track_memory: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self { threads: None, workers: 64, track_memory: false }
    }
}

impl Settings {
    /// The defaults, changed by `ZK_CONCURRENT_CHIP_PROVING`, `ZK_SCHEDULER_WORKERS_NUM` and
    /// `ZK_GPU_MEM_TRACKING`, or else by the same names with `CENO_` for `ZK_`.
    pub fn from_env() -> Result<Self, ProveError> {
        Self::from_variables(|name| Some(std::env::var_os(name)?.to_string_lossy().into_owned()))
    }

    fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Result<Self, ProveError> {
        let number = |suffix: &str, valid: fn(usize) -> bool, expected| {
            let set =
                |name: String| Some((variable(&name).filter(|value| !value.is_empty())?, name));
            let found =
                ["ZK", "CENO"].into_iter().find_map(|prefix| set(format!("{prefix}_{suffix}")));
            let parse = |(value, name): (String, String)| {
                let number = value.trim().parse().ok().filter(|number| valid(*number));
                number.ok_or(ProveError::Setting { name, expected, value })
            };
            found.map(parse).transpose()
        };
        let switch = |suffix| number(suffix, |number| number <= 1, "0 or 1");
        let workers = number("SCHEDULER_WORKERS_NUM", |number| number > 0, "a number above zero")?;
        let concurrent = switch("CONCURRENT_CHIP_PROVING")? != Some(0);
        Ok(Self {
            threads: None,
            workers: if concurrent { workers.unwrap_or(Self::default().workers) } else { 1 },
            track_memory: switch("GPU_MEM_TRACKING")? == Some(1),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(variables: &[(&str, &str)]) -> Result<(usize, bool), String> {
        let variable = |name: &str| variables.iter().find(|v| v.0 == name).map(|v| v.1.into());
        let settings = Settings::from_variables(variable).map_err(|error| error.to_string())?;
        Ok((settings.workers, settings.track_memory))
    }

    #[test]
    fn both_spellings_work_and_ours_wins() {
        assert_eq!(settings(&[]), Ok((64, false)));
        assert_eq!(settings(&[("CENO_CONCURRENT_CHIP_PROVING", "0")]), Ok((1, false)));
        assert_eq!(settings(&[("CENO_GPU_MEM_TRACKING", "1")]), Ok((64, true)));
        let both = [("CENO_SCHEDULER_WORKERS_NUM", "5"), ("ZK_SCHEDULER_WORKERS_NUM", "3")];
        assert_eq!(settings(&both), Ok((3, false)));
    }

    #[test]
    fn a_bad_value_is_named() {
        let error = "ZK_SCHEDULER_WORKERS_NUM must be a number above zero, not \"0\"";
        assert_eq!(settings(&[("ZK_SCHEDULER_WORKERS_NUM", "0")]), Err(error.into()));
        assert!(settings(&[("ZK_GPU_MEM_TRACKING", "yes")]).is_err());
    }
}
