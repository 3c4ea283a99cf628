//! Running cvc5 on a query.
//!
//! Whether its search over integers ends soon is a matter of luck. So several ways are tried, each
//! briefly at first, until one has an answer. A slow machine takes longer, and gets the same one.

use std::io::Write;
use std::process::{Command, Stdio};

use super::query::{Query, Term};

/// The time for each way, in each pass over all of them.
const MILLISECONDS: [u32; 3] = [4000, 20_000, 120_000];
const OPTIONS: [&[&str]; 4] =
    [&[], &["--decision=justification"], &["--use-soi"], &["--no-arith-brab"]];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Proved,
    /// Some assignment breaks these claims.
    Refuted(Vec<String>),
    /// The premises contradict each other.
    Vacuous,
    Unknown,
}

/// An option of the solver, and its time.
type Way = (&'static [&'static str], u32);

fn ways() -> impl Iterator<Item = Way> {
    MILLISECONDS.into_iter().flat_map(|time| OPTIONS.map(|options| (options, time)))
}

impl Query {
    /// Whether the premises can hold, and imply all claims.
    pub fn prove(&self) -> Verdict {
        let impossible = [("anything".to_owned(), "false".to_owned())];
        let example = self.of_example();
        match ways().find_map(|way| example.attempt(&impossible, way)) {
            Some(Verdict::Proved) => Verdict::Vacuous,
            Some(_) => self.judge(),
            None => Verdict::Unknown,
        }
    }

    /// Whether some assignment, within any example, breaks a claim.
    pub fn is_refuted(&self) -> bool {
        matches!(self.of_example().judge(), Verdict::Refuted(_))
    }

    fn judge(&self) -> Verdict {
        let mut helped = None;
        let attempt = |way| {
            self.attempt(&self.claims, way).or_else(|| {
                helped = helped.take().or_else(|| self.with_true_guesses(way));
                helped.as_ref()?.attempt(&self.claims, way)
            })
        };
        ways().find_map(attempt).unwrap_or(Verdict::Unknown)
    }

    /// Adds to the premises those guesses that follow from them, if it has any.
    fn with_true_guesses(&self, way: Way) -> Option<Self> {
        self.guesses.first()?;
        let mut guesses: Vec<_> = self.guesses.iter().map(|it| (it.clone(), it.clone())).collect();
        while let Verdict::Refuted(wrong) = self.attempt(&guesses, way)? {
            guesses.retain(|guess| !wrong.contains(&guess.0));
        }
        let mut helped = self.clone();
        guesses.into_iter().for_each(|(_, guess)| helped.assume(guess));
        Some(helped)
    }

    /// Looks for an assignment that breaks one of `claims`.
    fn attempt(&self, claims: &[(String, Term)], (options, time): Way) -> Option<Verdict> {
        let define = |(index, (_, claim)): (usize, &(_, Term))| {
            format!("(declare-const claim{index} Bool) (assert (= claim{index} {claim}))\n")
        };
        let definitions: String = claims.iter().enumerate().map(define).collect();
        let all: String = (0..claims.len()).map(|index| format!(" claim{index}")).collect();
        let question =
            format!("(assert (not (and true{all}))) (check-sat) (get-value (true{all}))");
        let script = [self.script(), definitions, question].concat();

        let mut solver = Command::new("cvc5");
        solver.args(["--lang=smt2", &format!("--tlimit-per={time}")]).args(options);
        solver.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut solver = solver.spawn().expect("scripts/test installs cvc5");
        solver.stdin.take().unwrap().write_all(script.as_bytes()).unwrap();
        let answer = String::from_utf8(solver.wait_with_output().unwrap().stdout).unwrap();
        assert!(!answer.starts_with("(error"), "{answer}\n{script}");

        let is_broken = |index: &usize| answer.contains(&format!("(claim{index} false)"));
        let broken: Vec<_> =
            (0..claims.len()).filter(is_broken).map(|it| claims[it].0.clone()).collect();
        match answer.lines().next()? {
            "unsat" => Some(Verdict::Proved),
            "sat" if !broken.is_empty() => Some(Verdict::Refuted(broken)),
            _ => None,
        }
    }
}
